"""Which stations each point can be tied to, with new second-order ones where control is too far."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
import shapely

from gravgis.planning.cells import free_ids
from gravgis.planning.routes.crew import Crew, lon_lat
from gravgis.standards.orders import Limits, Order, station_order

PLACE = ["station", "lon", "lat", "height_m"]

_PROPOSED_PREFIX = "II"  # of second-order stations that are no planned point
_MOST_CANDIDATES = 200


@dataclass(frozen=True, eq=False)
class Tier:
    """The points of one order that are within reach, and the stations that their lines may close on."""

    order: Order
    control: pd.DataFrame
    points: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Tiers:
    """The second order is observed first, and is then control for the dense points."""

    second: Tier
    dense: Tier
    control: pd.DataFrame  # the given stations, and the second-order points, which `is_proposed`
    proposed: pd.Series  # the ids of those that were chosen just now


def assign_control(crew: Crew, points: pd.DataFrame, control: pd.DataFrame) -> Tiers:
    """A planned point that is proposed as a second-order station keeps its id."""
    orders = control.reindex(columns=["order"])["order"].astype("string").fillna("").map(station_order)
    control = pd.DataFrame(control[PLACE]).assign(order=orders, is_proposed=False)
    points = pd.DataFrame(points[[*PLACE, "order"]]).assign(order=points["order"].map(station_order))
    upper, usable = _permitted(control, crew.limits("second")), _permitted(control, crew.limits("dense"))
    second = points[points["order"] == "second"]
    second = second[crew.reaches(upper, second, "second")]
    dense = points[points["order"] != "second"]
    proposed = _proposals(crew, upper, pd.concat([usable, second]), dense, {*points["station"], *control["station"]})
    second = pd.concat([second, proposed]).assign(order="second", is_proposed=True)
    usable = pd.concat([usable, second])
    dense = dense[~dense["station"].isin(second["station"])]
    return Tiers(
        second=Tier("second", upper, second),
        dense=Tier("dense", usable, dense[crew.reaches(usable, dense, "dense")]),
        control=pd.concat([control, second]),
        proposed=proposed["station"],
    )


def without_planned_points(control: pd.DataFrame) -> pd.DataFrame:
    """Of a plan's control. A promoted point is among the plan's points too, where it may since have been moved."""
    return control[~control["is_proposed"] | control["station"].str.startswith(_PROPOSED_PREFIX)]


def _permitted(control: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    return control[control["order"].isin(["", *limits.permitted_control])]


def _proposals(
    crew: Crew, upper: pd.DataFrame, usable: pd.DataFrame, points: pd.DataFrame, used_ids: set[str]
) -> pd.DataFrame:
    """Each in turn the one that brings most points within reach: a planned point, else a place on the way."""
    far, chosen = points[~crew.reaches(usable, points, "dense")], [points[:0]]
    if far.empty or upper.empty:
        return chosen[0]
    for candidates in (points, _on_the_way(crew, upper, far)):
        out_h = crew.nearest_h(upper, candidates)
        outermost = np.argsort(-out_h, kind="stable")
        candidates = candidates.iloc[outermost[out_h[outermost] <= crew.farthest_h("second")][:_MOST_CANDIDATES]]
        serves = crew.hours(candidates, far) <= crew.farthest_h("dense")
        while serves.any():
            best = serves.sum(axis=1).argmax()
            chosen.append(candidates.iloc[[best]])
            far, serves = far[~serves[best]], serves[:, ~serves[best]]
    proposed = pd.concat(chosen, ignore_index=True)
    unnamed = proposed["station"] == ""
    proposed.loc[unnamed, "station"] = list(islice(free_ids(_PROPOSED_PREFIX, used_ids), int(unnamed.sum())))
    return proposed


def _on_the_way(crew: Crew, upper: pd.DataFrame, far: pd.DataFrame) -> pd.DataFrame:
    far = far[:: -(-len(far) // 20)]
    hours, places = crew.hours(upper, far), [np.zeros((0, 2))]
    for end, own_h in zip(lon_lat(far), hours.T, strict=True):
        if np.isfinite(own_h.min()):
            way = crew.way(np.array([lon_lat(upper)[own_h.argmin()], end]))[0]
            shares = np.linspace(0.6, 0.99, 9) * min(crew.farthest_h("second") / own_h.min(), 1)
            places.append(shapely.get_coordinates(shapely.line_interpolate_point(way, shares, normalized=True)))
    lon, lat = np.vstack(places).T
    return pd.DataFrame({"station": "", "lon": (lon + 180) % 360 - 180, "lat": lat, "height_m": np.nan})
