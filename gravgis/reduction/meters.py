"""From a meter's own units to milligals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.arrays import Flags, Floats
from gravgis.errors import InputError
from gravgis.text import Text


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


@dataclass(frozen=True)
class Meter:
    scale: float | None = None  # None: not calibrated
    counter_table: CounterTable | None = None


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
