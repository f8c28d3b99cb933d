"""How many points a cell needs, and the error that they leave (GB/T 17944-2018 5.1)."""

from __future__ import annotations

import numpy as np

from gravgis.core.arrays import Floats, Integers
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, POINTS_PER_BASIC_CELL, TERRAIN_CLASSES, cell_error_limit_mgal
from gravgis.terrain.classes import is_mountain, points_of_table_2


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
    return np.where(is_mountain(classes), points_of_table_2(classes, access), by_error).astype(int)
