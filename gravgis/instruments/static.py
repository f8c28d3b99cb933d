"""The static test: a meter's drift at rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_some
from gravgis.reduction.meters import Meter
from gravgis.standards import meters as standard
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits
from gravgis.standards.verdicts import Check, judged, source_of

_MISSED_READING_MIN = 1.5 * standard.STATIC_INTERVAL_MIN
_SLOW_PACE_MIN = 1.1 * standard.STATIC_INTERVAL_MIN
_SMOOTHED_OVER = 5  # half hours, so that reading noise of half the nominal precision is 4.5 σ inside it
_AGAIN = Text("Repeat the test.", "请重新试验。")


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


def check_static(
    tested: pd.DataFrame, readings: pd.DataFrame, meters: Mapping[str, Meter], limits: Limits
) -> Iterator[Finding]:
    """The subject of a failure names the meters that fail."""
    named = tested.set_index("meter")
    yield from _check_duration(named["elapsed_h"], limits)
    if source_of("static_duration.scintrex", limits):
        kinds = {name: _is_scintrex(name, meters.get(name, Meter()), own) for name, own in readings.groupby("meter")}
        yield from _check_whole_day(named["elapsed_h"], kinds, limits)
    demand = Text("No half-hourly reading is missed.", "每半小时应读数一次，不得漏读。")
    check = Check("static_interval", demand, _AGAIN, _MISSED_READING_MIN, "min", under=limits)
    yield from check.at_most(named["longest_gap_min"])
    demand = Text("The usual interval between readings is half an hour.", "读数间隔应为半小时。")
    check = Check("static_interval", demand, _AGAIN, _SLOW_PACE_MIN, "min", under=limits)
    yield from check.at_most(readings.groupby("meter")["time_utc"].apply(_usual_gap_min))


def _check_duration(elapsed_h: pd.Series, limits: Limits) -> Iterator[Finding]:
    hours = standard.static_hours(limits)
    if limits.is_national or limits.edition.year == 2000:
        demand = Text(f"A static test lasts {hours} h.", f"静态试验应连续观测 {hours} h。")
        return Check("static_duration", demand, _AGAIN, hours, "h", under=limits).at_least(elapsed_h)
    demand = Text(f"A static test lasts longer than {hours} h.", f"静态试验的连续观测时间应长于 {hours} h。")
    check = Check("static_duration", demand, _AGAIN, hours, "h", under=limits)
    return check.judge(elapsed_h.sort_values(kind="stable"), lambda ordered: ordered <= hours)


def _is_scintrex(name: str, meter: Meter, readings: pd.DataFrame) -> bool | None:
    """None where nothing tells its make. Only a Scintrex's file logs tilts and durations."""
    if meter.type or meter.is_lacoste(name):
        return meter.is_scintrex
    is_logged = readings[["tilt_x_arcsec", "duration_s"]].notna().to_numpy().any()
    return True if is_logged or Meter(type=name).is_scintrex else None


def _check_whole_day(elapsed_h: pd.Series, is_scintrex: Mapping[str, bool | None], limits: Limits) -> Iterator[Finding]:
    key, hours = "static_duration.scintrex", standard.SCINTREX_STATIC_H
    demand = Text(f"A CG-5 or CG-6 is tested for {hours} h.", f"CG-5、CG-6 型仪器应静态测试 {hours} h。")
    bound = [name for name, is_one in is_scintrex.items() if is_one]
    yield from Check(key, demand, _AGAIN, hours, "h", under=limits).at_least(elapsed_h[bound])
    if names := name_some(name for name, is_one in is_scintrex.items() if is_one is None and elapsed_h[name] < hours):
        lacking = Text(
            f"Not checked for {names}, whose test was shorter: give the type in `meters`.",
            f"{names} 的试验时间不足此数且类型不明，未予检查：请在 `meters` 中给出仪器类型。",
        )
        yield judged(key, "unchecked", names, joined(demand, lacking), under=limits)


def _usual_gap_min(times: pd.Series) -> float:
    """The median by time, so that the short gaps within a set of readings do not count for much."""
    gaps_min = np.sort(times.diff().dropna() / pd.Timedelta(minutes=1))
    return float(gaps_min[np.searchsorted(gaps_min.cumsum(), gaps_min.sum() / 2)])


def check_linearity(curve: pd.DataFrame) -> Iterator[Finding]:
    """Of the curve's shape, not of the noise of single readings."""
    smoothed_mgal = curve.groupby("meter")["departure_mgal"].rolling(_SMOOTHED_OVER).mean()
    demand = Text(
        f"The drift, averaged over {_SMOOTHED_OVER} half hours, stays within the nominal {METER_PRECISION_MGAL} mGal "
        "of a straight line.",
        f"零漂曲线（{_SMOOTHED_OVER} 点滑动平均）偏离直线不宜超过标称精度 {METER_PRECISION_MGAL} mGal。",
    )
    remedy = Text(
        "Check the time zone, then look for a tare or a change of temperature.",
        "请核对时区，并检查有无突跳或温度变化。",
    )
    check = Check("static_linearity", demand, remedy, METER_PRECISION_MGAL, "mGal")
    return check.at_most(smoothed_mgal.abs().groupby("meter").max())
