"""DEMs, read by windows, and what they say about each cell."""
