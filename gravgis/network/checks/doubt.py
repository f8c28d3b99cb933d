"""Which stations a failed check touches: those that it moves materially, or that rest wholly on what failed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Flags
from gravgis.core.doubt import MATERIAL_SHARE
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some, names_in
from gravgis.network.checks.suspects import stations_of, suspect_label, suspect_reason
from gravgis.network.layers import Doubt
from gravgis.network.solution import Campaign, Solution
from gravgis.network.support import Support
from gravgis.network.suspects import Suspect
from gravgis.standards.orders import READING_SPREAD, Limits

_OF_LINES = {
    "line_open": Text("rests on a line that does not close", "所在测线未闭合"),
    "closing_time": Text("rests on a line that closed too late", "所在测线闭合超时"),
    "rest_unobserved": Text("rests on a line with an unobserved rest", "所在测线静置前后缺少读数"),
    "line_symmetry": Text("rests on a line that went one way only", "所在测线未作往返对称观测"),
}
_OF_SEGMENTS = {
    "connection_error": Text("rests on a segment whose error is over the limit", "所在测段联测中误差超限"),
    "repeat_error": Text("rests on a segment whose passes disagree", "所在测段往返不符"),
    "rejected_share": Text("rests on a segment with too many rejections", "所在测段舍去的段差过多"),
    "meter_count": Text("rests on a segment with too few meters", "所在测段仪器台数不足"),
    "difference_count": Text("rests on a segment with too few differences", "所在测段段差数不足"),
}
_OF_METERS = {
    **dict.fromkeys(("clock_error", "gmt_diff_sign"), Text("rests on a meter with a wrong clock", "所用仪器时钟有误")),
    **dict.fromkeys(("tide_missing", "tide_applied_twice"), Text("its tide correction is wrong", "固体潮改正有误")),
}
_OF_SETUPS = {
    "reading_spread": Text("rests on readings that disagree", "所用读数互差超限"),
    "reading_step": Text("rests on a set-up with a jump or a wrong id", "所用观测读数突变或点号有误"),
    "profiles_merged": Text("rests on several places under one id", "不同地点共用一个点号"),
}
_OF_STATIONS = {
    "no_control": Text("not tied to a control station", "未与控制点联测"),
    "station_error": Text("its error is over the limit", "中误差超限"),
}
_MENDED_AT_THE_DESK = {*_OF_METERS, "profiles_merged"}
_OF_LOOPS = Text("rests on a loop that does not close", "所在闭合环闭合差超限")
_OF_CONTROL = Text("rests on a doubtful control value", "起算点重力值存疑")


def find_doubts(solution: Solution, campaign: Campaign, findings: Sequence[Finding], limits: Limits) -> Iterator[Doubt]:
    """What a suspect explains adds nothing to that suspect's reach."""
    failures = [finding for finding in findings if finding.severity == "fail"]
    labels, stations = {finding.label for finding in failures}, solution.stations.index
    material_mgal = MATERIAL_SHARE * limits.connection_error_mgal
    for place, suspect in enumerate(solution.suspects):
        if suspect_label(suspect) in labels:
            moved_mgal = solution.adjusted.moved_mgal.get(place, np.zeros(len(stations)))
            yield _of_suspect(suspect, np.asarray(moved_mgal > material_mgal), solution, campaign)
    for unconfirmed in (finding for finding in findings if finding.code == "exclusion_unconfirmed"):
        yield Doubt(unconfirmed.message, np.zeros(len(stations), dtype=bool), names_in(unconfirmed.subject))
    subjects: dict[str, list[str]] = {}
    for finding in (finding for finding in failures if finding.cause not in labels):
        subjects.setdefault(finding.code, []).extend(names_in(finding.subject))
    support = Support(solution, material_mgal)
    for code, names in subjects.items():
        if code in _OF_STATIONS:
            is_named, sheets = stations.isin(names), solution.observed.sheets
            one_a_part = stations[is_named][~pd.Index(np.asarray(solution.adjusted.parts)[is_named]).duplicated()]
            visits = list(one_a_part) if code == "no_control" else names  # one tie joins a whole part
            yield Doubt(_OF_STATIONS[code], is_named, visits, set(sheets["line"][sheets["station"].isin(names)]))
        elif code == "control_doubtful":
            yield Doubt(_naming(_OF_CONTROL, names), support.resting_on(control=names))
        elif failed := _failed_differences(code, names, solution, material_mgal):
            is_touched, rows = support.resting_on(differences=failed[1].to_numpy()), solution.observed.differences
            ends = stations[is_touched].intersection(rows[failed[1]][["from_station", "to_station"]].stack())
            visits = [] if code in _MENDED_AT_THE_DESK else list(ends)
            lines = set(rows["line"][failed[1]])
            if code == "reading_spread":
                visits, lines = names, _lines_with_wide_setups(names, solution)
            yield Doubt(_naming(failed[0], names), is_touched, visits, lines)


