"""How evenly points cover their cells. The standard asks for that (GB/T 17944-2018 5.1.9) and gives no measure."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers

_LEAST_SHARE = 0.5  # of the blocks that evenly spread points would occupy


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
    return np.asarray(occupied_blocks(points, rows, needed, cell_arcmin) < enough)
