"""One job for each task of a user: typed options in, results and files out.

`catalogue`, `options` and `option_types` import none of the geo stack, so front ends start quickly.
"""
