"""The sample's pixels: their places, heights and true gravity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats, Integers
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.normal_gravity import free_air_correction_mgal, normal_gravity_mgal
from gravgis.standards.editions import EDITIONS
from sample_data.landscape import eroded_terrain_m, free_air_field_mgal

BOUNDS = Bounds(103.0, 30.5, 104.5, 31.5)
PIXELS_PER_DEGREE, PIXEL_M = 600, 172.0
CELL_PIXELS = PIXELS_PER_DEGREE // 12  # along the side of a 5′ cell


@dataclass(frozen=True, eq=False)
class Ground:
    height_m: Floats
    free_air_mgal: Floats

    @classmethod
    def simulated(cls, random: np.random.Generator) -> Ground:
        shape = (
            round((BOUNDS.north - BOUNDS.south) * PIXELS_PER_DEGREE),
            round((BOUNDS.east - BOUNDS.west) * PIXELS_PER_DEGREE),
        )
        height_m = eroded_terrain_m(random, shape, PIXEL_M)
        return cls(height_m, free_air_field_mgal(random, height_m, PIXEL_M))

    def stations(self, ids: list[str], pixels: Integers) -> pd.DataFrame:
        """The truth at the middle of these pixels, by station."""
        lon, lat = places_deg(pixels).T
        height_m, free_air_mgal = self.height_m[*pixels.T], self.free_air_mgal[*pixels.T]
        normal_mgal = normal_gravity_mgal(lat, EDITIONS[2018]) - free_air_correction_mgal(lat, height_m)
        return pd.DataFrame(
            {
                "lon": lon,
                "lat": lat,
                "height_m": height_m,
                "gravity_mgal": free_air_mgal + normal_mgal,
                "free_air_mgal": free_air_mgal,
            },
            index=pd.Index(ids, name="station"),
        )


def places_deg(pixels: Floats | Integers) -> Floats:
    """From rows and columns to the longitudes and latitudes of their middles."""
    south_deg, east_deg = (pixels.T + 0.5) / PIXELS_PER_DEGREE
    return np.column_stack([BOUNDS.west + east_deg, BOUNDS.north - south_deg]).round(6)


def pixels_at(places: Floats) -> Integers:
    """From longitudes and latitudes to rows and columns."""
    lon, lat = places.T
    return np.asarray(np.column_stack([BOUNDS.north - lat, lon - BOUNDS.west]) * PIXELS_PER_DEGREE, dtype=int)
