"""From a cell's relief to its terrain class and its number of points (GB/T 17944-2018 5.1)."""

from __future__ import annotations

import numpy as np

from gravgis.core.arrays import Floats, Integers
from gravgis.standards.editions import cell_error_limit_mgal
from gravgis.standards.terrain import (
    BASIC_CELL_ARCMIN,
    POINTS_PER_BASIC_CELL,
    RELIEF_DIVISOR,
    TERRAIN_CLASSES,
)


def representation_coefficient(relief_m: Floats, side_km: Floats) -> Floats:
    """C = ΔH / (90 √d), eq. 1. A graticule cell is no square, so d is the root of its area."""
    return relief_m / (RELIEF_DIVISOR * np.sqrt(side_km))


def classify(coefficient: Floats) -> Integers:
    """Places in `TERRAIN_CLASSES`. Table 1's values are upper bounds, and the last class has none."""
    return np.searchsorted([terrain.greatest_coefficient for terrain in TERRAIN_CLASSES[:-1]], coefficient)


def representation_error_mgal(classes: Integers, side_km: Floats, points: Integers) -> Floats:
    """m = 2 C √d / n^¾ for n evenly spread points, with C the class's Bouguer coefficient; NaN for none.

    This is an inference: the standard prints no such formula, but it reproduces table 2.
    """
    coefficient = np.array([terrain.bouguer_coefficient for terrain in TERRAIN_CLASSES])[classes]
    error: Floats = 2 * coefficient * np.sqrt(side_km) / np.where(points > 0, points, np.nan) ** 0.75
    return error


def points_for_error(classes: Integers, side_km: Floats, error_mgal: Floats | float) -> Floats:
    """The fewest points for which `representation_error_mgal` is within this."""
    with_one = representation_error_mgal(classes, side_km, np.ones_like(classes))
    return np.asarray(np.ceil((with_one / error_mgal) ** (4 / 3)))


def points_required(classes: Integers, side_km: Floats, cell_arcmin: float, access: int) -> Integers:
    """One point in a 5′ cell. In a 30′ cell, table 2; on plains and hills, enough to meet 4.2.2."""
    if cell_arcmin == BASIC_CELL_ARCMIN:
        return np.full(len(classes), POINTS_PER_BASIC_CELL)
    by_error = points_for_error(classes, side_km, cell_error_limit_mgal(cell_arcmin, difficult=False))
    by_table = np.array([t.points_by_access[access - 1] if t.points_by_access else 0 for t in TERRAIN_CLASSES])
    return np.where(by_table[classes] > 0, by_table[classes], by_error).astype(int)
