"""From a cell's relief to its terrain class and its column of table 2 (GB/T 17944-2018 5.1)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN, RELIEF_DIVISOR, TERRAIN_CLASSES
from gravgis.terrain.dem import Dem, Patch
from gravgis.terrain.relief import Relief, measure_relief, relief_in_patch

# The rim of a neighbouring tile covers a hundredth of a cell, and says nothing of its terrain.
LEAST_COVERAGE = 0.02
LEAST_PIXELS_A_SIDE = 5  # of a 5′ cell; fewer hide its relief
CLASS_NAMES = pd.Index([terrain.name for terrain in TERRAIN_CLASSES])


def representation_coefficient(relief_m: Floats, side_km: Floats) -> Floats:
    """C = ΔH / (90 √d), eq. 1. A graticule cell is no square, so d is the root of its area."""
    return relief_m / (RELIEF_DIVISOR * np.sqrt(side_km))


def classify(coefficient: Floats) -> Integers:
    """Places in `TERRAIN_CLASSES`. Table 1's values are upper bounds, and the last class has none."""
    return np.searchsorted([terrain.greatest_coefficient for terrain in TERRAIN_CLASSES[:-1]], coefficient)


def is_mountain(classes: Integers) -> Flags:
    return np.asarray(points_of_table_2(classes, 1) > 0)


def points_of_table_2(classes: Integers, access: int) -> Integers:
    """For a 30′ cell; 0 on plains and hills, which the table does not cover."""
    counts = np.array([t.points_by_access[access - 1] if t.points_by_access else 0 for t in TERRAIN_CLASSES])
    return np.asarray(counts[classes])


def pixels_a_side(steps_deg: Floats) -> Floats:
    """Along a 5′ cell, for each row of `Dem.steps_deg`; rounded, since a file's own steps are."""
    return np.asarray((BASIC_CELL_ARCMIN / 60 / steps_deg.max(axis=1)).round(3))


def terrain_in_patch(patch: Patch, land_m: Floats, tile: CellGrid) -> tuple[Relief, Floats]:
    """The relief and coefficient of cells of 5′ or 30′. The coefficient is NaN without land."""
    whole = relief_in_patch(patch, land_m, tile)
    parts = round(tile.cell_arcmin / BASIC_CELL_ARCMIN)
    basic_cells = tile.split(parts)
    basic = whole if parts == 1 else relief_in_patch(patch, land_m, basic_cells)
    coefficient = representation_coefficient(basic.relief_m, np.sqrt(basic_cells.areas_km2()))
    coefficient[basic.coverage < LEAST_COVERAGE] = np.nan
    if parts == 1:
        return whole, coefficient
    # A 30′ cell takes the mean of its 5′ cells (5.1.2).
    return whole, pd.DataFrame(tile.gather(coefficient, parts)).mean(axis="columns").to_numpy()


def measure_terrain(dem: Dem, grid: CellGrid, wanted: Flags, progress: Progress) -> tuple[Relief, Floats]:
    """`terrain_in_patch` for a whole grid. Cells of a size that the standard does not name have no coefficient."""
    coefficient = np.full(len(grid), np.nan)
    if grid.cell_arcmin not in (BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN):
        return measure_relief(dem, grid, wanted, progress), coefficient
    relief = Relief.unknown(len(grid))
    for numbers, part, values in dem.map_tiles(_of_tile, grid, wanted, progress, Text("Reading the DEM", "读取 DEM")):
        relief.fill(numbers, part)
        coefficient[numbers] = values
    return relief, coefficient


def _of_tile(tile: CellGrid, numbers: Integers, patch: Patch) -> tuple[Integers, Relief, Floats]:
    return numbers, *terrain_in_patch(patch, patch.with_sea_at(np.nan), tile)
