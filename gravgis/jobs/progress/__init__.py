"""Following a plan while it is observed."""
