"""Gravity change between two campaigns."""
