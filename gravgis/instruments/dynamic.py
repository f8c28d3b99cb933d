"""The dynamic test and the consistency between meters."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtri

from gravgis.adjustment.names import DASH, segment_names
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.instruments.rounds import check_symmetry
from gravgis.reduction.observations import Observed
from gravgis.reduction.segments import one_way_lines
from gravgis.standards import meters as standard
from gravgis.standards.derived import consistency_limit_mgal
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits
from gravgis.standards.verdicts import Check

# How often sound meters of just the nominal precision would draw a warning, and a failure, in one test.
_WARNING_CHANCE, _FAILURE_CHANCE = 0.02, 1e-4
_INDEPENDENT_SHARE = 2 / 3  # of the degrees of freedom: neighbouring segments share a station, so correlate by −½
_AGAIN = Text("Repeat the test.", "请重新试验。")
_UNFIT = Text("Adjust or calibrate the meter, and test it again.", "请调整或标定仪器后重新试验。")


def _pooled_mgal(results: pd.DataFrame) -> float:
    """√([vv] / (l − n)) over all segments: GB/T 20256-2006 eq. 12 for one meter, and eq. 13 for all."""
    residuals = results["difference_mgal"] - results.groupby("segment")["difference_mgal"].transform("mean")
    freedom = len(results) - results["segment"].nunique()
    return float(np.sqrt((residuals**2).sum() / freedom)) if freedom else np.nan


def meter_precision(observed: Observed, segments: pd.DataFrame) -> pd.DataFrame:
    """By meter, from `by_meter`'s segments."""
    own, sheets = segments.groupby("meter", sort=False), observed.sheets
    spans_mgal = sheets.groupby(["meter", "line"])["corrected_mgal"].agg(np.ptp)
    table = pd.DataFrame(
        {
            "start_utc": observed.lines.groupby("meter")["start_utc"].min(),
            "stations": sheets.groupby("meter")["station"].nunique(),
            "span_mgal": spans_mgal.groupby("meter").max(),
            "rounds": own["differences"].min(),
            "shortest_round_h": observed.lines.groupby("meter")["duration_h"].min(),
            "drift_mgal_h": observed.lines.groupby("meter")["drift_mgal_h"].mean(),
            "error_mgal": own["error_mgal"].max(),
            "precision_mgal": {meter: _pooled_mgal(some) for meter, some in observed.results.groupby("meter")},
        }
    )
    is_linear = own["spread_mgal"].max().reindex(table.index) <= standard.LINEAR_SPREAD * table["precision_mgal"]
    return table.assign(is_linear=is_linear.astype("boolean").where(table["precision_mgal"].notna())).rename_axis(
        "meter"
    )


def consistency(observed: Observed, segments: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """GB/T 17944-2018 eq. 3 for each segment, or GB/T 20256-2006 eq. 13 for the site. Empty for one meter."""
    grouped = segments.groupby(segment_names(segments, DASH).to_numpy(), sort=False)["difference_mgal"]
    table = grouped.agg(meters="size", difference_mgal="mean", consistency_mgal="std").query("meters > 1")
    if limits.is_national and len(table):
        site = {"meters": segments["meter"].nunique(), "consistency_mgal": _pooled_mgal(observed.results)}
        table = pd.DataFrame([site], index=["*"])
    limit_mgal = consistency_limit_mgal(limits)
    return table.assign(limit_mgal=limit_mgal, passes=table["consistency_mgal"] <= limit_mgal).rename_axis("subject")


def check_meters(meters: pd.DataFrame, observed: Observed, limits: Limits) -> Iterator[Finding]:
    """`meters` is from `meter_precision`. The subject of a failure names the meters that fail."""
    yield from _check_layout(meters, limits)
    owners = observed.lines.set_index("line")["meter"]
    yield from check_symmetry("dynamic_layout.symmetry", one_way_lines(observed.sheets).groupby(owners).any(), limits)
    if limits.is_national:
        yield from _check_precision(meters["precision_mgal"], observed.results)
        return
    most = limits.connection_error_mgal
    demand = Text(f"Each meter's connection error is within {most} mGal.", f"各台仪器的联测中误差应优于 {most} mGal。")
    yield from Check("dynamic_error", demand, _UNFIT, most, "mGal", under=limits).at_most(meters["error_mgal"])


def _check_layout(meters: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    least = standard.DYNAMIC_DIFFERENCE_MGAL
    demand = Text(f"The site spans {least} mGal.", f"试验场地的段差不小于 {least} mGal。")
    yield from Check("dynamic_layout.span", demand, _AGAIN, least, "mGal", under=limits).at_least(meters["span_mgal"])
    least = standard.DYNAMIC_ROUNDS
    demand = Text(f"Each segment has {least} rounds out and back.", f"每个测段不少于 {least} 个往返。")
    yield from Check("dynamic_layout.rounds", demand, _AGAIN, least, under=limits).at_least(meters["rounds"])
    if not limits.is_national:
        return
    least = standard.DYNAMIC_STATIONS
    demand = Text(f"The site has {least} stations.", f"试验场地不少于 {least} 个点。")
    yield from Check("dynamic_layout.stations", demand, _AGAIN, least, under=limits).at_least(meters["stations"])
    least = standard.DYNAMIC_ROUND_H
    demand = Text(f"A round lasts {least} h or more.", f"每测回不少于 {least} h。")
    check = Check("dynamic_layout.duration", demand, _AGAIN, least, "h", under=limits)
    yield from check.at_least(meters["shortest_round_h"])


def _check_precision(precision_mgal: pd.Series, results: pd.DataFrame) -> Iterator[Finding]:
    """Eq. 12 has no limit, so it is held to the nominal precision by a χ² test, at the fewest degrees of freedom."""
    segments = results.groupby("meter")["segment"]
    freedom = _INDEPENDENT_SHARE * (segments.size() - segments.nunique()).where(lambda counts: counts > 0).min()
    warning_mgal, failure_mgal = (
        round(METER_PRECISION_MGAL * float(np.sqrt(chdtri(freedom, chance / len(precision_mgal)) / freedom)), 4)
        for chance in (_WARNING_CHANCE, _FAILURE_CHANCE)
    )
    is_sure = bool((precision_mgal > failure_mgal).any())
    most = failure_mgal if is_sure else warning_mgal
    demand = Text(
        f"A meter of the nominal {METER_PRECISION_MGAL} mGal shows a dynamic precision within {most} mGal here.",
        f"标称精度为 {METER_PRECISION_MGAL} mGal 的仪器，本次试验的动态观测精度应在 {most} mGal 以内。",
    )
    return Check("dynamic_error.nominal", demand, _UNFIT, most, "mGal", is_sure=is_sure).at_most(precision_mgal)


def check_consistency(table: pd.DataFrame, segments: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if len(meters := pd.Index(segments["meter"].unique())) > 1:
        names = segment_names(segments, DASH)
        compared = segments["meter"][names == names.value_counts().idxmax()]
        demand = Text("All meters observe one segment in common.", "各台仪器应观测相同的测段。")
        yield from Check("consistency", demand, _AGAIN, under=limits).never(pd.Series(~meters.isin(compared), meters))
    most = consistency_limit_mgal(limits)
    demand = Text(f"The meters agree within {most:g} mGal.", f"仪器间一致性中误差应优于 {most:g} mGal。")
    measured_mgal = table["consistency_mgal"].rename({"*": ", ".join(meters)})  # of the whole site
    yield from Check("consistency", demand, _UNFIT, most, "mGal", under=limits).at_most(measured_mgal)
