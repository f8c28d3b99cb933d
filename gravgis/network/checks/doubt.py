"""Which stations a failed check touches: those that it moves materially, or that rest wholly on what failed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

import numpy as np
import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Flags
from gravgis.core.doubt import MATERIAL_SHARE
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some, names_in
from gravgis.network.checks.suspects import suspect_label, suspect_reason
from gravgis.network.solution import Campaign, Solution
from gravgis.network.support import Support
from gravgis.standards.orders import Limits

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
_OF_LOOPS = Text("rests on a loop that does not close", "所在闭合环闭合差超限")
_OF_CONTROL = Text("rests on a doubtful control value", "起算点重力值存疑")


def station_doubts(
    solution: Solution, campaign: Campaign, findings: Iterable[Finding], limits: Limits
) -> Iterator[tuple[Text, Flags]]:
    """Each reason, with a flag for each station. What a suspect explains adds nothing to that suspect's reach."""
    failures, material_mgal = (
        [f for f in findings if f.severity == "fail"],
        MATERIAL_SHARE * limits.connection_error_mgal,
    )
    labels, stations = {finding.label for finding in failures}, solution.stations.index
    for place, moved_mgal in solution.adjusted.moved_mgal.items():
        if suspect_label(suspect := solution.suspects[place]) in labels:
            reason = suspect_reason(suspect, solution.observed.setups, campaign.zone)
            yield reason, np.asarray(moved_mgal > material_mgal)
    subjects: dict[str, list[str]] = {}
    for finding in (finding for finding in failures if finding.cause not in labels):
        subjects.setdefault(finding.code, []).extend(names_in(finding.subject))
    support = Support(solution, material_mgal)
    for code, names in subjects.items():
        if code in _OF_STATIONS:
            yield _OF_STATIONS[code], stations.isin(names)
        elif code == "control_doubtful":
            yield _naming(_OF_CONTROL, names), support.resting_on(control=names)
        elif failed := _failed_differences(code, names, solution, material_mgal):
            yield _naming(failed[0], names), support.resting_on(differences=failed[1].to_numpy())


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
