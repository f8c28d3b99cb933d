"""Findings on lines."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, name_all, name_some
from gravgis.network.equations import NOMINAL_DIFFERENCE_SD_MGAL
from gravgis.reduction.drift import has_comparable_drift
from gravgis.standards.derived import misclosure_limit_mgal
from gravgis.standards.orders import Limits, station_order

_GREATEST_DRIFT_MGAL_H = 0.1  # of a sound meter, when no other line says what is usual
_DRIFT_CHANGE_MGAL_H = 0.02  # of a sound meter, from one line to another


def check_lines(lines: pd.DataFrame, sheets: pd.DataFrame, stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    lines = lines.set_index("line")
    closing = lines[lines["kind"] != "open"]
    yield from _check_closure(lines, limits)
    yield from Rule(
        "closing_time",
        limits.cite("closing_time"),
        Text(f"A line closes within {limits.closing_time_h:g} h.", f"测线应在 {limits.closing_time_h:g} h 内闭合。"),
        Text("Re-observe them as shorter lines.", "请分为较短的测线重测。"),
        limits.closing_time_h,
        "h",
    ).at_most(lines["duration_h"][(lines["kind"] != "open") | (lines["duration_h"] > limits.closing_time_h)])
    yield from _check_rests(sheets, limits)
    yield from _check_drifts(closing, limits)
    if limits.is_national or limits.most_new_points:
        yield from _check_routes(sheets[sheets["line"].isin(closing.index)], stations, limits)


def _check_closure(lines: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    demand = Text("A line returns to its start or joins two control stations.", "测线应闭合或附合。")
    is_open, no_drift = lines["kind"] == "open", lines["usual_drift_mgal_h"].isna()
    if (is_open & no_drift).any():
        remedy = Text(
            "Their meters have no other line, so their drift is not corrected. Re-observe them.",
            "该仪器没有其他测线，未作零漂改正，请重测。",
        )
        yield from Rule("line_open", limits.cite("line_closure"), demand, remedy).never(is_open[no_drift])
    remedy = Text(
        "They were kept, with the drift of the meter's other lines.", "已予保留，并采用该仪器其他测线的零漂率。"
    )
    yield from Rule("line_open", limits.cite("line_closure"), demand, remedy, severity="warning").never(
        is_open[~no_drift]
    )


def _check_rests(sheets: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """A book cannot tell a long drive from a stop that nobody observed, so this only warns."""
    rest_h = limits.rest_h
    longest_h = sheets.groupby("line", sort=False)["moving_h"].diff().groupby(sheets["line"], sort=False).max()
    yield from Rule(
        "rest_unobserved",
        limits.cite("rest"),
        Text(
            f"A meter that stands for {rest_h:g} h is read before and after.",
            f"仪器静置 {rest_h:g} h 以上时，静置前后均应读数。",
        ),
        Text(
            "That many hours pass between two stations: if the meter stood still, re-observe there.",
            "以上为相邻两点的间隔小时数；若仪器曾静置，请重测该测段。",
        ),
        rest_h,
        "h",
        "warning",
    ).judge(longest_h.sort_values(ascending=False, kind="stable"), lambda hours: hours >= rest_h - 1e-9)


def _check_drifts(lines: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """Eq. 8 turns any misclosure into drift, so a tare or a wrong control value may show only here."""
    comparable = has_comparable_drift(lines)
    excess = (lines["misclosure_mgal"] - lines["usual_drift_mgal_h"].where(comparable, 0.0) * lines["moving_h"]).abs()
    allowed = misclosure_limit_mgal(NOMINAL_DIFFERENCE_SD_MGAL, lines["setups"] - lines["rests"] - 1)
    allowed += np.where(comparable, _DRIFT_CHANGE_MGAL_H, _GREATEST_DRIFT_MGAL_H) * lines["moving_h"]
    odd = lines.loc[(excess / allowed)[excess > allowed].sort_values(ascending=False).index]
    if len(odd):
        listed = name_some(
            (f"{line.Index} ({line.misclosure_mgal:+.3f} mGal / {line.moving_h:.1f} h)" for line in odd.itertuples()), 5
        )
        message = Text(
            f"More misclosure than drift explains: {listed}. Look for a tare, a misreading at either end, a wrong "
            "clock or a wrong control value.",
            f"以下测线的闭合差超出零漂所能解释的范围：{listed}。请检查是否掉格、起闭点读数有误、时钟有误或控制点重力值有误。",
        )
        worst, clause = odd.index[0], limits.cite("drift")
        yield Finding(
            "line_drift", "warning", name_all(odd.index), message, excess[worst], allowed[worst], "mGal", clause
        )


def _check_routes(sheets: pd.DataFrame, stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    paths = {
        name: [station for station, _ in groupby(on)] for name, on in sheets.groupby("line", sort=False)["station"]
    }
    symmetric = pd.Series({name: path == path[::-1] for name, path in paths.items()}, dtype=bool)
    if limits.is_national:
        demand = Text("A line goes out and back the same way.", "联测应采用往返对称观测。")
        remedy = Text("Re-observe them as A-B-C-B-A.", "请按 A—B—C—B—A 重测。")
        yield from Rule("line_symmetry", limits.cite("line_closure"), demand, remedy, severity="warning").never(
            ~symmetric
        )
        return
    # In difficult areas a second-order line may take in dense points as well (7.1.2 e).
    dense = stations.reindex(columns=["order"])["order"].astype("string").fillna("").map(station_order) == "dense"
    new = set(stations.index[~stations["is_control"] & ~(dense & limits.difficult)])
    counts = pd.Series({name: len(new.intersection(path)) for name, path in paths.items()}, dtype=int)
    remedy = Text("Re-observe them as shorter lines.", "请分为较短的测线重测。")
    demand = Text(
        f"A line has at most {limits.most_new_points} new second-order points.",
        f"每条测线的待测二等点不多于 {limits.most_new_points} 个。",
    )
    yield from Rule("new_points", limits.cite("new_points"), demand, remedy, limits.most_new_points, "points").at_most(
        counts
    )
    if limits.most_spur_points:
        spurs = [name for name, path in paths.items() if symmetric[name] and path[len(path) // 2] in new]
        demand = Text(
            f"A spur has at most {limits.most_spur_points} new second-order points.",
            f"支测路线的二等点不多于 {limits.most_spur_points} 个。",
        )
        rule = Rule(
            "spur_points", limits.cite("new_points"), demand, remedy, limits.most_spur_points, "points", "warning"
        )
        yield from rule.at_most(counts[spurs])
