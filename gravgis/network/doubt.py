"""Which stations a failed check touches: those that it moves materially, or that rest wholly on what failed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Flags, Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some, names_in
from gravgis.network.checks.suspects import suspect_label, suspect_reason
from gravgis.network.equations import steps
from gravgis.network.solution import Campaign, Solution
from gravgis.standards.orders import Limits

# An error of a third of another adds a twentieth to it.
MATERIAL_SHARE = 1 / 3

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
    support = _Support(solution, material_mgal)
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


class _Support:
    """What becomes of the stations without some differences or control values, in a plain adjustment."""

    def __init__(self, solution: Solution, material_mgal: float) -> None:
        self.solution, self.material_mgal = solution, material_mgal

    def resting_on(self, differences: Flags | None = None, control: Collection[str] = ()) -> Flags:
        is_kept = np.ones(len(self._misfits_mgal), dtype=bool) if differences is None else ~differences
        shifts_mgal = self._shifts_mgal(is_kept, self._is_held & ~self.solution.stations.index.isin(control))
        return np.asarray(~(np.abs(shifts_mgal - self._usual_shifts_mgal) <= self.material_mgal))

    @cached_property
    def _ties(self) -> sparse.csr_array:
        return steps(self.solution.observed.differences, self.solution.stations.index, "station")

    @cached_property
    def _misfits_mgal(self) -> Floats:
        adjusted_mgal = self._ties @ self.solution.stations["gravity_mgal"].to_numpy()
        return np.asarray(self.solution.observed.differences["difference_mgal"] - adjusted_mgal)

    @cached_property
    def _is_held(self) -> Flags:
        stations, parts = self.solution.stations, pd.Series(self.solution.layout.graph.components())
        is_control = stations["is_control"].to_numpy()
        return np.asarray(is_control | (~parts.isin(parts[is_control]) & ~parts.duplicated()))

    @cached_property
    def _usual_shifts_mgal(self) -> Floats:
        return self._shifts_mgal(np.ones(len(self._misfits_mgal), dtype=bool), self._is_held)

    def _shifts_mgal(self, is_kept: Flags, is_held: Flags) -> Floats:
        """NaN for a station that nothing ties to a held one."""
        ties = self._ties[is_kept]
        normal = (ties.T @ ties).tocsc()
        parts = csgraph.connected_components(normal, directed=False)[1]
        is_free = np.isin(parts, parts[is_held]) & ~is_held
        shifts_mgal = np.where(is_held, 0.0, np.nan)
        if is_free.any():
            right_mgal = (ties.T @ self._misfits_mgal[is_kept])[is_free]
            shifts_mgal[is_free] = spsolve(normal[is_free][:, is_free], right_mgal, "MMD_AT_PLUS_A")
        return shifts_mgal
