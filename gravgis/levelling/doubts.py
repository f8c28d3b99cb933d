"""The marks that a failed check materially moves, or that rest wholly on failed sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from gravgis.core.arrays import Flags, Floats
from gravgis.core.doubt import MATERIAL_SHARE
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some, names_in
from gravgis.levelling.blunders import Effect, moved_m
from gravgis.levelling.net import Solution
from gravgis.levelling.suspects import Suspect

_LEAST_WEIGHT = 0.05

_OF_KNOWN = Text("rests on a doubtful known height", "起算高程存疑")
_DISAGREE = Text("levelled runs disagree", "水准高差不符值超限")
_REASONS = {
    "section_discrepancy": _DISAGREE,
    "section_reobserved": _DISAGREE,
    "section_single": Text("not levelled twice as required", "未按规定作往返测或双程观测"),
}
_FAULTY = Text("levelling fieldwork breaks a limit", "水准外业观测超限")
_FAILED = Text("rests on levelling that failed", "由不合格的水准测段推算")
_MOVED = Text("a benchmark may have moved", "水准点可能已变动")
_OPEN = Text("a levelling loop does not close", "水准闭合差超限")


def doubts_of(
    solution: Solution, findings: Sequence[Finding], is_faulty: Flags, unproven: Sequence[str] = ()
) -> Iterator[tuple[str, Flags]]:
    """Each reason, with a flag for each mark. `is_faulty` are the sections that use a run which breaks a limit.

    `unproven` names what is left of loops that failed before a section of theirs was switched off.
    """
    failed = [finding for finding in findings if finding.severity == "fail"]
    least_m = MATERIAL_SHARE * solution.heights.permitted_height_sd_m
    for reason, size_m in _moves_m(solution, failed):
        yield reason, size_m > least_m
    yield _OF_KNOWN, _resting_on(solution, _named(failed, "control_doubtful"))
    net, spoilt = solution.net, _failed_sections(solution, failed) | {_FAULTY: is_faulty}
    spoilt[_OPEN] = net.names.isin(unproven)
    is_failed = np.any(list(spoilt.values()), axis=0)
    is_explained = net.sections.index.isin([edge for _, own in _blunders(solution, failed) for edge in own.located])
    is_cut_off, doubt_m = ~net.is_reached(~is_failed), np.where(is_explained, 0, net.sections["doubt_mm"] / 1000)
    is_unnamed = is_cut_off.copy()
    for reason, is_spoilt in ((reason, flags) for reason, flags in spoilt.items() if flags.any()):
        sized = np.flatnonzero(is_spoilt & (doubt_m > 0))
        # A reason is given where it alone cuts a mark off, or where mending it alone would join the mark again.
        is_behind = ~net.is_reached(~is_spoilt) | (is_cut_off & net.is_reached(~is_failed | is_spoilt))
        is_unnamed &= ~is_behind
        yield reason, is_behind | (moved_m(net, solution.search, sized, doubt_m[sized]) > least_m)
    yield _FAILED, is_unnamed


def _named(failed: Sequence[Finding], code: str) -> set[str]:
    return {name for finding in failed if finding.code == code for name in names_in(finding.subject)}


def _resting_on(solution: Solution, known: set[str]) -> Flags:
    """How wrong those heights are is not known, so any mark to which they give a fair share of its own counts."""
    net = solution.net
    is_named = solution.layers.benchmarks["station"].isin(known).to_numpy()
    faults = len(net.sections) + np.flatnonzero(is_named[net.is_known])
    return np.asarray(is_named | (moved_m(net, solution.search, faults, np.ones(len(faults))) > _LEAST_WEIGHT))


def _blunders(solution: Solution, failed: Sequence[Finding]) -> Iterator[tuple[Suspect, Effect]]:
    subjects = {finding.subject for finding in failed if finding.code == "suspect_section"}
    return (own for own in zip(solution.layers.suspects, solution.effects, strict=True) if own[0].subject in subjects)


def _moves_m(solution: Solution, failed: Sequence[Finding]) -> Iterator[tuple[Text, Floats]]:
    net, closures = solution.net, solution.closures
    for suspect, effect in _blunders(solution, failed):
        near = name_some(net.names[effect.located] if effect.located else names_in(suspect.subject), 1)
        yield Text(f"levelling blunder at {near}", f"水准粗差：{near}"), effect.moved_m
    unexplained = _named([finding for finding in failed if not finding.cause], "level_misclosure")
    sizes_m = np.zeros(len(net.sections))
    for place in np.flatnonzero(closures.loops["loop"].isin(unexplained)):
        edges = list(closures.walks[place].edges)
        sizes_m[edges] = np.maximum(sizes_m[edges], abs(closures.loops["misclosure_mm"][place]) / 1000)
    yield _OPEN, moved_m(net, solution.search, np.flatnonzero(sizes_m), sizes_m[sizes_m > 0])
    yield _MOVED, _of_moved_marks_m(solution, net.names.isin(_named(failed, "section_moved")))


def _of_moved_marks_m(solution: Solution, has_changed: Flags) -> Floats:
    """Either end of an old section that has changed may have moved, unless another old section vouches for it."""
    net, change_m = solution.net, solution.net.sections["against_earlier_mm"].abs().to_numpy() / 1000
    ends, sizes_m = np.column_stack([net.graph.starts, net.graph.ends]), np.zeros(len(net.marks))
    np.maximum.at(sizes_m, ends[has_changed], change_m[has_changed, None])
    sizes_m[ends[~np.isnan(change_m) & ~has_changed]] = 0
    known_m = sizes_m[net.is_known]
    faults = len(net.sections) + np.flatnonzero(known_m)
    return np.maximum(sizes_m, moved_m(net, solution.search, faults, known_m[known_m > 0]))


def _failed_sections(solution: Solution, failed: Sequence[Finding]) -> dict[Text, Flags]:
    names = solution.net.names
    spoilt: dict[Text, Flags] = {reason: np.zeros(len(names), dtype=bool) for reason in _REASONS.values()}
    for code, reason in _REASONS.items():
        spoilt[reason] |= names.isin(_named(failed, code))
    lines = _named([finding for finding in failed if not finding.cause], "section_discrepancy")
    spoilt[_DISAGREE][[edge for line in solution.layout.lines if line.name in lines for edge in line.walk.edges]] = True
    return spoilt
