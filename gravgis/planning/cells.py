"""A plan's cells: their terrain, what they need, and how their points measure up."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import count

import numpy as np
import pandas as pd

from gravgis.arrays import Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.planning.density import (
    classify,
    points_required,
    representation_coefficient,
    representation_error_mgal,
)
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, MEAN_HEIGHT_TOLERANCE_M, TERRAIN_CLASSES
from gravgis.terrain.dem import Patch
from gravgis.terrain.relief import relief_in_patch

# The rim of a neighbouring tile covers a hundredth of a cell, and says nothing of its terrain.
LEAST_COVERAGE = 0.02

_CLASS_NAMES = pd.Index([terrain.name for terrain in TERRAIN_CLASSES])


def describe_cells(patch: Patch, land_m: Floats, tile: CellGrid, access: int) -> pd.DataFrame:
    """A row for each cell of the tile. `coefficient` is NaN where the DEM shows no land."""
    parts = round(tile.cell_arcmin / BASIC_CELL_ARCMIN)
    basic_cells = tile.split(parts)
    basic = relief_in_patch(patch, land_m, basic_cells)
    whole = basic if parts == 1 else relief_in_patch(patch, land_m, tile)
    basic_coefficient = representation_coefficient(basic.relief_m, np.sqrt(basic_cells.areas_km2()))
    basic_coefficient[basic.coverage < LEAST_COVERAGE] = np.nan
    # A 30′ cell takes the mean of its 5′ cells (GB/T 17944-2018 5.1.2).
    coefficient = pd.DataFrame(tile.gather(basic_coefficient, parts)).mean(axis="columns").to_numpy()
    classes = classify(coefficient)
    return pd.DataFrame(
        {
            "cell_id": tile.ids(),
            "relief_m": whole.relief_m,
            "mean_height_m": whole.mean_height_m,
            "coefficient": coefficient,
            "terrain_class": _CLASS_NAMES[classes],
            "points_required": points_required(classes, np.sqrt(tile.areas_km2()), tile.cell_arcmin, access),
            "area_km2": tile.areas_km2(),
            "coverage": whole.coverage,
            "land_fraction": whole.land_fraction,
        }
    )


def judge_cells(cells: pd.DataFrame, planned: pd.DataFrame, existing: pd.DataFrame, cell_arcmin: float) -> pd.DataFrame:
    """The cells with their counts, their points' mean height less their own, and a verdict on both.

    `planned` and `existing` have `cell_id` and positions. The 200 m rule is written for 30′ cells;
    in a 5′ cell it is held against new points only, since an existing station breaks no rule there.
    """
    ids = cells["cell_id"]
    counts = [points["cell_id"].value_counts().reindex(ids, fill_value=0).to_numpy() for points in (existing, planned)]
    points = pd.concat([some[["cell_id", "lon", "lat", "height_m"]] for some in (existing, planned)], ignore_index=True)
    mean_m = points.groupby("cell_id")["height_m"].mean().reindex(ids)
    occupied = _occupied_blocks(cells, points, cell_arcmin)
    offset_m = mean_m.to_numpy() - cells["mean_height_m"]
    classes = _CLASS_NAMES.get_indexer(cells["terrain_class"])
    total = counts[0] + counts[1]
    bunched = occupied < 0.5 * np.minimum(total, cells["points_required"]) * cells["land_fraction"]
    bound = (counts[1] > 0) | (cell_arcmin > BASIC_CELL_ARCMIN)
    return cells.assign(
        points_existing=counts[0],
        points_planned=counts[1],
        predicted_error_mgal=representation_error_mgal(
            classes, np.sqrt(cells["area_km2"].to_numpy()), np.where(bunched, occupied, total)
        ),
        height_offset_m=offset_m,
        bunched=bunched,
        passes=(total >= cells["points_required"]) & ~bunched & ~(bound & (offset_m.abs() > MEAN_HEIGHT_TOLERANCE_M)),
    )


def free_ids(cell_id: str, used_ids: Collection[str]) -> Iterator[str]:
    """A point's id is its cell's with a serial number, so it stays the same when the area grows (5.2.3)."""
    return (name for serial in count(1) if (name := f"{cell_id}-{serial:02d}") not in used_ids)


def _occupied_blocks(cells: pd.DataFrame, points: pd.DataFrame, cell_arcmin: float) -> Integers:
    """Cut each cell into about as many blocks as it needs points, and count those that hold one."""
    side = np.ceil(np.sqrt(points["cell_id"].map(cells.set_index("cell_id")["points_required"]).astype(float)))
    blocks = points.assign(**{axis: np.floor(points[axis] * 60 / cell_arcmin * side) for axis in ("lon", "lat")})
    counts = blocks.drop_duplicates(["cell_id", "lon", "lat"])["cell_id"].value_counts()
    return np.asarray(counts.reindex(cells["cell_id"], fill_value=0))
