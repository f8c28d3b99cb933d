"""From hours of work to hours on the clock, which is what the closing time counts."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Timetable:
    """Each day gives two set-ups to the readings before and after the night (GB/T 17944-2018 7.2.3 d)."""

    station_h: float
    day_h: float

    @property
    def _usable_h(self) -> float:
        return self.day_h - 2 * self.station_h

    def day(self, work_h: float) -> int:
        """From 1."""
        return max(math.ceil(work_h / self._usable_h - 1e-9), 1)

    def clock_h(self, work_h: float) -> float:
        """Since the line began, at the start of a working day."""
        nights = self.day(work_h) - 1
        return work_h + nights * (24 - self._usable_h) + (self.station_h if nights else 0)

    def most_work_h(self, closing_h: float) -> float:
        days, rest_h = divmod(closing_h, 24)
        return days * self._usable_h + min(max(rest_h - self.station_h, 0), self._usable_h)
