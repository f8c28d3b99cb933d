"""Synthetic roads: the cheapest ways between villages, which keep to the valleys and cross at the passes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from gravgis.core.arrays import Floats, Integers
from sample_data.ground import CELL_PIXELS, PIXEL_M, places_deg
from sample_data.landscape import smooth_noise

_EASY_GRADE = 0.06  # a road as steep as this costs twice as much as a level one
_EASY_RISE_M = 60.0  # and so does one as far above its valley's floor
_WORST_DETOUR = 2.0  # neighbours get a road of their own where the way round costs more than so many times that
_VILLAGE_MARGIN_PIXELS = 9  # from its cell's edge
_TOLERANCE_PIXELS = 0.9  # takes out the staircase of the pixels


def find_villages(random: np.random.Generator, height_m: Floats) -> Integers:
    """The row and column of one in each 5′ cell: deep in a valley, or anywhere on the plain."""
    exposure_m = height_m - ndimage.gaussian_filter(height_m, 12) + 3 * smooth_noise(random, height_m.shape, 4)
    side = CELL_PIXELS - 2 * _VILLAGE_MARGIN_PIXELS
    rows, columns = (range(_VILLAGE_MARGIN_PIXELS, size, CELL_PIXELS) for size in height_m.shape)
    corners = np.array([(top, left) for top in rows for left in columns])
    lowest = [exposure_m[top : top + side, left : left + side].argmin() for top, left in corners]
    return np.asarray(corners + np.column_stack(np.divmod(lowest, side)))


def build_roads(random: np.random.Generator, height_m: Floats, villages: Integers) -> Any:
    """One connected net with loops, as lines in degrees from junction to junction."""
    steps = _steps(random, height_m)
    sources = np.ravel_multi_index(tuple(villages.T), height_m.shape)
    cost, homeward, home = csgraph.dijkstra(
        steps, directed=False, indices=sources, min_only=True, return_predecessors=True
    )
    built = set()
    for ends in _worth_building(_crossings(steps, cost, np.searchsorted(np.sort(sources), home)), len(villages)):
        built.add(ends)
        for pixel in ends:
            while homeward[pixel] >= 0:
                built.add((pixel, homeward[pixel]))
                pixel = homeward[pixel]
    pieces = np.stack(np.divmod(sorted(built), height_m.shape[1]), axis=-1)
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
    return shapely.transform(shapely.normalize(shapely.simplify(lines, _TOLERANCE_PIXELS)), places_deg)


def _steps(random: np.random.Generator, height_m: Floats) -> sparse.coo_array:
    """What a road costs from each pixel to its neighbours. The noise stands for fields and rivers, and bends it."""
    rise_m = height_m - ndimage.minimum_filter(height_m, 15)
    rise_m += np.pad(np.zeros_like(rise_m[6:-6, 6:-6]), 6, constant_values=200)  # or roads run along the map's edge
    ground = ((1 + rise_m / _EASY_RISE_M) * np.exp(0.3 * smooth_noise(random, height_m.shape, 4))).ravel()
    pixel = np.arange(height_m.size).reshape(height_m.shape)
    starts, ends, costs = [], [], []
    for start, end, length in (
        (pixel[:, :-1], pixel[:, 1:], 1),
        (pixel[:-1], pixel[1:], 1),
        (pixel[:-1, :-1], pixel[1:, 1:], np.sqrt(2)),
        (pixel[:-1, 1:], pixel[1:, :-1], np.sqrt(2)),
    ):
        grade = (height_m.ravel()[end] - height_m.ravel()[start]) / (length * PIXEL_M)
        starts.append(start.ravel())
        ends.append(end.ravel())
        costs.append((length * ((ground[start] + ground[end]) / 2 + (grade / _EASY_GRADE) ** 2)).ravel())
    return sparse.coo_array((np.concatenate(costs), (np.concatenate(starts), np.concatenate(ends))), (pixel.size,) * 2)


def _crossings(steps: sparse.coo_array, cost: Floats, village: Integers) -> pd.DataFrame:
    """For each two neighbouring villages, the step on the cheapest way between them that crosses their border."""
    crosses = village[steps.row] != village[steps.col]
    start, end = steps.row[crosses], steps.col[crosses]
    one, other = np.sort([village[start], village[end]], axis=0)
    whole = cost[start] + steps.data[crosses] + cost[end]
    table = pd.DataFrame({"one": one, "other": other, "start": start, "end": end, "cost": whole})
    return table.sort_values("cost", kind="stable").drop_duplicates(["one", "other"])


def _worth_building(crossings: pd.DataFrame, villages: int) -> Iterator[tuple[int, int]]:
    """The cheapest first."""
    net = np.zeros((villages, villages))
    for way in crossings.itertuples():
        if csgraph.dijkstra(net, directed=False, indices=way.one)[way.other] > _WORST_DETOUR * way.cost:
            net[way.one, way.other] = way.cost
            yield way.start, way.end
