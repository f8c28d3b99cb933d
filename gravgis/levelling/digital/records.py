"""A digital level's file, whatever its format. NaN stands for what was not recorded."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isnan, nan
from statistics import fmean


@dataclass
class Staff:
    """The first and second reading of one staff from one set-up."""

    point: str = ""
    readings_m: list[float] = field(default_factory=lambda: [nan, nan])
    sight_m: float = nan

    @property
    def reading_m(self) -> float:
        return fmean([value_m for value_m in self.readings_m if not isnan(value_m)] or [nan])

    @property
    def spread_m(self) -> float:
        return self.readings_m[0] - self.readings_m[1]


@dataclass
class SideSight:
    """An intermediate sight. `height_m` is the level's own."""

    row: int
    staff: Staff
    height_m: float = nan


@dataclass
class Setup:
    """`height_m` and `along_m` are the level's own, at the fore staff. `unit_m` is its coarsest last digit."""

    row: int
    back: Staff = field(default_factory=Staff)
    fore: Staff = field(default_factory=Staff)
    height_m: float = nan
    along_m: float = nan
    unit_m: float = 0.0
    missing_records: int = 0
    side_sights: list[SideSight] = field(default_factory=list)

    @property
    def rise_m(self) -> float:
        return self.back.reading_m - self.fore.reading_m


@dataclass
class Line:
    start: str = ""
    height_m: float = nan
    setups: list[Setup] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Log:
    """`idle_rows` hold readings that belong to no line, and `repeated_rows` those that a later one replaces."""

    file: str
    order: int
    lines: list[Line]
    idle_rows: list[int]
    repeated_rows: list[int]
