"""The closure panel."""
