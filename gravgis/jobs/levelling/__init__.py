"""Levelling, and the checks of its instruments."""
