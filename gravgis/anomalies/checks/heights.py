"""The errors of stations' heights."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding, Severity
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.editions import Edition
from gravgis.standards.levelling import height_error_limit_m


def check_height_errors(stations: pd.DataFrame, edition: Edition, difficult: bool) -> Iterator[Finding]:
    if "height_sd_m" not in stations or stations["height_sd_m"].isna().all():
        return
    error_m, most = stations["height_sd_m"], height_error_limit_m(difficult)
    over = stations["station"][error_m > most]
    lead = Text(
        f"The greatest error of {error_m.count()} of {len(stations)} heights is {error_m.max():.3f} m, and the limit "
        f"is {most:g} m.",
        f"{len(stations)} 个点中 {error_m.count()} 个给出了高程中误差，最大为 {error_m.max():.3f} m，限差 {most:g} m。",
    )
    advice = Text(f"Measure these again: {name_some(over)}.", f"请重测：{name_some(over)}。") if len(over) else ""
    severity: Severity = "fail" if len(over) else "pass"
    yield Finding(
        "height_error",
        severity,
        name_all(over) or "all",
        joined(lead, advice),
        error_m.max(),
        most,
        "m",
        edition.cite("height"),
    )
