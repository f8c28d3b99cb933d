"""From a meter's own units to milligals."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text


@dataclass(frozen=True, eq=False)
class CounterTable:
    """A LaCoste & Romberg maker's table. A `doubtful` interval does not lead to the next row's value."""

    file: str
    counter: Floats
    value_mgal: Floats
    factor: Floats
    doubtful: Flags

    def to_mgal(self, reading: Floats) -> Floats:
        """g = F1 + (R − R1) F2 with R1 the row at or below R (GB/T 20256-2006 C.10); NaN off the table."""
        row = np.searchsorted(self.counter, reading, side="right") - 1
        top = 2 * self.counter[-1] - self.counter[-2]
        usable = (row >= 0) & (reading < top) & ~self.doubtful[row]
        return np.where(usable, self.value_mgal[row] + (reading - self.counter[row]) * self.factor[row], np.nan)


def unrounded_values_mgal(counter: Floats, printed_mgal: Floats, factor: Floats) -> Floats:
    """A table's values with the digits that the maker rounded away, recovered by summing its factors.

    Values printed to 0.01 mGal would put a step of up to that into every difference across a row.
    A value that is further from the sum than rounding explains is kept as printed.
    """
    last_digit_mgal = 0.01 if np.allclose(printed_mgal, printed_mgal.round(2), rtol=0, atol=1e-7) else 0.001
    values_mgal = printed_mgal.copy()
    for row in range(1, len(counter)):
        summed_mgal = values_mgal[row - 1] + (counter[row] - counter[row - 1]) * factor[row - 1]
        if abs(summed_mgal - printed_mgal[row]) <= last_digit_mgal + 1e-7:
            values_mgal[row] = summed_mgal
    return values_mgal


EVENTS = {"calibration": "标定", "recheck": "检测", "check": "检验", "test": "试验", "repair": "修理"}


class Event(NamedTuple):
    """A dated row of the meters table. Its `kind` is one of `EVENTS`; a figure that it lacks is NaN."""

    day: date
    kind: str
    passes: bool
    scale: float
    drift_mgal_h: float
    reading_range: tuple[float, float]
    after_table: bool | None = None  # whether its scale is for readings that went through a counter table


def in_order(event: Event) -> tuple[date, bool]:
    """A calibration on the day of a repair follows it."""
    return event.day, event.kind != "repair"


class ClockShift(NamedTuple):
    """A row of the meters table that shifts some of a meter's times: in a `file`, or between two as written."""

    offset_h: float
    file: str
    first: datetime | None
    last: datetime | None
    row: int
    is_meters_own: bool = False  # it stands beside a dated event, so it holds on every day


@dataclass(frozen=True)
class Meter:
    scale: float | None = None  # None: not calibrated
    counter_table: CounterTable | None = None
    clock_offset_h: float | None = None  # added to its times
    type: str = ""
    calibrated_range: tuple[float, float] = (np.nan, np.nan)  # of readings
    history: tuple[Event, ...] = ()  # in order of date
    clock_shifts: tuple[ClockShift, ...] = ()  # each in place of `clock_offset_h`
    calibrated_on: date | None = None  # of `scale`, if `on` took that from the history

    def on(self, day: date) -> Meter:
        """With the last calibration up to that day; else with its undated scale, or else its first."""
        passed = [event for event in self.history if event.kind == "calibration" and event.passes]
        usable = [event for event in passed if event.day <= day][-1:] or passed[: self.scale is None]
        if not usable:
            return self
        return replace(
            self, scale=usable[0].scale, calibrated_range=usable[0].reading_range, calibrated_on=usable[0].day
        )

    @property
    def is_scintrex(self) -> bool:
        return bool(re.match(r"(scintrex)?\W*cg", self.type, re.IGNORECASE))

    def lacoste_model(self, name: str) -> str:
        """G, D, or "" for another make."""
        is_d = any(re.match(r"(lcr|l&r)?\W*d", text, re.IGNORECASE) for text in (self.type, name))
        return ("D" if is_d else "G") if self.is_lacoste(name) else ""

    def lacks_counter_table(self, name: str) -> bool:
        """A factor far from 1 stands in for the table."""
        return self.is_lacoste(name) and self.counter_table is None and abs((self.scale or 1) - 1) < 0.003

    def is_lacoste(self, name: str) -> bool:
        """By its stated type, else by its counter table or a name such as G570."""
        if self.type:
            return bool(re.match(r"lcr|lacoste|l&r|[gd]$", self.type, re.IGNORECASE))
        return self.counter_table is not None or bool(re.fullmatch(r"(LCR)?-?[GD]-?\d+", name, re.IGNORECASE))


def as_first_used(meters: Mapping[str, Meter], readings: pd.DataFrame, days: pd.Series) -> dict[str, Meter]:
    """Each meter with the calibration that it had on the day of its first reading."""
    return {name: meter.on(days[readings["meter"] == name].min().date()) for name, meter in meters.items()}


def scaled_readings_mgal(readings: pd.DataFrame, meters: Mapping[str, Meter]) -> Floats:
    """R C of GB/T 17944-2018 eq. 7, after the counter table where the meter has one."""
    scaled = np.empty(len(readings))
    for name, rows in readings.groupby("meter").indices.items():
        meter = meters.get(name, Meter())
        values = readings["reading"].to_numpy()[rows]
        if meter.counter_table is not None:
            values = meter.counter_table.to_mgal(values)
            if np.isnan(values).any():
                stray = readings.iloc[rows[np.isnan(values).argmax()]]
                cause = Text(
                    f"{stray['reading']} is outside the counter table of {name}, or the table's rows around "
                    f"it do not follow from each other. Check the reading and {meter.counter_table.file}.",
                    f"{stray['reading']} 超出 {name} 格值表的范围，或格值表在该处前后不衔接。"
                    f"请检查读数和 {meter.counter_table.file}。",
                )
                raise InputError(cause, file=stray["file"], row=int(stray["row"]), column="reading")
        scaled[rows] = values * (meter.scale or 1.0)
    return scaled
