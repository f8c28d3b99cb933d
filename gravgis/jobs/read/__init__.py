"""Joining field data into one table."""
