"""Lengths, areas and positions on the CGCS2000 ellipsoid."""

from __future__ import annotations

from typing import Any

import numpy as np

from gravgis.core.arrays import Floats

CGCS2000 = "EPSG:4490"
SEMI_MAJOR_KM = 6378.137
FLATTENING = 1 / 298.257222101
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
MEAN_RADIUS_KM = 6371.0088
KM_PER_DEGREE = MEAN_RADIUS_KM * np.pi / 180


def quadrangle_area_km2(south_deg: Floats, north_deg: Floats, width_deg: float) -> Floats:
    """The exact area between two parallels and two meridians."""
    eccentricity = np.sqrt(ECCENTRICITY_SQUARED)

    def from_equator(lat_deg: Floats) -> Floats:
        sine = np.sin(np.radians(lat_deg))
        integral: Floats = sine / (1 - ECCENTRICITY_SQUARED * sine**2)
        return np.asarray(integral + np.arctanh(eccentricity * sine) / eccentricity)

    factor = SEMI_MAJOR_KM**2 * (1 - ECCENTRICITY_SQUARED) * float(np.radians(width_deg)) / 2
    return factor * (from_equator(north_deg) - from_equator(south_deg))


def metres_per_degree(lat_deg: Any) -> tuple[Any, Any]:
    """Of longitude and of latitude, at one latitude or at an array of them."""
    curvature = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat_deg)) ** 2
    across_m = np.radians(1000 * SEMI_MAJOR_KM) / np.sqrt(curvature)
    return across_m * np.cos(np.radians(lat_deg)), across_m * (1 - ECCENTRICITY_SQUARED) / curvature


def sphere_points_km(lon_deg: Floats, lat_deg: Floats) -> Floats:
    """Geocentric points on the mean sphere, on a last axis of three.

    Their chords serve as distances: within 0.6 % of the geodesic up to 1,000 km, with no seam at
    180° and no projection to choose.
    """
    lon, lat = np.radians(lon_deg), np.radians(lat_deg)
    axial_km = MEAN_RADIUS_KM * np.cos(lat)
    return np.stack(
        np.broadcast_arrays(axial_km * np.cos(lon), axial_km * np.sin(lon), MEAN_RADIUS_KM * np.sin(lat)), -1
    )


def distance_km(lon_deg: Floats, lat_deg: Floats, other_lon_deg: Floats, other_lat_deg: Floats) -> Floats:
    """The chord between two positions."""
    offset = sphere_points_km(lon_deg, lat_deg) - sphere_points_km(other_lon_deg, other_lat_deg)
    chord: Floats = np.linalg.norm(offset, axis=-1)
    return chord
