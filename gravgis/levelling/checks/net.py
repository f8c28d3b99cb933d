"""All findings on a levelling net, with the cause first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, joined, name_all, name_some, names_in
from gravgis.levelling.checks import closures, sections
from gravgis.levelling.checks.common import with_lack
from gravgis.levelling.checks.layout import check_layout
from gravgis.levelling.net import Solution
from gravgis.levelling.suspects import Suspect
from gravgis.standards.levelling import AGAINST_EARLIER
from gravgis.standards.verdicts import judged

_SAME_LENGTH = 0.05


def check_net(
    solution: Solution, known: pd.Index, drops_repeat: Flags, has_micrometer: bool, height_errors: Iterable[Finding]
) -> list[Finding]:
    """`height_errors` are findings on the stated errors, which a blunder may explain too."""
    suspects, names, marks = solution.layers.suspects, solution.net.names, solution.layers.benchmarks
    labels, named = [_suspect(own, names, "unsure").label for own in suspects], sections.named_sections(solution)
    earlier = sections.check_earlier(named, known.intersection(marks["station"]))
    findings = [
        *closures.check_loops(solution, labels),
        *_check_runs(solution, named, labels, has_micrometer),
        *closures.check_total_errors(solution, labels),
        *(_under_moved_mark(finding, solution, labels) for finding in earlier),
        *sections.check_rejections(named, drops_repeat),
        *sections.check_means(named),
        *_check_split_runs(named),
        *check_layout(solution),
        *_note_marks(marks, known),
        *(_under_blunder(finding, solution, labels) for finding in height_errors),
    ]
    causes = {finding.cause for finding in findings if finding.severity == "fail"}
    both = zip(suspects, labels, strict=True)
    return [*(_suspect(own, names, "broken" if label in causes else "unsure") for own, label in both), *findings]


def check_known_heights(marks: pd.DataFrame, doubtful: pd.Index) -> Iterator[Finding]:
    if len(used := doubtful.intersection(marks["station"])):
        names = name_some(used)
        message = Text(
            f"These known heights are marked as doubtful: {names}. Mend the work that gave them, or start from others.",
            f"以下已知高程标记为存疑：{names}。请先处理其来源的问题，或改用其他已知点。",
        )
        yield judged("control_doubtful", "broken", name_all(used), message)


def _check_split_runs(named: pd.DataFrame) -> Iterator[Finding]:
    """A forward and a back run under two section numbers close as a loop, whose limit is √2 wider than theirs."""
    single = named[(named["runs"] == 1) & ~named["is_mean"] & (named["method"] == "levelling")].reset_index(
        names="name"
    )
    pairs = single.merge(single, left_on=["from_station", "to_station"], right_on=["to_station", "from_station"])
    if len(names := pairs["name_x"][np.isclose(pairs["length_km_x"], pairs["length_km_y"], rtol=_SAME_LENGTH)]):
        message = Text(
            f"These were judged as loops, but look like the two runs of one section: {name_some(names)}. If they are, "
            "give both the same section name, or none.",
            f"以下测段按环线评定，但很像同一测段的往测和返测：{name_some(names)}。若是，请填写相同的测段号或留空。",
        )
        yield judged("section_split", "noted", name_all(names), message)


def _check_runs(
    solution: Solution, named: pd.DataFrame, labels: Sequence[str], has_micrometer: bool
) -> Iterator[Finding]:
    """A section whose runs disagree goes under the suspect that it bears out, and so does what follows from it."""
    causes = pd.Series("", named.index)
    for label, effect in zip(labels, solution.effects, strict=True):
        causes.iloc[[edge for edge in effect.located if not named["passes"].iloc[edge]]] = label
    discrepancies = list(sections.check_discrepancies(named, causes))
    failed = {
        named.index.get_loc(name): finding.cause or finding.label
        for finding in discrepancies
        if finding.severity == "fail"
        for name in names_in(finding.subject)
    }
    twice = list(sections.check_twice(named, has_micrometer))
    findings = [
        *twice,
        *discrepancies,
        *closures.check_lines(solution, failed),
        *closures.check_accidental_errors(solution, failed),
    ]
    singles = {name: own.label for own in twice if own.severity == "fail" for name in names_in(own.subject)}
    for finding in with_lack(findings, sections.note_means(named)):
        cause = singles.get(names_in(finding.subject)[0]) if finding.outcome == "unchecked" else None
        yield replace(finding, cause=cause) if cause else finding


def _under_moved_mark(finding: Finding, solution: Solution, labels: Sequence[str]) -> Finding:
    """A suspect explains old sections that it is in, or at an end of, and that have changed by about its size."""
    old = solution.net.sections[solution.net.names.isin(names_in(finding.subject))]
    limit_mm = old["order"].map(AGAINST_EARLIER) * np.sqrt(old["length_km"])
    for label, suspect in zip(labels, solution.layers.suspects, strict=True):
        is_at = old.index.isin(suspect.sections) | old[["from_station", "to_station"]].isin(suspect.benchmarks).any(
            axis=1
        )
        is_as_large = (old["against_earlier_mm"].abs() - suspect.size_mm).abs() <= limit_mm
        if finding.severity == "fail" and (is_at & is_as_large).all():
            return replace(finding, cause=label)
    return finding


def _under_blunder(finding: Finding, solution: Solution, labels: Sequence[str]) -> Finding:
    """A suspect explains heights' errors that would be within their limit but for its reach."""
    marks = solution.layers.benchmarks
    is_named = marks["station"].isin(names_in(finding.subject)).to_numpy()
    if finding.severity == "fail" and finding.limit and is_named.any():
        for label, effect in zip(labels, solution.effects, strict=True):
            if np.all((marks["height_sd_m"] ** 2 - effect.moved_m**2)[is_named] <= finding.limit**2):
                return replace(finding, cause=label)
    return finding


def _suspect(suspect: Suspect, names: pd.Index, outcome: Outcome) -> Finding:
    edges, marks, size = (
        name_some(names[suspect.sections], 6),
        name_some(suspect.benchmarks),
        f"{suspect.size_mm:.0f} mm",
    )
    in_sections = Text(f"Level again, in this order: {edges}.", f"请依次重测：{edges}。") if edges else ""
    in_marks = Text(f"Check the known height of {marks}.", f"请核对 {marks} 的已知高程。") if marks else ""
    lead = Text(f"An error of about {size} explains the misclosures.", f"约 {size} 的粗差可解释闭合差。")
    advice = (in_marks, in_sections) if suspect.is_benchmark_first else (in_sections, in_marks)
    return judged("suspect_section", outcome, suspect.subject, joined(lead, *advice), suspect.size_mm, unit="mm")


def _note_marks(marks: pd.DataFrame, known: pd.Index) -> Iterator[Finding]:
    if len(unused := known.difference(marks["station"])):
        names = name_some(unused)
        message = Text(
            f"No section reaches these known benchmarks: {names}. Check their ids.",
            f"以下已知水准点未与任何测段相连：{names}。请核对点号。",
        )
        yield judged("benchmark_unused", "noted", name_all(unused), message, len(unused))
    if len(unplaced := marks["station"][marks["lat"].isna()]):
        names = name_some(unplaced)
        message = Text(
            f"No position for {names}. They are not on the map. The normal-height correction, which 9.5.1 asks for, is "
            "interpolated there, or left out if no mark has a position.",
            f"{names} 没有坐标，不在图上显示；9.5.1 要求的正常水准面不平行改正由相邻点内插，若各点均无坐标则未作改正。",
        )
        yield judged("level_position_missing", "noted", name_all(unplaced), message, len(unplaced))
