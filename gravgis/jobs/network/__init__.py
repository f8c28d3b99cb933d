"""Closing and adjusting a gravity network."""
