"""Set-ups, lines and sections that the user has switched off. The readings themselves are never changed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.reduction.lines import Line
from gravgis.reduction.timing.zones import local_time
from gravgis.standards.verdicts import judged

ExclusionKind = Literal["setup", "line", "tare"]

ROWS_A_LIST = 1_000_000  # the rows of further lists are numbered on from multiples of this

_SLACK = pd.Timedelta(minutes=5)  # for a time copied by hand
_OUTSIDE_THE_WORK = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class Exclusion:
    """Known by meter and time, which stay the same as a survey grows; numbers and line names do not."""

    kind: ExclusionKind
    meter: str
    station: str
    time_utc: pd.Timestamp
    reason: str
    row: int
    file: str = ""  # of a further list


@dataclass(frozen=True)
class SectionExclusion:
    """Of levelling. `section` is its name as the user wrote it."""

    section: str
    reason: str
    row: int
    file: str = ""  # of a further list


@dataclass(frozen=True)
class Match:
    """`place` is the number of the set-up's row, or of the line, that is meant; None if there is no such.

    `name` is then that set-up's station or that line's name, and otherwise what was looked for.
    """

    exclusion: Exclusion
    place: int | None
    name: str


def in_settled_zone(exclusion: Exclusion, readings: pd.DataFrame) -> Exclusion:
    """One that was noted while the meter's own zone setting still held follows its readings into the zone given."""
    own = readings[(readings["meter"] == exclusion.meter) & readings["zone_shift_h"].notna()]
    own = own[own["station"] == exclusion.station] if exclusion.kind == "setup" else own
    if own.empty:
        return exclusion
    moved = exclusion.time_utc + pd.Timedelta(hours=own["zone_shift_h"].iloc[0])
    as_noted, as_moved = ((own["time_utc"] - time).abs().min() for time in (exclusion.time_utc, moved))
    is_astray = as_noted > (_SLACK if exclusion.kind == "setup" else _OUTSIDE_THE_WORK)
    return replace(exclusion, time_utc=moved) if is_astray and as_moved < as_noted else exclusion


def match_tare(exclusion: Exclusion, setups: pd.DataFrame) -> Match:
    """A tare switches off the step to the meter's first set-up from its time on."""
    own = setups["time_utc"][setups["meter"] == exclusion.meter]
    later = own.index[own >= exclusion.time_utc]
    if 0 < len(later) < len(own):
        return Match(exclusion, int(later[0]), setups["station"][later[0]])
    return Match(exclusion, None, exclusion.meter)


def match_setup(exclusion: Exclusion, setups: pd.DataFrame) -> Match:
    own = setups[(setups["meter"] == exclusion.meter) & (setups["station"] == exclusion.station)]
    away = (own["time_utc"] - exclusion.time_utc).abs()
    near = away[away <= pd.to_timedelta(own["duration_min"], unit="min") + _SLACK]
    return Match(exclusion, int(near.idxmin()) if len(near) else None, exclusion.station)


def match_line(exclusion: Exclusion, lines: Sequence[Line], setups: pd.DataFrame) -> Match:
    """The line that its meter was on at its time."""
    times = setups["time_utc"]
    from_middle = {
        number: abs((times[line.first] - exclusion.time_utc) + (times[line.last] - exclusion.time_utc))
        for number, line in enumerate(lines)
        if line.meter == exclusion.meter and times[line.first] <= exclusion.time_utc <= times[line.last]
    }
    if not from_middle:
        return Match(exclusion, None, exclusion.meter)
    number = min(from_middle, key=from_middle.__getitem__)
    return Match(exclusion, number, lines[number].name)


def mark_setups(setups: pd.DataFrame, tares: Iterable[Match], switched_off: Iterable[Match]) -> pd.DataFrame:
    """With a break at each tare, and `exclusion_row`: the row of the exclusions file that switches each off, or 0."""
    after_break = setups["after_break"] | setups.index.isin(list(_exclusion_rows(tares)))
    rows = np.zeros(len(setups), dtype=int)
    for place, row in _exclusion_rows(switched_off).items():
        rows[place] = row
    return setups.assign(after_break=after_break, exclusion_row=rows)


def mark_lines(lines: Sequence[Line], switched_off: Iterable[Match]) -> list[Line]:
    """Shared set-ups stay in the other lines."""
    rows = _exclusion_rows(switched_off)
    return [replace(line, exclusion_row=rows[place]) if place in rows else line for place, line in enumerate(lines)]


def _exclusion_rows(matches: Iterable[Match]) -> dict[int, int]:
    return {match.place: match.exclusion.row for match in matches if match.place is not None}


def setups_in_use(setups: pd.DataFrame) -> pd.DataFrame:
    """Without half of a rest its jump is unknown, so the run breaks there rather than take the jump in."""
    used = setups["exclusion_row"] == 0
    stayed = (setups[["meter", "station"]] == setups[["meter", "station"]].shift()).all(axis="columns")
    interrupted = setups["after_break"] | (stayed & ~(used & used.shift(fill_value=True)))
    next_used = used[::-1].cumsum()[::-1]
    return setups.assign(after_break=interrupted.groupby(next_used).transform("any"))[used].reset_index(drop=True)


def check_exclusions(matches: Iterable[Match], zone: tzinfo) -> Iterator[Finding]:
    for match in matches:
        exclusion, what, when = match.exclusion, _what(match), local_time(match.exclusion.time_utc, zone)
        if match.place is None:
            row, file = exclusion.row % ROWS_A_LIST, exclusion.file and f" ({exclusion.file})"
            message = Text(
                f"{what} at {when} is to be switched off, but there is none. Correct or remove row {row} of "
                f"the exclusions{file}; their times are UTC unless they state a zone.",
                f"要停用的{what.zh}（{when}）不存在。请改正或删除停用记录{file}的第 {row} 行；"
                "未注明时区的时间按 UTC 计。",
            )
            yield judged("exclusion_unmatched", "noted", match.name, message)
        else:
            message = Text(
                f"{what} at {when} is switched off: {exclusion.reason}",
                f"{what.zh}（{when}）已停用：{exclusion.reason}",
            )
            yield judged("excluded", "noted", match.name, message)


def _what(match: Match) -> Text:
    kind, meter, name = match.exclusion.kind, match.exclusion.meter, match.name
    if kind == "tare":
        return Text(f"The step of {meter} over a tare", f"{meter} 跨越掉格的段差")
    if kind == "setup":
        return Text(f"The set-up of {meter} on {name}", f"{meter} 在 {name} 的观测")
    if match.place is None:
        return Text(f"A line of {meter}", f"{meter} 的测线")
    return Text(f"Line {name}", f"测线 {name}")
