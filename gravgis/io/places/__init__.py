"""What has a position: stations, control, marks, areas and lines."""
