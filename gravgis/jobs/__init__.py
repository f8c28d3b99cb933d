"""A folder for each job or family of jobs: typed options in, results and files out.

`catalogue` and each folder's `options` import none of the geo stack, so front ends start quickly.
"""
