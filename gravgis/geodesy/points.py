"""Tables of longitudes and latitudes as point layers."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import CGCS2000, distance_km


def with_points(frame: pd.DataFrame) -> gpd.GeoDataFrame:
    """The frame with a point for each row that has `lon` and `lat`."""
    points = gpd.points_from_xy(frame["lon"], frame["lat"], crs=CGCS2000)
    points[frame["lon"].isna().to_numpy()] = None
    return gpd.GeoDataFrame(frame, geometry=points)


def km_from_first_entry(stations: pd.DataFrame) -> Floats:
    """How far each row lies from the first that has its `station` id."""
    first = stations.groupby("station")[["lon", "lat"]].transform("first")
    return distance_km(*(frame[axis].to_numpy(float) for frame in (stations, first) for axis in ("lon", "lat")))
