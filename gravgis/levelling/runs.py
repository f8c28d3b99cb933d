"""What every kind of levelling data is reduced to: one pass between two marks."""

from __future__ import annotations

from math import nan
from typing import NamedTuple

SIDES = {"left": "左 左路线", "right": "右 右路线"}


class Run(NamedTuple):
    """`method` is levelling, river, reciprocal, leap_frog or trigonometric. `side` is one of `SIDES`, or "".

    `section` tells two ways between the same marks apart. `earlier_m` is what an older survey found.
    `is_mean` marks what is already the mean of forward and back. A digital level's run `is_logged`, and `doubt_m` is
    how far that level's own heights contradict it.
    """

    from_station: str
    to_station: str
    difference_m: float
    length_km: float
    order: int
    file: str
    row: int
    method: str = "levelling"
    side: str = ""
    setups: float = nan
    section: str = ""
    staff_error_mm_m: float = nan
    earlier_m: float = nan
    is_mean: bool = False
    is_logged: bool = False
    doubt_m: float = 0.0
