"""How far a crew gets within the closing time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gravgis.core.arrays import Flags, Floats
from gravgis.geodesy.cells import Bounds
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import Travel
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits, Order

_ROUNDING_H = 5 / 3600  # the solver counts whole seconds


@dataclass(frozen=True, eq=False)
class Crew:
    """The tables that it is asked about have `lon` and `lat`."""

    travel: Travel
    timetable: Timetable
    edition: Edition
    difficult: bool

    def limits(self, order: Order) -> Limits:
        return Limits(order, self.edition, self.difficult)

    def most_work_h(self, order: Order) -> float:
        return self.timetable.most_work_h(self.limits(order).closing_time_h)

    def farthest_h(self, order: Order) -> float:
        """Out, back, and three set-ups."""
        return (self.most_work_h(order) - 3 * self.timetable.station_h) / 2 - _ROUNDING_H

    def hours(self, starts: pd.DataFrame, ends: pd.DataFrame) -> Floats:
        return self.travel.hours(lon_lat(starts), lon_lat(ends))

    def nearest_h(self, control: pd.DataFrame, points: pd.DataFrame) -> Floats:
        return np.asarray(self.hours(control, points).min(axis=0, initial=np.inf))

    def reaches(self, control: pd.DataFrame, points: pd.DataFrame, order: Order) -> Flags:
        return self.nearest_h(control, points) <= self.farthest_h(order)

    def way(self, stops: Floats) -> tuple[Any, float]:
        """The line through these longitudes and latitudes, and its length in km."""
        vertices, length_km = self.travel.way(stops)
        lon, lat = vertices.T
        return shapely.LineString(np.column_stack([Bounds.around(lon, lat).unwrap(lon), lat])), length_km


def lon_lat(table: pd.DataFrame) -> Floats:
    return np.asarray(table[["lon", "lat"]].to_numpy(dtype=float))
