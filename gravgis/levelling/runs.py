"""What every kind of levelling data is reduced to: one pass between two marks."""

from __future__ import annotations

from math import nan
from typing import NamedTuple

SIDES = {"left": "左 左路线", "right": "右 右路线"}


class Run(NamedTuple):
    """`method` is levelling, river, reciprocal, leap_frog or trigonometric. `side` is one of `SIDES`, or "".

    `section` tells two ways between the same marks apart. `earlier_m` is what an older survey found.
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
