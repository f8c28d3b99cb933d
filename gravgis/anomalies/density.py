"""The stations that were observed in each cell, beside what its terrain asks for (GB/T 17944-2018 5.1.9)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from gravgis.anomalies.cell_means import FULL_DEM_COVERAGE, CellMeans
from gravgis.anomalies.gridding import FieldModel
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.standards.terrain import LARGE_CELL_ARCMIN
from gravgis.terrain.classes import (
    CLASS_NAMES,
    LEAST_PIXELS_A_SIDE,
    classify,
    is_mountain,
    pixels_a_side,
    points_of_table_2,
)
from gravgis.terrain.spread import is_bunched, once_for_each_place

_LEAST_LAND = 0.5  # of a cell, for a land survey to answer for it
_REACH = 3  # half cells from a cell's centre: to the far side of its neighbours


def measure_density(model: FieldModel, means: CellMeans, bounds: Bounds | None, access: int) -> pd.DataFrame:
    """A row for each cell. One of 30′ also has its `terrain_class`, `points_required`, `height_offset_m` and `bunched`.

    A cell `is_within` the survey if `bounds` hold its centre, or without them if stations surround that. The survey
    only `is_touching` one that merely holds a station. A cell `is_seen` if the DEM shows nearly all of it, and
    `is_classed` if it shows its relief too.
    """
    grid, relief, classes = means.grid, means.relief, classify(means.coefficient)
    is_seen = relief.coverage >= FULL_DEM_COVERAGE
    is_within = _is_surrounded(model.stations, grid) if bounds is None else _is_centred_in(bounds, grid)
    is_within &= ~(is_seen & (relief.land_fraction < _LEAST_LAND))
    cells = means.table[["cell_id", "stations"]].assign(
        is_within=is_within,
        is_touching=is_within | (means.table["stations"] > 0),
        is_seen=is_seen,
        is_classed=is_seen & _is_resolved(model, grid),
        is_mountain=is_mountain(classes) & ~np.isnan(means.coefficient),
    )
    if grid.cell_arcmin != LARGE_CELL_ARCMIN:
        return cells
    return cells.assign(
        terrain_class=pd.Series(CLASS_NAMES[classes], dtype="string").mask(np.isnan(means.coefficient)),
        **_against_table_2(
            model.stations, means, np.where(cells["is_mountain"], points_of_table_2(classes, access), 0)
        ),
    )


def _against_table_2(stations: pd.DataFrame, means: CellMeans, required: Integers) -> dict[str, Floats | Flags]:
    grid, places = means.grid, once_for_each_place(stations[["station", "lon", "lat", "height_m"]])
    rows = grid.locate(places["lon"].to_numpy(), places["lat"].to_numpy())
    heights_m = places["height_m"].groupby(rows).agg(["size", "mean"]).reindex(range(len(grid)))
    return {
        "points_required": pd.Series(required, dtype="Int64").mask(required == 0),
        "points_observed": heights_m["size"].fillna(0).astype(int),
        "height_offset_m": heights_m["mean"] - means.relief.mean_height_m,
        "bunched": is_bunched(places, rows, required, means.relief.land_fraction, grid.cell_arcmin),
    }


def _is_resolved(model: FieldModel, grid: CellGrid) -> Flags:
    if model.dem is None:
        return np.zeros(len(grid), dtype=bool)
    return pixels_a_side(model.dem.steps_deg(*grid.centres_deg())) >= LEAST_PIXELS_A_SIDE


def _is_centred_in(bounds: Bounds, grid: CellGrid) -> Flags:
    lon, lat = grid.centres_deg()
    lon = bounds.unwrap(lon)
    return np.asarray((bounds.west <= lon) & (lon <= bounds.east) & (bounds.south <= lat) & (lat <= bounds.north))


def _is_surrounded(stations: pd.DataFrame, grid: CellGrid) -> Flags:
    """Whether stations stand to the north-west, north-east, south-west and south-east of each cell's centre."""
    halves = grid.split(2)
    held = halves.locate(stations["lon"].to_numpy(), stations["lat"].to_numpy())
    is_held = (np.bincount(held[held >= 0], minlength=len(halves)) > 0).reshape(halves.rows, halves.columns)
    quarters = np.asarray(sliding_window_view(np.pad(is_held, _REACH - 1), (_REACH, _REACH)).any(axis=(2, 3)))
    corners = [quarters[top::2, left::2][: grid.rows, : grid.columns] for top in (0, _REACH) for left in (0, _REACH)]
    return np.asarray(np.all(corners, axis=0).ravel())
