"""China's map sheet numbers (GB/T 13989) and Gauss-Krüger coordinates."""

from __future__ import annotations

import math

import numpy as np
from pyproj import Proj

from gravgis.core.arrays import Floats, Integers

# The scale's letter, and its sheets along each side of a 1:1,000,000 sheet of 6° by 4°.
_SCALES = {100_000: ("D", 12), 50_000: ("E", 24)}
_ZONE_DEG = 6  # for 1:25,000 and smaller
_NORTHERNMOST_DEG = 60  # sheets are joined in pairs from there


def sheet_number(lon_deg: float, lat_deg: float, scale: int) -> str:
    """Such as J50E004003. A point on an edge is on the sheet to its north-east. "" outside 0° to 60° N."""
    if not 0 <= lat_deg < _NORTHERNMOST_DEG:
        return ""
    letter, side = _SCALES[scale]
    band, from_south = divmod(math.floor(lat_deg / 4 * side + 1e-7), side)
    column, from_west = divmod(math.floor((lon_deg + 180) % 360 / 6 * side + 1e-7), side)
    return f"{chr(ord('A') + band)}{column + 1:02d}{letter}{side - from_south:03d}{from_west + 1:03d}"


def gauss_kruger_m(lon_deg: Floats, lat_deg: Floats) -> tuple[Integers, Floats, Floats]:
    """The 6° zone on CGCS2000, x to the north, and y to the east with the zone in front."""
    zone, from_west_deg = np.divmod(lon_deg % 360, _ZONE_DEG)
    east_m, north_m = Proj(proj="tmerc", ellps="GRS80", x_0=500_000)(from_west_deg - _ZONE_DEG / 2, lat_deg)
    return zone.astype(int) + 1, north_m, east_m + (zone + 1) * 1e6
