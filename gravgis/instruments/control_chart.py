"""Whether a meter's scale and drift keep to what its earlier values lead one to expect."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.reduction.meters import Meter
from gravgis.standards.verdicts import Check

CHARTED = ("scale", "drift_mgal_h")

_LEAST_EARLIER = 4
_FALSE_ALARMS = 0.02  # of registers of sound meters


def control_chart(meters: Mapping[str, Meter], day: date) -> pd.DataFrame:
    """Each recorded scale and drift, with limits from the fifth value on. A repair starts a new series."""
    rows = [
        (
            name,
            term,
            sum(e.kind == "repair" and e.day <= event.day for e in meter.history),
            event.day,
            getattr(event, term),
        )
        for name, meter in meters.items()
        for term in CHARTED
        for event in meter.history
        if event.day <= day
    ]
    chart = pd.DataFrame(rows, columns=["meter", "term", "repairs", "date", "recorded"])
    chart = chart.astype({"date": "datetime64[s]", "recorded": float}).dropna().reset_index(drop=True)
    series = chart.groupby(["meter", "term", "repairs"])["recorded"]
    chance = _FALSE_ALARMS / max((series.cumcount() >= _LEAST_EARLIER).sum(), 1)
    limits = np.full((len(chart), 2), np.nan)
    for _, values in series:
        limits[values.index] = list(_predicted(values, chance))
    lower, upper = limits.T
    is_in = chart["recorded"].between(lower, upper).astype("boolean").where(~np.isnan(lower))
    return chart.assign(lower_limit=lower, upper_limit=upper, passes=is_in)


def _predicted(values: pd.Series, chance: float) -> Iterator[tuple[float, float]]:
    """Student's prediction interval for each value, from the earlier ones that kept within theirs."""
    earlier: list[float] = []
    for value in values:
        centre, reach, count = np.nan, np.nan, len(earlier)
        if count >= _LEAST_EARLIER and np.ptp(earlier) > 0:
            centre = float(np.mean(earlier))
            reach = stdtrit(count - 1, 1 - chance / 2) * np.std(earlier, ddof=1) * np.sqrt(1 + 1 / count)
        yield centre - reach, centre + reach
        if not abs(value - centre) > reach:
            earlier.append(value)


def check_chart(chart: pd.DataFrame) -> Iterator[Finding]:
    judged = chart.dropna(subset="passes")
    names = [f"{row.meter} {row.term} {row.date:%Y-%m-%d}" for row in judged.itertuples()]
    demand = Text("Scale and drift stay within their control limits.", "比例因子和零漂率宜处于控制限内。")
    remedy = Text("Find the cause, and shorten the time between checks.", "请查明原因，并缩短确认间隔。")
    terms = tuple(map(Text, CHARTED, ("比例因子", "零漂率")))
    return Check("meter_unstable", demand, remedy, own_words=terms).never(~judged["passes"].set_axis(names))
