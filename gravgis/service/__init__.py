"""The results under a folder, and the jobs, over HTTP."""
