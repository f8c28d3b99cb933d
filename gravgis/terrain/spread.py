"""How evenly points cover their cells. The standard asks for that (GB/T 17944-2018 5.1.9) and gives no measure."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.points import km_from_first_entry

SAME_PLACE_KM = 0.3  # twice the error of a difference between two positions that are each good to 100 m

_LEAST_BREADTH = 1 / 8  # of the cell's, across the points' narrowest direction
_LEAST_FOR_BREADTH = 4
_LEAST_SHARE = 0.5  # of the blocks that evenly spread points would occupy


def once_for_each_place(stations: pd.DataFrame) -> pd.DataFrame:
    """A station that was observed again has its id, though seldom just the same coordinates."""
    places = stations.drop_duplicates(["lon", "lat"])
    if places["station"].is_unique:
        return places
    apart_km = km_from_first_entry(places)
    return places[~places["station"].duplicated() | (apart_km > SAME_PLACE_KM)]


def occupied_blocks(
    points: pd.DataFrame, rows: Integers, needed: Integers, cell_arcmin: float, finer: int = 1
) -> Integers:
    """How many of each cell's blocks hold a point. It has `finer`² blocks for each point that is `needed`.

    `rows` has each point's place among the cells, or −1.
    """
    inside = rows >= 0
    side = finer * np.ceil(np.sqrt(needed))[rows[inside]]
    places = {axis: np.floor(points[axis].to_numpy(float)[inside] * 60 / cell_arcmin * side) for axis in ("lon", "lat")}
    is_first = ~pd.DataFrame({"row": rows[inside], **places}).duplicated().to_numpy()
    return np.bincount(rows[inside][is_first], minlength=len(needed))


def is_bunched(
    points: pd.DataFrame, rows: Integers, needed: Integers, land_fraction: Floats, cell_arcmin: float
) -> Flags:
    counts = np.bincount(rows[rows >= 0], minlength=len(needed))
    enough = _LEAST_SHARE * np.minimum(counts, needed) * land_fraction
    is_narrow = _breadths(points, rows, len(needed), cell_arcmin) < _LEAST_BREADTH * land_fraction
    is_narrow &= np.minimum(counts, needed) >= _LEAST_FOR_BREADTH
    return np.asarray((occupied_blocks(points, rows, needed, cell_arcmin) < enough) | is_narrow)


def _breadths(points: pd.DataFrame, rows: Integers, cells: int, cell_arcmin: float) -> Floats:
    """1 for points that fill their cell. A cluster on a corner of the blocks, or a row, holds many but has none."""
    inside = rows >= 0
    x, y = (points[axis].to_numpy(float)[inside] * 60 / cell_arcmin % 1 for axis in ("lon", "lat"))
    counts = np.maximum(np.bincount(rows[inside], minlength=cells), 1)
    mx, my, xx, yy, xy = (np.bincount(rows[inside], each, cells) / counts for each in (x, y, x * x, y * y, x * y))
    xx, yy, xy = xx - mx**2, yy - my**2, xy - mx * my
    return np.asarray(np.sqrt(12 * np.maximum((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy), 0)))
