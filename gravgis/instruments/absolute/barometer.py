"""Which of a session's pressures can be believed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.reduction.corrections import GREATEST_WEATHER_HPA, normal_pressure_hpa
from gravgis.standards.verdicts import judged

_LEAST_PRESSURE_HPA = 300  # a meter without a barometer writes about 0
_LONGEST_CALM_H = 6  # the air's own tide moves a barometer in that time


@dataclass(frozen=True, eq=False)
class Barometer:
    """`pressure_hpa` has its gaps bridged, or is all NaN. The pressures of `misfit_sets` count as gaps."""

    pressure_hpa: pd.Series
    misfit_sets: pd.Series
    constant_hpa: float | None  # where it never changes
    span_h: float


def sift_pressures(observed: pd.DataFrame, is_valid: pd.Series, height_m: float) -> Barometer:
    """If most pressures misfit, the height is as much in doubt as they are.

    Rows that are not valid have a say only where the others state no pressure at all.
    """
    stated_hpa, normal_hpa = observed["pressure_hpa"], float(normal_pressure_hpa(np.array(height_m)))
    if stated_hpa[is_valid].notna().any():
        stated_hpa = stated_hpa.where(is_valid)
    live_hpa = stated_hpa[stated_hpa >= _LEAST_PRESSURE_HPA]
    fits = (stated_hpa - normal_hpa).abs() <= GREATEST_WEATHER_HPA
    if 2 * fits.sum() < len(live_hpa):
        cause = Text(
            f"the pressures do not fit this height: they are about {live_hpa.median():.0f} hPa, and {normal_hpa:.0f} "
            f"is normal at {height_m:g} m. Check both.",
            f"气压与该高程不符：观测值约为 {live_hpa.median():.0f} hPa，而高程 {height_m:g} m 处的标准气压为 "
            f"{normal_hpa:.0f} hPa。请核对二者。",
        )
        raise InputError(cause, file="`height`")
    sound_hpa, times = stated_hpa[fits], observed["time_utc"][fits]
    return Barometer(
        pressure_hpa=stated_hpa.where(fits).interpolate(limit_direction="both"),
        misfit_sets=observed["set"][stated_hpa.notna() & ~fits & fits.any()],
        constant_hpa=float(sound_hpa.iloc[0]) if sound_hpa.nunique() == 1 else None,
        span_h=(times.max() - times.min()) / pd.Timedelta(hours=1) if fits.any() else 0.0,
    )


def check_barometer(station: str, barometer: Barometer) -> Iterator[Finding]:
    """For pressures that were used. One reading may serve a short session."""
    if names := name_some(barometer.misfit_sets):
        message = Text(
            f"The pressure in these sets is impossible at this height, so that of their neighbours was used: {names}.",
            f"以下各组的气压在该高程不可能出现，已改用相邻观测的气压：{names}。",
        )
        yield judged("pressure_unusable", "noted", station, message)
    if barometer.constant_hpa and barometer.span_h > _LONGEST_CALM_H:
        message = Text(
            f"The pressure is {barometer.constant_hpa:g} hPa for all of {barometer.span_h:.0f} h, so it may be a "
            "placeholder. It was corrected for as given, at 3 µGal for every 10 hPa. Check the barometer.",
            f"{barometer.span_h:.0f} h 内气压始终为 {barometer.constant_hpa:g} hPa，可能是占位值。现已按该值改正"
            "（每 10 hPa 为 3 µGal），请检查气压计。",
        )
        yield judged("pressure_placeholder", "noted", station, message)
