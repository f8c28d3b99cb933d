"""The points of one order as lines within the closing time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.planning.routes.control import PLACE, Tier
from gravgis.planning.routes.crew import Crew, lon_lat
from gravgis.standards.orders import Order


@dataclass(frozen=True, eq=False)
class Line:
    """The first and the last of `stops` are control stations."""

    order: Order
    stops: pd.DataFrame
    legs_h: Floats


def find_lines(crew: Crew, tier: Tier, progress: Progress) -> Iterator[Line]:
    from gravgis.planning.routes.solver import districts, solve_lines  # OR-Tools is slow to load

    control, points, places, done = tier.control, tier.points, lon_lat(tier.points), 0
    most_h, most_points = crew.most_work_h(tier.order), crew.limits(tier.order).most_new_points
    for members in districts(places, np.arange(len(points))):
        progress(done / len(points), Text("Finding routes", "规划测线"))
        done += len(members)
        control_h = crew.travel.hours(lon_lat(control), places[members])
        between_h, nearest_h = crew.travel.hours(places[members], places[members]), control_h.min(axis=0)
        for line in solve_lines(between_h, nearest_h, crew.timetable.station_h, most_h, most_points):
            start, end = (control.iloc[[control_h[:, point].argmin()]] for point in (line[0], line[-1]))
            legs_h = np.r_[nearest_h[line[0]], between_h[line[:-1], line[1:]], nearest_h[line[-1]]]
            yield Line(tier.order, pd.concat([start, points.iloc[members[line]], end])[PLACE], legs_h)
