"""The static test: a meter's drift at rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, name_some
from gravgis.reduction.meters import Meter
from gravgis.standards import meters as standard
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits

_MISSED_READING_MIN = 1.5 * standard.STATIC_INTERVAL_MIN


def drift_curves(readings: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each meter, and its curve: the mean of each half hour, and its departure from the fitted line."""
    rows, curves = [], []
    for meter, own in readings.groupby("meter", sort=False):
        hours = (own["time_utc"] - own["time_utc"].iloc[0]) / pd.Timedelta(hours=1)
        bins = (hours * 60 / standard.STATIC_INTERVAL_MIN).round()
        if own["station"].nunique() > 1 or bins.nunique() < 3:
            stations = name_some(own["station"])
            cause = Text(
                f"a static test needs an hour or more on one station, but {meter} spent {hours.max():.1f} h on "
                f"{stations}.",
                f"静态试验应在同一测点连续观测，而仪器 {meter} 在 {stations} 共观测 {hours.max():.1f} h。",
            )
            raise InputError(cause, file=own["file"].iloc[0])
        curve = pd.DataFrame({"elapsed_h": hours, "change_mgal": own["reduced_mgal"]}).groupby(bins).mean()
        curve["change_mgal"] -= curve["change_mgal"].iloc[0]
        line = np.polyfit(curve["elapsed_h"], curve["change_mgal"], 1)
        departure_mgal = curve["change_mgal"] - np.polyval(line, curve["elapsed_h"])
        curves.append(curve.assign(departure_mgal=departure_mgal, meter=meter)[["meter", *curve, "departure_mgal"]])
        rows.append(
            {
                "meter": meter,
                "start_utc": own["time_utc"].iloc[0],
                "readings": len(own),
                "elapsed_h": hours.max(),
                "longest_gap_min": 60 * hours.diff().max(),
                "drift_mgal_h": line[0],
                "rms_departure_mgal": np.sqrt((departure_mgal**2).sum() / (len(curve) - 2)),
                "greatest_departure_mgal": departure_mgal.abs().max(),
            }
        )
    return pd.DataFrame(rows), pd.concat(curves, ignore_index=True)


def needed_hours(tested: pd.DataFrame, meters: Mapping[str, Meter], limits: Limits) -> pd.Series:
    return tested["meter"].map(lambda name: standard.static_hours(limits, meters.get(name, Meter()).is_scintrex))


def check_static(tested: pd.DataFrame, needed_h: pd.Series, limits: Limits) -> Iterator[Finding]:
    clause, again = standard.cite("static", limits), Text("Repeat the test.", "请重新试验。")
    for hours, some in tested.set_index("meter").groupby(needed_h.to_numpy()):
        demand = Text(f"A static test lasts {hours} h.", f"静态试验应连续观测 {hours} h。")
        yield from Rule("static_duration", clause, demand, again, hours, "h").at_least(some["elapsed_h"])
    named = tested.set_index("meter")
    demand = Text("A reading is taken every half hour.", "每半小时应读数一次。")
    yield from Rule("static_interval", clause, demand, again, _MISSED_READING_MIN, "min").at_most(
        named["longest_gap_min"]
    )
    demand = Text(
        f"The drift stays within the nominal {METER_PRECISION_MGAL} mGal of a straight line; the standard sets no "
        "figure.",
        f"零漂曲线偏离直线不宜超过标称精度 {METER_PRECISION_MGAL} mGal（规范未规定限差）。",
    )
    remedy = Text(
        "Check the time zone, then look for a tare or a change of temperature.",
        "请核对时区，并检查有无突跳或温度变化。",
    )
    rule = Rule("static_linearity", clause, demand, remedy, METER_PRECISION_MGAL, "mGal", "warning")
    yield from rule.at_most(named["greatest_departure_mgal"])


def passes(tested: pd.DataFrame, needed_h: pd.Series) -> pd.Series:
    return (tested["elapsed_h"] >= needed_h - 1e-9) & (tested["longest_gap_min"] <= _MISSED_READING_MIN + 1e-9)
