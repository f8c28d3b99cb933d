"""The dynamic test and the consistency between meters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.adjustment.names import DASH, segment_names
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.reduction.observations import Observed
from gravgis.standards import meters as standard
from gravgis.standards.derived import consistency_limit_mgal
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits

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


class _MeterRule(NamedTuple):
    rule: Rule
    column: str  # of `meter_precision`
    is_least: bool


def _meter_rules(limits: Limits) -> Iterator[_MeterRule]:
    clause = standard.cite("dynamic", limits)

    def layout(column: str, least: int, unit: str, en: str, zh: str) -> _MeterRule:
        demand = Text(en.format(least), zh.format(least))
        return _MeterRule(Rule("dynamic_layout", clause, demand, _AGAIN, least, unit), column, is_least=True)

    yield layout(
        "span_mgal",
        standard.DYNAMIC_DIFFERENCE_MGAL,
        "mGal",
        "The site spans {} mGal.",
        "试验场地的段差不小于 {} mGal。",
    )
    yield layout(
        "rounds", standard.DYNAMIC_ROUNDS, "", "Each segment has {} rounds out and back.", "每个测段不少于 {} 个往返。"
    )
    if limits.is_national:
        yield layout("stations", standard.DYNAMIC_STATIONS, "", "The site has {} stations.", "试验场地不少于 {} 个点。")
        yield layout(
            "shortest_round_h", standard.DYNAMIC_ROUND_H, "h", "A round lasts {} h or more.", "每测回不少于 {} h。"
        )
        column, most = "precision_mgal", METER_PRECISION_MGAL
        demand = Text(
            f"The dynamic precision is within the nominal {most} mGal.", f"动态观测精度应达到标称精度 {most} mGal。"
        )
    else:
        column, most = "error_mgal", limits.connection_error_mgal
        demand = Text(
            f"Each meter's connection error is within {most} mGal.", f"各台仪器的联测中误差应优于 {most} mGal。"
        )
    yield _MeterRule(Rule("dynamic_error", clause, demand, _UNFIT, most, "mGal"), column, is_least=False)


def passes(meters: pd.DataFrame, limits: Limits) -> pd.Series:
    """A meter that lacks a figure does not pass."""
    passing = pd.Series(True, meters.index)
    for rule, column, is_least in _meter_rules(limits):
        passing &= meters[column] >= rule.limit if is_least else meters[column] <= rule.limit
    return passing


def check_meters(meters: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    for rule, column, is_least in _meter_rules(limits):
        yield from (rule.at_least if is_least else rule.at_most)(meters[column])


def check_consistency(table: pd.DataFrame, segments: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if segments["meter"].nunique() > 1:
        is_shared = segment_names(segments, DASH).duplicated(keep=False).groupby(segments["meter"].to_numpy()).any()
        demand = Text("The meters observe the same segments.", "各台仪器应观测相同的测段。")
        yield from Rule("consistency", standard.cite("consistency", limits), demand, _AGAIN).never(~is_shared)
    for most in table["limit_mgal"].unique():
        demand = Text(f"The meters agree within {most:g} mGal.", f"仪器间一致性中误差应优于 {most:g} mGal。")
        rule = Rule("consistency", standard.cite("consistency", limits), demand, _UNFIT, most, "mGal")
        yield from rule.at_most(table["consistency_mgal"])
