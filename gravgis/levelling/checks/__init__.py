"""Findings on levelling. They read what was computed, and change none of it."""
