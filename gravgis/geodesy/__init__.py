"""The ellipsoid, its normal gravity and its graticule cells."""