def untraced(findings: Iterable[Finding]) -> Iterator[Finding]:
    """The failures that `find_doubts` does not follow to their lines."""
    failures = [finding for finding in findings if finding.severity == "fail"]
    labels, traced = {f.label for f in failures}, {*_OF_LINES, *_OF_SEGMENTS, *_OF_METERS, *_OF_SETUPS}
    return (f for f in failures if f.cause not in labels and f.code not in traced and not f.code.startswith("suspect"))


def _of_suspect(suspect: Suspect, is_moved: Flags, solution: Solution, campaign: Campaign) -> Doubt:
    """Only its own stations need a visit. The others are right again once it is mended."""
    faults, sheets = (suspect.fault, *suspect.rivals), solution.observed.sheets
    visits = [name for fault in faults if fault.setup for name in stations_of(fault)]
    is_own = sheets["setup"].isin([fault.setup for fault in faults])
    is_own |= sheets["meter"].isin([fault.meter for fault in faults if fault.kind == "scale"])
    reason = suspect_reason(suspect, solution.observed.setups, campaign.zone)
    return Doubt(reason, is_moved, visits, set(sheets["line"][is_own]))


def _lines_with_wide_setups(names: Collection[str], solution: Solution) -> set[str]:
    """A spread that is too small to move a station breaks its clause all the same."""
    setups, sheets = solution.observed.setups, solution.observed.sheets
    wide = setups["setup"][setups["station"].isin(names) & (setups["spread"] > READING_SPREAD + 1e-9)]
    return set(sheets["line"][sheets["setup"].isin(wide)])


def _naming(reason: Text, names: Collection[str]) -> Text:
    listed = name_some(names, 3)
    return Text(f"{reason} ({listed})", f"{reason.zh}（{listed}）")


def _failed_differences(
    code: str, names: list[str], solution: Solution, material_mgal: float
) -> tuple[Text, pd.Series] | None:
    differences, setups = solution.observed.differences, solution.observed.setups
    if code in _OF_LINES:
        return _OF_LINES[code], differences["line"].isin(names)
    if code in _OF_METERS:
        is_failed, clocks = differences["meter"].isin(names), solution.clocks
        days = [
            fault for fault in clocks.faults if fault.is_sure and fault.meter not in {f.meter for f in clocks.meters}
        ]
        if code == "clock_error" and days:
            is_on_day = differences["to_setup"].isin([setup for day in days for setup in day.setups])
            is_failed &= is_on_day | ~differences["meter"].isin([day.meter for day in days])
        return _OF_METERS[code], is_failed
    if code in _OF_SEGMENTS:
        reverse = differences.rename(columns={"from_station": "to_station", "to_station": "from_station"})
        return _OF_SEGMENTS[code], segment_names(differences).isin(names) | segment_names(reverse).isin(names)
    if code in _OF_SETUPS:
        is_wide = setups["spread"] > material_mgal if code == "reading_spread" else True
        failed = setups["setup"][setups["station"].isin(names) & is_wide]
        return _OF_SETUPS[code], differences["from_setup"].isin(failed) | differences["to_setup"].isin(failed)
    if code == "loop_misclosure":
        walks = np.flatnonzero(solution.loops["loop"].isin(names))
        return _OF_LOOPS, differences["segment"].isin([e for walk in walks for e in solution.layout.walks[walk].edges])
    return None
