"""Points along a levelling route (GB/T 17944-2018 4.1.3)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gravgis.geodesy.ellipsoid import distance_km, metres_per_degree

_ON_ROUTE_KM = 0.25
_SAME_PLACE_KM = 0.1


def points_along(route: Any, spacing_km: float, benchmarks: pd.DataFrame, existing: pd.DataFrame) -> pd.DataFrame:
    """Each line's ends, and even steps of at most `spacing_km` between them, moved to a benchmark where one is near."""
    known = existing[["lon", "lat"]].to_numpy(dtype=float)
    marks = benchmarks[["lon", "lat", "height_m"]].to_numpy(dtype=float)
    rows: list[tuple[float, ...]] = []
    for line in shapely.get_parts(shapely.line_merge(route)):
        km_per_degree = np.array(metres_per_degree(line.centroid.y)) / 1000
        flat = shapely.LineString(shapely.get_coordinates(line) * km_per_degree)
        flat_marks = shapely.points(marks[:, :2] * km_per_degree)
        on_route = shapely.distance(flat, flat_marks) <= _ON_ROUTE_KM
        marks_km = shapely.line_locate_point(flat, flat_marks[on_route])
        stops_km, step_km = np.linspace(0, flat.length, math.ceil(flat.length / spacing_km) + 1, retstep=True)
        for along_km in stops_km:
            place = (*shapely.get_coordinates(flat.interpolate(along_km))[0] / km_per_degree, np.nan)
            if len(marks_km) and (away_km := np.abs(marks_km - along_km)).min() <= step_km / 2:
                place = tuple(marks[on_route][away_km.argmin()])
            if not (
                distance_km(known[:, 0], known[:, 1], np.array(place[0]), np.array(place[1])) < _SAME_PLACE_KM
            ).any():
                rows.append(place)
                known = np.vstack([known, place[:2]])
    return pd.DataFrame(rows, columns=["lon", "lat", "height_m"], dtype=float).assign(station="")
