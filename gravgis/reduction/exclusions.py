"""Set-ups and lines that the user has switched off. The readings themselves are never changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.reduction.lines import Line

ExclusionKind = Literal["setup", "line", "tare"]

_SLACK = pd.Timedelta(minutes=5)  # for a time copied by hand


@dataclass(frozen=True)
class Exclusion:
    """Known by meter and time, which stay the same as a survey grows; numbers and line names do not."""

    kind: ExclusionKind
    meter: str
    station: str
    time_utc: pd.Timestamp
    reason: str
    row: int


def mark_tares(setups: pd.DataFrame, exclusions: Sequence[Exclusion], findings: list[Finding]) -> pd.DataFrame:
    """A tare switches off the step to the meter's first set-up from its time on."""
    after_break = setups["after_break"].copy()
    for exclusion in (exclusion for exclusion in exclusions if exclusion.kind == "tare"):
        own = setups["time_utc"][setups["meter"] == exclusion.meter]
        later = own.index[own >= exclusion.time_utc]
        matched = 0 < len(later) < len(own)
        station = setups["station"][later[0]] if matched else exclusion.meter
        what = Text(f"The step of {exclusion.meter} over a tare", f"{exclusion.meter} 跨越掉格的段差")
        findings.append(_finding(exclusion, station, what, matched))
        after_break[later[:1]] = True
    return setups.assign(after_break=after_break)


def mark_setups(setups: pd.DataFrame, exclusions: Sequence[Exclusion], findings: list[Finding]) -> pd.DataFrame:
    """The set-ups with `exclusion_row`: the row of the exclusions file that switches each off, or 0."""
    rows = np.zeros(len(setups), dtype=int)
    reach = pd.to_timedelta(setups["duration_min"], unit="min") + _SLACK
    for exclusion in (exclusion for exclusion in exclusions if exclusion.kind == "setup"):
        away = (setups["time_utc"] - exclusion.time_utc).abs()
        near = (setups["meter"] == exclusion.meter) & (setups["station"] == exclusion.station) & (away <= reach)
        what = Text(
            f"The set-up of {exclusion.meter} on {exclusion.station}",
            f"{exclusion.meter} 在 {exclusion.station} 的观测",
        )
        findings.append(_finding(exclusion, exclusion.station, what, near.any()))
        if near.any():
            rows[away[near].idxmin()] = exclusion.row
    return setups.assign(exclusion_row=rows)


def setups_in_use(setups: pd.DataFrame) -> pd.DataFrame:
    """Without half of a rest its jump is unknown, so the run breaks there rather than take the jump in."""
    used = setups["exclusion_row"] == 0
    stayed = (setups[["meter", "station"]] == setups[["meter", "station"]].shift()).all(axis="columns")
    interrupted = setups["after_break"] | (stayed & ~(used & used.shift(fill_value=True)))
    next_used = used[::-1].cumsum()[::-1]
    return setups.assign(after_break=interrupted.groupby(next_used).transform("any"))[used].reset_index(drop=True)


def mark_lines(
    lines: Sequence[Line], setups: pd.DataFrame, exclusions: Sequence[Exclusion], findings: list[Finding]
) -> list[Line]:
    """Each exclusion takes the line that its meter was on at its time. Shared set-ups stay in the other lines."""
    marked, times = list(lines), setups["time_utc"]
    for exclusion in (exclusion for exclusion in exclusions if exclusion.kind == "line"):
        from_middle = {
            number: abs((times[line.first] - exclusion.time_utc) + (times[line.last] - exclusion.time_utc))
            for number, line in enumerate(lines)
            if line.meter == exclusion.meter and times[line.first] <= exclusion.time_utc <= times[line.last]
        }
        name = exclusion.meter
        if from_middle:
            number = min(from_middle, key=from_middle.__getitem__)
            marked[number], name = replace(lines[number], exclusion_row=exclusion.row), lines[number].name
        what = Text(f"Line {name}", f"测线 {name}") if from_middle else Text(f"A line of {name}", f"{name} 的测线")
        findings.append(_finding(exclusion, name, what, bool(from_middle)))
    return marked


def _finding(exclusion: Exclusion, subject: str, what: Text, matched: bool) -> Finding:
    when = f"{exclusion.time_utc:%Y-%m-%d %H:%M} UTC"
    if matched:
        message = Text(
            f"{what} at {when} is switched off: {exclusion.reason}", f"{what.zh}（{when}）已停用：{exclusion.reason}"
        )
        return Finding("excluded", "warning", subject, message)
    message = Text(
        f"{what} at {when} is to be switched off, but there is none. Correct or remove row {exclusion.row} of "
        "the exclusions; their times are UTC.",
        f"要停用的{what.zh}（{when}）不存在。请改正或删除停用记录的第 {exclusion.row} 行；其时间为 UTC。",
    )
    return Finding("exclusion_unmatched", "warning", subject, message)
