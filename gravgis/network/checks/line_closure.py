"""Whether each line closes, and in time."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged

_HOUR = pd.Timedelta(hours=1)
_CLOCK_DOUBT_H = 24  # a line that starts later than this from now has a wrong date
_CLOSES = Text("A line returns to its start or joins two control stations.", "测线应闭合或附合。")


def check_closure(
    lines: pd.DataFrame, sheets: pd.DataFrame, control: Collection[str], limits: Limits, now_utc: pd.Timestamp
) -> Iterator[Finding]:
    """`lines` are indexed by name, in order of meter and time."""
    hours, is_open = limits.closing_time_h, lines["kind"] == "open"
    durations_h = _journeys_h(lines, sheets, control).reindex(lines.index).fillna(lines["duration_h"])
    is_late = durations_h > hours + 1e-9
    demand = Text(f"A line closes within {hours:g} h.", f"测线应在 {hours:g} h 内闭合。")
    remedy = Text("Re-observe them as shorter lines.", "请分为较短的测线重测。")
    if (durations_h > lines["duration_h"])[is_late].any():
        split = Text("The parts of a line that was interrupted count as one.", "中断的测线按整条测线计时。")
        remedy = joined(split, remedy)
    cause = ""
    for finding in Check("closing_time", demand, remedy, hours, "h", under=limits).at_most(
        durations_h[~is_open | is_late]
    ):
        cause = finding.label
        yield finding

    age_h = (max(now_utc, sheets["time_utc"].max()) - lines["start_utc"]) / _HOUR
    is_dated = (lines["start_utc"] - now_utc) / _HOUR < _CLOCK_DOUBT_H
    is_unfinished = is_open & ~lines["meter"].duplicated(keep="last") & (age_h <= hours) & is_dated
    is_broken = is_open & ~is_unfinished
    if (is_broken & is_late).any():
        yield from (replace(f, cause=cause) for f in _open(lines[is_late & is_broken], limits))
    if (is_broken & ~is_late).any() or not is_open.any():
        yield from _open(lines[~is_unfinished & ~(is_late & is_open)], limits)
    if is_unfinished.any():
        yield _unfinished(hours - age_h[is_unfinished], limits)


def _open(lines: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    is_open = lines["kind"] == "open"
    kept = Text(
        "Their values were kept, with the drift of the meter's other lines.",
        "其观测值已予保留，采用该仪器其他测线的零漂率。",
    )
    if (is_open & lines["usual_drift_mgal_h"].isna()).any():
        kept = Text(
            "Their values were kept; where a meter has no other line, its drift is not corrected.",
            "其观测值已予保留；仪器没有其他测线时，未作零漂改正。",
        )
    remedy = Text("Re-observe them, and switch the open lines off.", "请重测，并停用未闭合的测线。")
    return Check("line_open", _CLOSES, joined(kept, remedy), under=limits).never(is_open)


def _unfinished(left_h: pd.Series, limits: Limits) -> Finding:
    listed, hours = name_some(left_h.index), limits.closing_time_h
    message = Text(
        f"Not finished yet: {listed}. Close each within {hours:g} h of its start, or it fails.",
        f"测线 {listed} 尚未测完。请在起测后 {hours:g} h 内闭合，否则不合格。",
    )
    return judged("line_open", "unchecked", name_all(left_h.index), message, under=limits)


def _journeys_h(lines: pd.DataFrame, sheets: pd.DataFrame, control: Collection[str]) -> pd.Series:
    """For open lines that close together: the hours from the start of the first to the closing of the last.

    Nights, long pauses, tares and a book's names cut one journey into such parts.
    """
    parts, hours = lines[lines["kind"] == "open"], dict[str, float]()
    visits = dict(list(sheets[sheets["line"].isin(parts.index)].groupby("line", sort=False)))
    for _, own in parts.groupby("meter", sort=False):
        journey, start = list[str](), ""
        for name, first in own["from_station"].items():
            if not journey or first == start or first in control:
                journey, start = [name], first
                continue
            journey.append(name)
            stations = visits[name]["station"]
            if (closes := (stations == start) | (stations.isin(control) & (start in control))).any():
                closed_utc = visits[name]["time_utc"][closes].iloc[0]
                hours |= dict.fromkeys(journey, (closed_utc - own["start_utc"][journey[0]]) / _HOUR)
                journey = []
    return pd.Series(hours, dtype=float)
