"""A DEM's heights at given points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.progress import silent
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.terrain.dem import Dem, Patch

_BLOCK_ARCMIN = 15


@dataclass(frozen=True, eq=False)
class Samples:
    """NaN on a void or outside the DEM."""

    pixel_m: Floats
    bilinear_m: Floats  # the pixel's own height beside a void
    roughness_m: Floats  # the rms step to the eight neighbouring pixels
    at_sea: Flags


def sample_heights(dem: Dem, lon_deg: Floats, lat_deg: Floats) -> Samples:
    unknown = np.full(len(lon_deg), np.nan)
    samples = Samples(unknown, unknown.copy(), unknown.copy(), np.zeros(len(lon_deg), dtype=bool))
    if not len(lon_deg):
        return samples
    grid = CellGrid.holding(lon_deg, lat_deg, _BLOCK_ARCMIN)
    cells = grid.locate(lon_deg, lat_deg)
    work = partial(_in_tile, cells, grid.bounds.unwrap(lon_deg), lat_deg)
    wanted = np.bincount(cells, minlength=len(grid)) > 0
    for here, part in dem.map_tiles(work, grid, wanted, silent, Text("Reading the DEM", "读取 DEM")):
        for name, values in vars(part).items():
            getattr(samples, name)[here] = values
    return samples


def _in_tile(
    cells: Integers, lon_deg: Floats, lat_deg: Floats, _tile: CellGrid, numbers: Integers, patch: Patch
) -> tuple[Integers, Samples]:
    here = np.flatnonzero(np.isin(cells, numbers))
    across = (lon_deg[here] - patch.west) / patch.step_lon
    down = (patch.north - lat_deg[here]) / patch.step_lat
    offsets = np.arange(-1, 2)
    rows, columns = down.astype(int)[:, None] + offsets, across.astype(int)[:, None] + offsets
    around = patch.height_m[rows[:, :, None], columns[:, None, :]].astype(float)
    pixel = around[:, 1, 1].copy()
    around = np.where(np.isnan(around), pixel[:, None, None], around)
    row_weights = np.maximum(0, 1 - np.abs(rows + 0.5 - down[:, None]))
    column_weights = np.maximum(0, 1 - np.abs(columns + 0.5 - across[:, None]))
    return here, Samples(
        pixel_m=pixel,
        bilinear_m=np.einsum("nr,nrc,nc->n", row_weights, around, column_weights),
        roughness_m=np.sqrt(((around - pixel[:, None, None]) ** 2).sum(axis=(1, 2)) / 8),
        at_sea=patch.sea()[rows[:, 1], columns[:, 1]],
    )
