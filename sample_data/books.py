"""What a meter reads at its set-ups."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.reduction.corrections import normal_pressure_hpa
from gravgis.reduction.tide import tide_correction_mgal

_SHORTEST_NIGHT_H = 8


@dataclass(frozen=True)
class Meter:
    name: str
    scale: float
    zero_mgal: float
    drift_mgal_h: float  # on the move; it drifts half as fast at rest


def field_book(random: np.random.Generator, meter: Meter, setups: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """Three readings under each set-up's index, with every effect that the reduction takes out, and noise."""
    book = setups.join(stations, on="station")
    hours = ((book["time"] - book["time"].min()) / pd.Timedelta(hours=1)).to_numpy()
    weather_hpa = 6 * np.sin(hours / 24)
    book["pressure_hpa"] = (normal_pressure_hpa(book["height_m"].to_numpy()) + weather_hpa).round(1)
    book["instrument_height_m"] = random.uniform(0.19, 0.27, len(book)).round(3)
    felt_mgal = book["gravity_mgal"] - 0.3086 * book["instrument_height_m"] - 0.0003 * weather_hpa
    book["felt_mgal"] = felt_mgal + _drift_mgal(random, meter, hours) + random.normal(0, 0.003, len(book))
    book = book.loc[book.index.repeat(3)]
    book["time"] += pd.to_timedelta(np.arange(len(book)) % 3, unit="min")
    book["felt_mgal"] -= tide_correction_mgal(book["lon"].to_numpy(), book["lat"].to_numpy(), book["time"])
    book["reading"] = (book["felt_mgal"] - meter.zero_mgal) / meter.scale + random.uniform(-0.0015, 0.0015, len(book))
    book["time"] = book["time"].dt.strftime("%Y-%m-%d %H:%M")
    return book[["meter", "station", "time", "reading", "instrument_height_m", "pressure_hpa"]]


def _drift_mgal(random: np.random.Generator, meter: Meter, hours: Floats) -> Floats:
    """Steady, with a small jump on each journey and a greater one each night."""
    steps_h = np.diff(hours, prepend=0)
    is_night = steps_h >= _SHORTEST_NIGHT_H
    steady_mgal = meter.drift_mgal_h * np.where(is_night, steps_h / 2, steps_h)
    return np.asarray(np.cumsum(steady_mgal + random.normal(0, np.where(is_night, 0.03, 0.004))))
