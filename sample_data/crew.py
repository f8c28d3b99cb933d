"""Where the crew stands and when: the plan's routes in their order, with ties between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from gravgis.core.arrays import Integers
from gravgis.planning.routes.crew import lon_lat
from gravgis.planning.routes.travel import Travel
from sample_data.ground import CELL_PIXELS, Ground, pixels_at

FIRST_MORNING = pd.Timestamp("2025-05-06 08:00", tz="+08:00")
SETUP_H = 20 / 60  # the plan's `station_time`

_LONGEST_TIE_H = 1.2  # each way
_MOST_OVERTIME_H = 3.5  # a day, for ties; a third day must end within 12 h for its route to close in 60 h
_AROUND = np.array([(down, across) for down in (0, -1, 1) for across in (0, -1, 1)])


def standing_pixels(ground: Ground, points: pd.DataFrame) -> Integers:
    """The most level ground at or beside each planned point, in the same cell."""
    planned = pixels_at(lon_lat(points))
    corner = (planned // CELL_PIXELS * CELL_PIXELS)[:, None]
    near = np.clip(planned[:, None] + _AROUND, corner, corner + CELL_PIXELS - 1)
    slope = np.hypot(*np.gradient(ground.height_m))[near[..., 0], near[..., 1]]
    return np.asarray(near[np.arange(len(near)), slope.argmin(axis=1)])


def follow_plan(field_sheet: pd.DataFrame, travel: Travel, meters: list[str]) -> pd.DataFrame:
    """Every set-up's `meter`, `route`, `station` and `time`, and whether it `is_tie`, on another route's point.

    The crew works as one party for each meter. Each route goes to the party that is free first.
    """
    places = field_sheet.drop_duplicates("station").set_index("station")
    hours = pd.DataFrame(travel.hours(lon_lat(places), lon_lat(places)), places.index, places.index)
    ties = _ties(field_sheet[~field_sheet["is_control"]], hours)
    free_from, setups = dict.fromkeys(meters, FIRST_MORNING), []
    for route, stops in field_sheet.groupby("route"):
        meter = min(meters, key=free_from.__getitem__)
        for station, elapsed_h, is_tie in _drive(stops, ties, hours):
            time = (free_from[meter] + pd.Timedelta(hours=elapsed_h)).round("min")
            setups.append({"meter": meter, "route": route, "station": station, "time": time, "is_tie": is_tie})
        free_from[meter] += pd.Timedelta(days=stops["day"].max())
    return pd.DataFrame(setups)


def _ties(points: pd.DataFrame, hours: pd.DataFrame) -> dict[str, str]:
    """From a point to one of another route: the quickest that the day has time for, and never side by side.

    A route that returns to its own control closes whatever was misread on it. Ties make the loops that check it.
    """
    stops = points[["station", "route", "day", "stop"]]
    pairs = stops.merge(stops, how="cross", suffixes=("", "_to"))
    pairs["hours"] = hours.loc[stops["station"], stops["station"]].to_numpy().ravel()
    pairs = pairs[(pairs["route"] != pairs["route_to"]) & (pairs["hours"] <= _LONGEST_TIE_H)]
    ties, overtime_h, taken = {}, defaultdict[tuple[str, int], float](float), set()
    for pair in pairs.sort_values("hours", kind="stable", key=lambda hours: hours.round(6)).itertuples():
        day, tie_h = (pair.route, pair.day), 2 * (pair.hours + SETUP_H)
        rung = frozenset({(pair.route, pair.stop), (pair.route_to, pair.stop_to)})
        if pair.station not in ties and rung not in taken and overtime_h[day] + tie_h <= _MOST_OVERTIME_H:
            ties[pair.station] = pair.station_to
            overtime_h[day] += tie_h
            taken |= {
                frozenset({(pair.route, pair.stop + along), (pair.route_to, pair.stop_to + along_other)})
                for along, along_other in product(range(-2, 3), repeat=2)
            }
    return ties


def _drive(stops: pd.DataFrame, ties: dict[str, str], hours: pd.DataFrame) -> Iterator[tuple[str, float, bool]]:
    """One route's set-ups, in hours from its first morning. A night is spent at the day's last point."""
    here, day, elapsed_h = stops["station"].iloc[0], 1, 0.0
    yield here, elapsed_h, False
    for stop in stops[1:].itertuples():
        if stop.day > day:
            day, elapsed_h = stop.day, 24.0 * (stop.day - 1)
            yield here, elapsed_h, False
        for station in (stop.station, ties[stop.station], stop.station) if stop.station in ties else (stop.station,):
            here, elapsed_h = station, elapsed_h + SETUP_H + hours.loc[here, station]
            yield here, elapsed_h, station != stop.station
