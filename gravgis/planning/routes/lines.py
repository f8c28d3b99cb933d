"""A plan's points as lines within the closing time, with second-order stations where control is too far."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gravgis.core.arrays import Flags, Floats
from gravgis.core.findings import Finding
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.planning.cells import free_ids
from gravgis.planning.routes import checks
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import Travel
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits, Order, station_order

PROPOSED_PREFIX = "II"  # of second-order stations that are no planned point

_PLACE = ["station", "lon", "lat", "height_m"]
_ROUTE_TYPES = dict.fromkeys(("route", "order", "from_station", "to_station", "stations"), "string")
_ROUTE_TYPES |= {"points": "int", "length_km": "float", "days": "int", "duration_h": "float", "limit_h": "float"}
_STOP_COLUMNS = ["route", "stop", *_PLACE, "is_control", "day", "elapsed_h"]
_MOST_CANDIDATES = 200
_ROUNDING_H = 5 / 3600  # the solver counts whole seconds


@dataclass(frozen=True, eq=False)
class Routing:
    """`stops` has a row for each set-up; `control` the given stations and those that `is_proposed`."""

    routes: gpd.GeoDataFrame
    stops: pd.DataFrame
    control: gpd.GeoDataFrame

    @classmethod
    def of(cls, routes: list[tuple[Any, ...]], stops: list[pd.DataFrame], control: pd.DataFrame) -> Routing:
        table = pd.DataFrame([route[:-1] for route in routes], columns=list(_ROUTE_TYPES)).astype(_ROUTE_TYPES)
        return cls(
            gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([route[-1] for route in routes]), crs=CGCS2000),
            pd.concat(stops, ignore_index=True)[_STOP_COLUMNS] if stops else pd.DataFrame(columns=_STOP_COLUMNS),
            with_points(control.reindex(columns=[*_PLACE, "order", "is_proposed"]).reset_index(drop=True)),
        )


class Router:
    def __init__(self, travel: Travel, timetable: Timetable, edition: Edition, difficult: bool) -> None:
        self.travel, self.timetable = travel, timetable
        self.limits: dict[Order, Limits] = {order: Limits(order, edition, difficult) for order in ("second", "dense")}

    def route(
        self, points: pd.DataFrame, control: pd.DataFrame, findings: list[Finding], progress: Progress
    ) -> Routing:
        """A planned point that is proposed as a second-order station keeps its id."""
        orders = control.reindex(columns=["order"])["order"].astype("string").fillna("").map(station_order)
        control = pd.DataFrame(control[_PLACE]).assign(order=orders, is_proposed=False)
        points = pd.DataFrame(points[[*_PLACE, "order"]]).assign(order=points["order"].map(station_order))
        upper, usable = (control[control["order"].isin(["", *self.limits[o].permitted_control])] for o in self.limits)
        second = points[points["order"] == "second"]
        second = second[self._within_reach(upper, second, "second")]
        dense = points[points["order"] != "second"]
        proposed = self._proposals(upper, pd.concat([usable, second]), dense, {*points["station"], *control["station"]})
        second = pd.concat([second, proposed]).assign(order="second", is_proposed=True)
        usable = pd.concat([usable, second])
        dense = dense[~dense["station"].isin(second["station"])]
        dense = dense[self._within_reach(usable, dense, "dense")]
        lines = [
            *self._lines(upper, second, "second", share(progress, 0, 0.1)),
            *self._lines(usable, dense, "dense", share(progress, 0.1, 1)),
        ]
        described = [self._describe(f"R{number:02d}", *line) for number, line in enumerate(lines, 1)]
        routing = Routing.of(
            [route for route, _ in described], [stops for _, stops in described], pd.concat([control, second])
        )
        left = points["station"][~points["station"].isin(routing.stops["station"])]
        findings += checks.check_routes(
            routing.routes, left, proposed["station"], points["station"], self.limits["dense"]
        )
        return routing

    def _farthest_h(self, order: Order) -> float:
        """Out, back, and three set-ups."""
        return (
            self.timetable.most_work_h(self.limits[order].closing_time_h) - 3 * self.timetable.station_h
        ) / 2 - _ROUNDING_H

    def _nearest_h(self, control: pd.DataFrame, points: pd.DataFrame) -> Floats:
        return np.asarray(self.travel.hours(_places(control), _places(points)).min(axis=0, initial=np.inf))

    def _within_reach(self, control: pd.DataFrame, points: pd.DataFrame, order: Order) -> Flags:
        return self._nearest_h(control, points) <= self._farthest_h(order)

    def _proposals(
        self, upper: pd.DataFrame, usable: pd.DataFrame, points: pd.DataFrame, used_ids: set[str]
    ) -> pd.DataFrame:
        """Each in turn the one that brings most points within reach: a planned point, else a place on the way."""
        far, chosen = points[~self._within_reach(usable, points, "dense")], [points[:0]]
        if far.empty or upper.empty:
            return chosen[0]
        for candidates in (points, self._on_the_way(upper, far)):
            out_h = self._nearest_h(upper, candidates)
            outermost = np.argsort(-out_h, kind="stable")
            candidates = candidates.iloc[outermost[out_h[outermost] <= self._farthest_h("second")][:_MOST_CANDIDATES]]
            serves = self.travel.hours(_places(candidates), _places(far)) <= self._farthest_h("dense")
            while serves.any():
                best = serves.sum(axis=1).argmax()
                chosen.append(candidates.iloc[[best]])
                far, serves = far[~serves[best]], serves[:, ~serves[best]]
        proposed = pd.concat(chosen, ignore_index=True)
        unnamed = proposed["station"] == ""
        proposed.loc[unnamed, "station"] = list(islice(free_ids(PROPOSED_PREFIX, used_ids), int(unnamed.sum())))
        return proposed

    def _on_the_way(self, upper: pd.DataFrame, far: pd.DataFrame) -> pd.DataFrame:
        far = far[:: -(-len(far) // 20)]
        hours, places = self.travel.hours(_places(upper), _places(far)), [np.zeros((0, 2))]
        for end, own_h in zip(_places(far), hours.T, strict=True):
            if np.isfinite(own_h.min()):
                way = self._way(np.array([_places(upper)[own_h.argmin()], end]))[0]
                shares = np.linspace(0.6, 0.99, 9) * min(self._farthest_h("second") / own_h.min(), 1)
                places.append(shapely.get_coordinates(shapely.line_interpolate_point(way, shares, normalized=True)))
        lon, lat = np.vstack(places).T
        return pd.DataFrame({"station": "", "lon": (lon + 180) % 360 - 180, "lat": lat, "height_m": np.nan})

    def _lines(
        self, control: pd.DataFrame, points: pd.DataFrame, order: Order, progress: Progress
    ) -> Iterator[tuple[Order, pd.DataFrame, Floats]]:
        """Each line's stops, and the hours of the legs between them."""
        from gravgis.planning.routes.solver import districts, solve_lines  # OR-Tools is slow to load

        limits, places, done = self.limits[order], _places(points), 0
        most_h = self.timetable.most_work_h(limits.closing_time_h)
        for members in districts(places, np.arange(len(points))):
            progress(done / len(points), Text("Finding routes", "规划测线"))
            done += len(members)
            control_h = self.travel.hours(_places(control), places[members])
            between_h, nearest_h = self.travel.hours(places[members], places[members]), control_h.min(axis=0)
            for line in solve_lines(between_h, nearest_h, self.timetable.station_h, most_h, limits.most_new_points):
                start, end = (control.iloc[[control_h[:, point].argmin()]] for point in (line[0], line[-1]))
                legs_h = np.r_[nearest_h[line[0]], between_h[line[:-1], line[1:]], nearest_h[line[-1]]]
                yield order, pd.concat([start, points.iloc[members[line]], end])[_PLACE], legs_h

    def _describe(
        self, name: str, order: Order, stops: pd.DataFrame, legs_h: Floats
    ) -> tuple[tuple[Any, ...], pd.DataFrame]:
        work_h = np.cumsum(np.r_[0, legs_h] + self.timetable.station_h)
        days, clock_h = list(map(self.timetable.day, work_h)), list(map(self.timetable.clock_h, work_h))
        (way, length_km), ids, numbers = self._way(_places(stops)), stops["station"].tolist(), np.arange(len(stops))
        limit_h = self.limits[order].closing_time_h
        route = (
            name,
            order,
            ids[0],
            ids[-1],
            ", ".join(ids),
            len(ids) - 2,
            length_km,
            days[-1],
            clock_h[-1],
            limit_h,
            way,
        )
        is_control = (numbers == 0) | (numbers == numbers[-1])
        return route, stops.assign(route=name, stop=numbers + 1, is_control=is_control, day=days, elapsed_h=clock_h)

    def _way(self, stops: Floats) -> tuple[Any, float]:
        vertices, length_km = self.travel.way(stops)
        lon, lat = vertices.T
        return shapely.LineString(np.column_stack([Bounds.around(lon, lat).unwrap(lon), lat])), length_km


def _places(table: pd.DataFrame) -> Floats:
    return np.asarray(table[["lon", "lat"]].to_numpy(dtype=float))
