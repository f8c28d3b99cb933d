"""Shaded relief, as the backdrop of maps."""

from __future__ import annotations

import math

import numpy as np

from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.terrain.dem import Patch

BACKDROP_PIXELS = 500_000


def hillshade(terrain: Patch | None) -> Floats | None:
    """From 0 to 1, lit from the north-west. None where there is nothing to shade."""
    from matplotlib.colors import LightSource

    if terrain is None or min(terrain.height_m.shape) < 2 or np.isnan(terrain.height_m).all():
        return None
    heights = np.nan_to_num(terrain.height_m, nan=float(np.nanmean(terrain.height_m)))
    shrink = math.cos(math.radians(float(terrain.lat_edges_deg.mean())))
    east_m, north_m = (1000 * KM_PER_DEGREE * step for step in (terrain.step_lon * shrink, terrain.step_lat))
    return np.asarray(LightSource(315, 45).hillshade(heights, 1.5, east_m, north_m))
