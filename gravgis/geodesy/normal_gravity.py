"""Normal gravity on the ellipsoid and its change with height."""

from __future__ import annotations

import numpy as np

from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import ECCENTRICITY_SQUARED
from gravgis.standards.editions import (
    EDITIONS,
    FREE_AIR_LATITUDE_TERM,
    FREE_AIR_MGAL_M,
    FREE_AIR_MGAL_M2,
    Edition,
)

_SOMIGLIANA_K = 0.001_931_852_619

ABSOLUTE_MGAL = (975_000, 984_000)  # on land, from the Andes' summits to the poles, with a margin


def normal_gravity_mgal(lat_deg: Floats, edition: Edition) -> Floats:
    """γ0 = γe (1 + a sin²B − b sin²2B), GB/T 17944-2018 eq. 11."""
    lat = np.radians(lat_deg)
    first, second = edition.normal_gravity_terms
    series: Floats = 1 + first * np.sin(lat) ** 2 - second * np.sin(2 * lat) ** 2
    return edition.equatorial_gravity_mgal * series


def somigliana_gravity_mgal(lat_deg: Floats) -> Floats:
    """CGCS2000's closed formula, which eq. 11 exceeds by up to 0.045 mGal."""
    sine_squared = np.sin(np.radians(lat_deg)) ** 2
    ratio: Floats = (1 + _SOMIGLIANA_K * sine_squared) / np.sqrt(1 - ECCENTRICITY_SQUARED * sine_squared)
    return EDITIONS[2018].equatorial_gravity_mgal * ratio


def free_air_correction_mgal(lat_deg: Floats, height_m: Floats) -> Floats:
    """[0.3086 (1 + 0.0007 cos 2B) − 0.72e-7 H] H, the height term of GB/T 17944-2018 eq. 12."""
    gradient: Floats = FREE_AIR_MGAL_M * (1 + FREE_AIR_LATITUDE_TERM * np.cos(2 * np.radians(lat_deg)))
    return (gradient - FREE_AIR_MGAL_M2 * height_m) * height_m
