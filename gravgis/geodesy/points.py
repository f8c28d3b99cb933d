"""Tables of longitudes and latitudes as point layers."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from gravgis.geodesy.ellipsoid import CGCS2000


def with_points(frame: pd.DataFrame) -> gpd.GeoDataFrame:
    """The frame with a point for each row that has `lon` and `lat`."""
    points = gpd.points_from_xy(frame["lon"], frame["lat"], crs=CGCS2000)
    points[frame["lon"].isna().to_numpy()] = None
    return gpd.GeoDataFrame(frame, geometry=points)
