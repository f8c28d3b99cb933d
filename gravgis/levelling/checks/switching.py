"""Findings on sections that are switched off, and on what is left without them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some, names_in
from gravgis.levelling.openings import Opening
from gravgis.levelling.switching import Switched
from gravgis.reduction.exclusions import ROWS_A_LIST, SectionExclusion
from gravgis.standards.verdicts import judged

_OF_SHAPE = ("section_single", "level_ends", "level_spur")
_STAYS_OFF = Text(
    "Runs that are added later stay off too, until it is switched on again.",
    "在重新启用之前，以后补测的单程也不予采用。",
)


def check_switches(switched: Switched, known: pd.Index) -> Iterator[Finding]:
    """One for each row."""
    lost = switched.left_marks - {*known}
    for exclusion, place in switched.switches:
        if place is None:
            yield _unmatched(exclusion)
            continue
        own = switched.given.iloc[place]
        name, runs, reason = own["section"], int(own["runs"]), exclusion.reason.rstrip(".。")
        fact = Text(
            f"Section {name} is switched off, with its {runs} run{'s' * (runs > 1)}: {reason}.",
            f"测段 {name} 及其 {runs} 个单程已停用：{reason}。",
        )
        marks = name_some(mark for mark in (own["from_station"], own["to_station"]) if mark in lost)
        loss = Text(f"That leaves {marks} without a height.", f"{marks} 因此没有高程。") if marks else ""
        yield judged("excluded.section", "noted", name, joined(fact, loss, _STAYS_OFF), under=int(own["order"]))


def _unmatched(exclusion: SectionExclusion) -> Finding:
    name, row, file = exclusion.section, exclusion.row % ROWS_A_LIST, exclusion.file and f" ({exclusion.file})"
    message = Text(
        f"Section {name} is to be switched off, but there is none. Correct or remove row {row} of the "
        f"exclusions{file}; a section is named by its two marks, as in A → B.",
        f"要停用的测段 {name} 不存在。请改正或删除停用记录{file}的第 {row} 行；测段以两端点号表示，如 A → B。",
    )
    return judged("exclusion_unmatched", "noted", name, message)


def check_openings(openings: Iterable[Opening]) -> Iterator[Finding]:
    """6.9 d has a misclosure mended by levelling again. Cutting its line in two only hides it."""
    for own in openings:
        if own.unproven:
            size, limit, names = f"{own.misclosure_mm:+.1f} mm", f"{own.limit_mm:.1f} mm", name_some(own.unproven)
            message = Text(
                f"Switching {own.section} off opens a loop or route that miscloses by {size}; the limit is {limit}. "
                f"The error may lie in what is left, where no loop would now show it: {names}. Level again.",
                f"停用 {own.section} 后，闭合差为 {size}（限差 {limit}）的环线或附合路线不再闭合。"
                f"粗差可能仍在其余测段中，而现有环线已不足以发现它：{names}。请重测至闭合差合限。",
            )
            figures = abs(own.misclosure_mm), own.limit_mm, "mm"
            yield judged("section_reobserved", "broken", own.section, message, *figures, under=own.order)
        elif own.spurs:
            names = name_some(own.spurs)
            message = Text(
                f"With {own.section} switched off, these are on no loop or route, and count as spurs: {names}. Close "
                "the line again, unless the design allows a spur there.",
                f"停用 {own.section} 后，以下测段不在任何环线或附合路线上，只能视为支线：{names}。"
                "除技术设计允许支测外，请重新闭合。",
            )
            yield judged("level_ends", "unsure", name_all(own.spurs), message, under=own.order)


def with_switches_named(
    findings: Iterable[Finding], switched: Switched, openings: Sequence[Opening]
) -> Iterator[Finding]:
    """In words and not as a `cause`: a failure that is listed under a warning would not count as one."""
    left, off = switched.left_marks, switched.off
    for finding in findings:
        subjects, causes = {*names_in(finding.subject)}, []
        if finding.code in _OF_SHAPE and finding.outcome in ("broken", "unsure"):
            causes = [own.section for own in openings if subjects & {*own.spurs, *own.loosened}]
        elif finding.code == "benchmark_unused":
            causes = list(off["section"][off[["from_station", "to_station"]].isin(subjects & left).any(axis="columns")])
        if names := name_some(causes):
            why = Text(f"This follows from switching off {names}.", f"此项由停用 {names} 引起。")
            yield replace(finding, message=joined(finding.message, why))
        else:
            yield finding
