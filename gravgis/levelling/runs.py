"""What every kind of levelling data is reduced to: one pass between two marks."""

from __future__ import annotations

from math import nan
from typing import NamedTuple

SIDES = {"left": "左 左路线", "right": "右 右路线"}

MEAN_ROUNDING_MM = 1.0  # table 13
_SAME_WAY_SHARE, _SAME_WAY_KM = 0.25, 0.2


class Run(NamedTuple):
    """`method` is levelling, river, reciprocal, leap_frog or trigonometric. `side` is one of `SIDES`, or "".

    `section` tells two ways between the same marks apart. `earlier_m` is what an older survey found.
    `is_mean` marks what is already the mean of forward and back. A digital level's run `is_logged`, and `doubt_m` is
    how far that level's own heights contradict it. `readings` are those of its set-ups, where they were given, and it
    `is_faulty` if its fieldwork breaks a limit or is lost. `uncut_setups` is of the whole way between two marks, where
    that is not `setups`.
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
    readings: tuple[float, ...] = ()
    is_faulty: bool = False
    uncut_setups: float | None = None

    @property
    def name(self) -> str:
        return f"{self.from_station} → {self.to_station}"

    @property
    def odd_setups(self) -> float:
        """What is left over from pairs of set-ups; NaN if they were not counted. A mean's count may be a mean too."""
        return nan if self.is_mean else (self.setups if self.uncut_setups is None else self.uncut_setups) % 2

    def is_like(self, other: Run) -> bool:
        """Whether both could be of one section, by their orders and lengths."""
        return self.order == other.order and self.is_as_long(other)

    def is_as_long(self, other: Run) -> bool:
        allowed_km = _SAME_WAY_KM + _SAME_WAY_SHARE * (self.length_km + other.length_km) / 2
        return abs(self.length_km - other.length_km) <= allowed_km
