"""Points grouped and ordered into lines, by OR-Tools' vehicle routing.

A line may start and end on any control station, so they all stand for one depot, which is as far from
each point as the nearest of them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gravgis.core.arrays import Floats, Integers

_MOST_POINTS = 150  # in one problem; the search time grows with the cube
_LINE_COST_S = 3600  # so that of two equally quick answers the one with fewer lines wins


def districts(places: Floats, members: Integers) -> Iterator[Integers]:
    """Compact groups that are small enough to solve."""
    if len(members) > _MOST_POINTS:
        extent = np.ptp(places[members], axis=0) * [np.cos(np.radians(places[members, 1].mean())), 1]
        for half in np.array_split(members[np.argsort(places[members, extent.argmax()], kind="stable")], 2):
            yield from districts(places, half)
    elif len(members):
        yield members


def solve_lines(
    between_h: Floats, control_h: Floats, station_h: float, most_h: float, most_points: int | None
) -> list[list[int]]:
    """Each line's points in order. Every point must be within reach by a line of its own."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2  # large, and few plans have routes

    count = len(control_h)
    hours = np.block([[np.full((1, 1), -station_h), control_h[None]], [control_h[:, None], between_h]]) + station_h
    limit_s = int((most_h - station_h) * 3600)  # the first set-up comes before any leg
    seconds = np.ceil(np.minimum(hours, most_h) * 3600).astype(int)
    manager = pywrapcp.RoutingIndexManager(count + 1, count, 0)
    model = pywrapcp.RoutingModel(manager)
    legs = model.RegisterTransitMatrix(seconds.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(legs)
    model.SetFixedCostOfAllVehicles(_LINE_COST_S)
    model.AddDimension(legs, 0, limit_s, True, "time")
    if most_points:
        model.AddDimension(model.RegisterUnaryTransitVector([0] + [1] * count), 0, most_points, True, "points")
    search = pywrapcp.DefaultRoutingSearchParameters()  # a descent with no time limit, so the answer repeats
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    solution = model.SolveWithParameters(search)
    lines = []
    for vehicle in range(count):
        line, index = [], solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            line.append(manager.IndexToNode(index) - 1)
            index = solution.Value(model.NextVar(index))
        lines.append(line)
    return [line for line in lines if line]
