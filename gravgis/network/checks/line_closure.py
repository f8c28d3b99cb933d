"""Whether each line closes, and in time."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.reduction.journeys import closable_lines, enclosed_lines, journey_hours
from gravgis.reduction.observations import Observed
from gravgis.reduction.timing.future_dates import CLOCK_DOUBT
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged

_HOUR = pd.Timedelta(hours=1)
_CLOSES = Text("A line returns to its start or joins two control stations.", "测线应闭合或附合。")


def check_closure(
    observed: Observed, control: Collection[str], limits: Limits, now_utc: pd.Timestamp
) -> Iterator[Finding]:
    lines, hours = observed.lines.set_index("line"), limits.closing_time_h
    is_open = lines["kind"] == "open"
    durations_h = journey_hours(observed, control).reindex(lines.index).fillna(lines["duration_h"])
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

    # The national orders go out and back, and so have no overlapping loops.
    is_enclosed = is_open & ~is_late & (not limits.is_national)
    if is_enclosed.any():
        is_enclosed &= lines.index.isin(enclosed_lines(observed, hours))
    age_h = (max(now_utc, observed.sheets["time_utc"].max()) - lines["start_utc"]) / _HOUR
    is_dated = lines["start_utc"] - now_utc < CLOCK_DOUBT
    can_close = lines.index.isin(closable_lines(observed, control))
    is_unfinished = is_open & ~is_enclosed & ~is_late & can_close & (age_h <= hours) & is_dated
    others = lines[~is_unfinished & ~is_enclosed & ~(is_late & is_open)]
    yield from (replace(finding, cause=cause) for finding in _open(lines[is_late & is_open], limits))
    if (others["kind"] == "open").any() or not is_open.any():
        yield from _open(others, limits)
    if is_enclosed.any():
        yield _enclosed(lines.index[is_enclosed], limits)
    if is_unfinished.any():
        yield _unfinished(lines[is_unfinished], limits)


def next_change(observed: Observed, control: Collection[str], limits: Limits, now_utc: pd.Timestamp) -> datetime | None:
    """When the clock will next alter a verdict: an unfinished line may still be closed until then."""
    starts = observed.lines["start_utc"][observed.lines["line"].isin(closable_lines(observed, control))]
    moments = [start + wait for start in starts for wait in (-CLOCK_DOUBT, limits.closing_time_h * _HOUR)]
    return min((moment.floor("s").to_pydatetime() for moment in moments if moment > now_utc), default=None)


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


def _unfinished(lines: pd.DataFrame, limits: Limits) -> Finding:
    listed, hours = name_some(lines.index), limits.closing_time_h
    message = Text(
        f"Not finished yet: {listed}. Close each within {hours:g} h of its start, or it fails.",
        f"测线 {listed} 尚未测完。请在起测后 {hours:g} h 内闭合，否则不合格。",
    )
    if lines["meter"].duplicated().any():
        parts = Text(
            "Those of one meter are parts of one route, and close with it.",
            "同一仪器的各条属于同一路线，随该路线一并闭合。",
        )
        message = joined(message, parts)
    return judged("line_open", "unchecked", name_all(lines.index), message, under=limits)


def _enclosed(names: pd.Index, limits: Limits) -> Finding:
    message = Text(
        f"These close only by sharing set-ups with the lines beside them: {name_some(names)}. They have the drift of "
        "the meter's other lines. Re-observe them if the inspector wants each line to close by itself.",
        f"测线 {name_some(names)} 须借用相邻测线的观测方能闭合，已采用该仪器其他测线的零漂率。"
        "若要求各测线独立闭合，请重测。",
    )
    return judged("line_open", "unsure", name_all(names), message, under=limits)
