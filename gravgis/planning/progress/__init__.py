"""A plan against what has been observed: what is done, what is left, and what is no longer needed."""
