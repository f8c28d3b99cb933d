"""A plan's routes: the stages in their order, and their results as layers."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.core.progress import Progress, share
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.planning.routes.control import PLACE, assign_control
from gravgis.planning.routes.crew import Crew, lon_lat
from gravgis.planning.routes.lines import Line, find_lines

_ROUTE_TYPES = dict.fromkeys(("route", "order", "from_station", "to_station", "stations"), "string")
_ROUTE_TYPES |= {"points": "int", "length_km": "float", "days": "int", "duration_h": "float", "limit_h": "float"}
_STOP_COLUMNS = ["route", "stop", *PLACE, "is_control", "day", "elapsed_h"]


@dataclass(frozen=True, eq=False)
class Routing:
    """`stops` has a row for each set-up; `control` the given stations and those that `is_proposed`."""

    routes: gpd.GeoDataFrame
    stops: pd.DataFrame
    control: gpd.GeoDataFrame
    unreached: tuple[str, ...] = ()  # the points that are on no line
    proposed: tuple[str, ...] = ()  # the second-order stations that were chosen just now
    off_plan: tuple[str, ...] = ()  # those of them that are no planned point


def find_routes(
    crew: Crew,
    points: pd.DataFrame,
    control: pd.DataFrame,
    progress: Progress,
    first: Collection[str] = (),
    prefix: str = "R",
) -> Routing:
    """The points that come `first` have lines of their own, before all others."""
    # Stations proposed earlier stay where they are: a crew may have been there.
    kept = control.reindex(columns=["is_proposed"])["is_proposed"].eq(True)
    points = pd.concat([points, control[kept]], ignore_index=True) if kept.any() else points
    tiers = assign_control(crew, points, control[~kept])
    groups = [
        replace(tier, points=tier.points[tier.points["station"].isin(first) == is_first])
        for is_first in (True, False)
        for tier in (tiers.second, tiers.dense)
    ]
    shares = pairwise((0, 0.02, 0.05, 0.1, 1))
    lines = [
        line
        for group, part in zip(groups, shares, strict=True)
        for line in find_lines(crew, group, share(progress, *part))
    ]
    described = [_describe(crew, f"{prefix}{number:02d}", line) for number, line in enumerate(lines, 1)]
    stops, ids = _stop_table([stops for _, stops in described]), points["station"]
    return Routing(
        routes=_route_layer([route for route, _ in described]),
        stops=stops,
        control=_control_layer(tiers.control),
        unreached=tuple(ids[~ids.isin(stops["station"])]),
        proposed=tuple(tiers.proposed),
        off_plan=tuple(tiers.proposed[~tiers.proposed.isin(ids)]),
    )


def no_routes(control: pd.DataFrame) -> Routing:
    """For a plan whose table of control is empty."""
    return Routing(_route_layer([]), _stop_table([]), _control_layer(control))


def with_promotions(points: pd.DataFrame, routing: Routing) -> pd.DataFrame:
    """The points, with the order of those that became second-order stations."""
    promoted = points["station"].isin(routing.control["station"][routing.control["is_proposed"].astype(bool)])
    return points.assign(order=points["order"].mask(promoted, "second"))


def _describe(crew: Crew, name: str, line: Line) -> tuple[tuple[Any, ...], pd.DataFrame]:
    """The line's row among the routes, with its shape last, and its rows among the stops."""
    work_h = np.cumsum(np.r_[0, line.legs_h] + crew.timetable.station_h)
    days, clock_h = list(map(crew.timetable.day, work_h)), list(map(crew.timetable.clock_h, work_h))
    way, length_km = crew.way(lon_lat(line.stops))
    ids, numbers = line.stops["station"].tolist(), np.arange(len(line.stops))
    where = (ids[0], ids[-1], ", ".join(ids), len(ids) - 2, length_km)
    when = (days[-1], clock_h[-1], crew.limits(line.order).closing_time_h)
    is_control = (numbers == 0) | (numbers == numbers[-1])
    stops = line.stops.assign(route=name, stop=numbers + 1, is_control=is_control, day=days, elapsed_h=clock_h)
    return (name, line.order, *where, *when, way), stops


def _route_layer(routes: list[tuple[Any, ...]]) -> gpd.GeoDataFrame:
    table = pd.DataFrame([route[:-1] for route in routes], columns=list(_ROUTE_TYPES)).astype(_ROUTE_TYPES)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([route[-1] for route in routes]), crs=CGCS2000)


def _stop_table(stops: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(stops, ignore_index=True)[_STOP_COLUMNS] if stops else pd.DataFrame(columns=_STOP_COLUMNS)


def _control_layer(control: pd.DataFrame) -> gpd.GeoDataFrame:
    return with_points(control.reindex(columns=[*PLACE, "order", "is_proposed"]).reset_index(drop=True))
