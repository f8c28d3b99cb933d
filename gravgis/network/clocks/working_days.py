"""Each meter's spells of work, and how well their hours suit those that the survey usually keeps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.reduction.timing.clock import BETWEEN_WORKING_DAYS
from gravgis.reduction.timing.zones import solar_hours

_SPREAD_H = 2.5  # of the middle of a crew's day
_NIGHT_WORK_CHI_SQUARED = 9.0  # no hour is less likely than this
_MIDDAY_H = 12.5
_USUAL_SHARE = 2 / 3
_DAYLIGHT_ODDS = 2  # a wrong clock may have most of the days
_LONGEST_DAY = pd.Timedelta(hours=18)


def day_numbers(setups: pd.DataFrame) -> pd.Series:
    """For set-ups in order of meter and time. A day ends with a long pause, or with its file.

    A wrong clock can run one day into the next, so a spell too long for one, but not for two, is cut at its
    longest pause.
    """
    book, times = setups[["meter", "file"]], setups["time_utc"]
    is_first = (book != book.shift()).any(axis="columns") | (times.diff() >= BETWEEN_WORKING_DAYS)
    spells = times.groupby(is_first.cumsum())
    is_too_long = (spells.transform("max") - spells.transform("min")).between(_LONGEST_DAY, 2 * _LONGEST_DAY)
    is_first[spells.diff()[is_too_long].groupby(is_first.cumsum()).idxmax()] = True
    return is_first.cumsum()


@dataclass(frozen=True, eq=False)
class WorkingHours:
    """`days` has each day's `middle_h` in solar time, and its `span_h`. `usual_h` is NaN where none is usual."""

    days: pd.DataFrame
    usual_h: float

    @classmethod
    def of(cls, setups: pd.DataFrame) -> WorkingHours:
        """For set-ups with their `day`, and the `shift_h` that their clock is known to need."""
        days = setups.groupby("day").agg(
            start=("time_utc", "min"), end=("time_utc", "max"), lon=("lon", "mean"), shift_h=("shift_h", "first")
        )
        span_h = (days["end"] - days["start"]) / pd.Timedelta(hours=1)
        middle_h = solar_hours(days["start"], days["lon"].to_numpy()) + span_h / 2
        kept_h, hours = (middle_h + days["shift_h"]).to_numpy(), np.arange(0, 24, 0.25)
        is_near = np.abs(_apart_h(kept_h, hours[:, None])) <= _SPREAD_H
        shares = is_near.mean(axis=1) * np.where(np.abs(hours - _MIDDAY_H) <= _SPREAD_H, _DAYLIGHT_ODDS, 1)
        best = np.lexsort((np.abs(hours - _MIDDAY_H), -shares))[0]
        usual_h = hours[best] + np.median(_apart_h(kept_h[is_near[best]], hours[best]))
        is_regular = shares[best] >= _USUAL_SHARE and len(days) > 1
        return cls(pd.DataFrame({"middle_h": middle_h, "span_h": span_h}), usual_h if is_regular else np.nan)

    def oddness(self, days: Sequence[int], shifts_h: Floats) -> Floats:
        """As χ², with a row for each day and a column for each shift. A short day may lie anywhere in a usual one."""
        middle_h, span_h = self.days.loc[days].to_numpy().T[:, :, None]
        slack_h = np.maximum(0.0, (self.days["span_h"].median() - span_h) / 2)
        away_h = np.maximum(np.abs(_apart_h(middle_h + shifts_h, self.usual_h)) - slack_h, 0)
        return np.asarray(np.nan_to_num(np.minimum((away_h / _SPREAD_H) ** 2, _NIGHT_WORK_CHI_SQUARED)))


def _apart_h(hours: Floats, from_h: Floats | float) -> Floats:
    return np.asarray((hours - from_h + 12) % 24 - 12)
