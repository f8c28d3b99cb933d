"""Findings on how lines were run."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.adjustment.names import ARROW
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.network.equations import NOMINAL_DIFFERENCE_SD_MGAL
from gravgis.reduction.drift import has_comparable_drift
from gravgis.reduction.lines import NIGHT_H
from gravgis.reduction.segments import one_way_lines
from gravgis.standards.derived import misclosure_limit_mgal
from gravgis.standards.orders import Limits, station_order
from gravgis.standards.verdicts import Check, judged, source_of

_GREATEST_DRIFT_MGAL_H = 0.1  # of a sound meter, when no other line says what is usual
_DRIFT_CHANGE_MGAL_H = 0.02  # of a sound meter, from one line to another
_SLOW_JOURNEY_KM_H = 20.0  # as the crow flies


def check_lines(
    lines: pd.DataFrame, sheets: pd.DataFrame, loops: pd.DataFrame, stations: pd.DataFrame, limits: Limits
) -> Iterator[Finding]:
    """`lines` are indexed by name. `stations` have their `order`."""
    closing = sheets[sheets["line"].isin(lines.index[lines["kind"] != "open"])]
    yield from check_rests(sheets, stations, limits)
    if source_of("line_symmetry", limits):
        yield from _check_symmetry(closing, limits)
    if source_of("new_points", limits):
        yield from _check_new_points(sheets, loops, stations, limits)
    if source_of("line_start", limits):
        yield from _check_starts(closing, stations, limits)


def check_rests(sheets: pd.DataFrame, stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """A book cannot tell a long drive from a stop that nobody observed, unless a night is left over after the drive."""
    rest_h, on_line = limits.rest_h, sheets["line"]
    steps_h = sheets.groupby("line", sort=False)["moving_h"].diff()
    lon, lat = stations.reindex(sheets["station"])[["lon", "lat"]].to_numpy(dtype=float).T
    drive_h = distance_km(lon, lat, np.roll(lon, 1), np.roll(lat, 1)) / _SLOW_JOURNEY_KM_H
    has_rested = ((steps_h - drive_h >= NIGHT_H) & (not limits.difficult)).groupby(on_line, sort=False).any()
    longest_h = steps_h.groupby(on_line, sort=False).max().sort_values(ascending=False, kind="stable")
    demand = Text(
        f"A meter that stands for {rest_h:g} h is read before and after.",
        f"仪器静置 {rest_h:g} h 以上时，静置前后均应读数。",
    )
    remedies = {
        True: Text(
            "That many hours pass between two stations, a night more than the journey takes. Re-observe there.",
            "以上为相邻两点的间隔小时数，比路途所需多出一夜。请重测该测段。",
        ),
        False: Text(
            "That many hours pass between two stations: if the meter stood still, re-observe there.",
            "以上为相邻两点的间隔小时数；若仪器曾静置，请重测该测段。",
        ),
    }
    for is_sure, hours in longest_h.groupby(has_rested):
        if hours.iloc[0] >= rest_h - 1e-9 or not has_rested.any():
            check = Check("rest_unobserved", demand, remedies[is_sure], rest_h, "h", under=limits, is_sure=is_sure)
            yield from check.judge(hours, lambda ordered: ordered >= rest_h - 1e-9)


def odd_drifts(lines: pd.DataFrame) -> pd.DataFrame:
    """Eq. 8 turns any misclosure into drift, so a tare or a wrong control value may show only here. Worst first."""
    lines = lines[lines["kind"] != "open"]
    comparable = has_comparable_drift(lines)
    excess = (lines["misclosure_mgal"] - lines["usual_drift_mgal_h"].where(comparable, 0.0) * lines["moving_h"]).abs()
    allowed = misclosure_limit_mgal(NOMINAL_DIFFERENCE_SD_MGAL, lines["setups"] - lines["rests"] - 1)
    allowed += np.where(comparable, _DRIFT_CHANGE_MGAL_H, _GREATEST_DRIFT_MGAL_H) * lines["moving_h"]
    worst_first = (excess / allowed)[excess > allowed].sort_values(ascending=False).index
    return lines.assign(excess_mgal=excess, allowed_mgal=allowed).loc[worst_first]


def check_drifts(odd: pd.DataFrame) -> Iterator[Finding]:
    if len(odd):
        listed = name_some(
            (f"{line.Index} ({line.misclosure_mgal:+.3f} mGal / {line.moving_h:.1f} h)" for line in odd.itertuples()), 5
        )
        message = Text(
            f"More misclosure than drift explains: {listed}. Look for a tare, a misreading at either end, a wrong "
            "clock or a wrong control value.",
            f"以下测线的闭合差超出零漂所能解释的范围：{listed}。请检查是否掉格、起闭点读数有误、时钟有误或控制点重力值有误。",
        )
        excess_mgal, allowed_mgal = odd.iloc[0][["excess_mgal", "allowed_mgal"]]
        yield judged("line_drift", "broken", name_all(odd.index), message, excess_mgal, allowed_mgal, "mGal")


def _check_symmetry(sheets: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    demand = Text("A line goes out and back the same way.", "联测应采用往返对称观测。")
    remedy = Text("Re-observe them as A-B-C-B-A.", "请按 A—B—C—B—A 重测。")
    return Check("line_symmetry", demand, remedy, under=limits).never(one_way_lines(sheets))


def new_second_order(stations: pd.DataFrame, limits: Limits) -> pd.Series:
    """In difficult areas a second-order line may take in dense points as well (GB/T 17944-2018 7.1.2 e)."""
    return ~stations["is_control"] & ~((stations["order"].map(station_order) == "dense") & limits.difficult)


def _check_new_points(
    sheets: pd.DataFrame, loops: pd.DataFrame, stations: pd.DataFrame, limits: Limits
) -> Iterator[Finding]:
    visits = sheets.set_index("line")["station"]
    if limits.counts_points_on_loops:
        visits = pd.concat([visits, loops.set_index("loop")["stations"].str.split(ARROW).explode()])
    counts = visits.where(visits.map(new_second_order(stations, limits))).groupby(level=0, sort=False).nunique()
    most = limits.most_new_points
    demand = Text(f"A line has at most {most} new second-order points.", f"每条测线的待测二等点不多于 {most} 个。")
    remedy = Text("Re-observe them as shorter lines.", "请分为较短的测线重测。")
    return Check("new_points", demand, remedy, most, "points", under=limits).at_most(counts)


def _check_starts(sheets: pd.DataFrame, stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if stations["is_control"].any():
        demand = Text(
            "A dense line starts from a control station, which is of second order or higher.",
            "加密测线宜由二等及以上的控制点起算。",
        )
        remedy = Text(
            "These rest on dense points alone. Establish their base as a second-order station, or tie them to control.",
            "这些测线仅由加密点起算。请将其起算点按二等点施测，或与控制点联测。",
        )
        has_control = sheets["station"].map(stations["is_control"]).groupby(sheets["line"], sort=False).any()
        yield from Check("line_start", demand, remedy, under=limits).never(~has_control)
