"""What each file is, as gravgis would read it."""
