"""A whole survey: its file, the running of its steps, its papers and their verification."""
