"""The chapters that judge: the verdict, and compliance by clause."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gravgis.core.findings import SEVERITIES, Finding, worst_first
from gravgis.core.text import Text, counted, joined
from gravgis.report.document import Block, Chapter, Paragraph, Table
from gravgis.standards.orders import Limits
from gravgis.standards.requirements import requirements

_STATES = {
    "fail": Text("Fails", "不合格"),
    "warning": Text("See note", "注意"),
    "pass": Text("Passes", "合格"),
    "unchecked": Text("Not checked", "未检查"),
}
_NEEDS_FIELDWORK = {
    *("suspect_setup", "loop_misclosure", "connection_error", "repeat_error", "closing_time", "line_open"),
    *("meter_count", "difference_count", "rejected_share", "reading_spread", "reading_count", "reading_duration"),
    *("no_control", "station_lost", "cell_error", "new_points", "spur_points", "line_drift"),
    *("reading_unsettled", "reading_quality"),
    *("section_discrepancy", "level_misclosure", "suspect_section", "level_setup", "section_single"),
    *("river_crossing", "traverse_sight", "section_moved"),
}
_WORTH_A_VISIT = {"line_open", "reading_unsettled", "reading_quality"}  # though they only warn
# Warnings that say only what the data cannot show.
_UNCHECKED = {
    *("readings_unchecked", "segment_unchecked", "section_unchecked", "level_setup_unchecked"),
    "absolute_unchecked",
}
_MOST_OF_A_KIND = 12
_CLAUSE, _STATE, _NOTE = Text("Clause", "条款"), Text("Verdict", "结论"), Text("Finding", "说明")


class Answer(NamedTuple):
    clause: str
    demand: str
    state: str
    note: str


def answers(findings: Mapping[str, Sequence[Finding]], limits: Limits) -> list[Answer]:
    """`findings` are by step. Whatever else cites a clause follows the standard's own list."""
    left, found = [finding for some in findings.values() for finding in some if finding.clause], []
    for requirement in requirements(limits):
        steps = [requirement.step] if requirement.step else findings
        own = worst_first(f for step in steps for f in findings.get(step, ()) if f.code in requirement.codes.split())
        lacking = requirement.lacking
        found.append(
            _answer(requirement.clause, requirement.demand, own)
            if own
            else Answer(requirement.clause, requirement.demand, "unchecked", lacking)
        )
        left = [finding for finding in left if finding not in own]
    for clause in sorted({finding.clause for finding in left}):
        found.append(
            _answer(
                clause,
                Text("Further check", "其他检查"),
                worst_first(finding for finding in left if finding.clause == clause),
            )
        )
    return found


def _answer(clause: str, demand: str, findings: Sequence[Finding]) -> Answer:
    worst = [finding for finding in findings if finding.severity == findings[0].severity]
    more = Text(f"({len(worst) - 2} more)", f"（另 {len(worst) - 2} 条）") if len(worst) > 2 else ""
    state = "unchecked" if all(finding.code in _UNCHECKED for finding in worst) else worst[0].severity
    return Answer(clause, demand, state, joined(*(finding.message for finding in worst[:2]), more))


def verdict(findings: Sequence[Finding], checked: Sequence[Answer], notices: Sequence[str]) -> Chapter:
    def blocks() -> Iterator[Block]:
        fails, warnings, _ = (sum(finding.severity == severity for finding in findings) for severity in SEVERITIES)
        unchecked = sum(answer.state == "unchecked" for answer in checked)
        lead = (
            Text(f"Not ready to hand in: {counted(fails, 'failed check')}.", f"尚不能上交：{fails} 项检查不合格。")
            if fails
            else Text("No check has failed.", "已作的各项检查均合格。")
        )
        rest = Text(
            f"There are {counted(warnings, 'warning')} to read, and {counted(unchecked, 'requirement')} that the data "
            "given cannot show.",
            f"另有 {warnings} 条注意事项，{unchecked} 项要求无法由所给数据检查。",
        )
        yield Paragraph(joined(lead, rest), "fail" if fails else "pass")
        yield from (Paragraph(notice, "warning") for notice in notices)
        field = [
            f
            for f in findings
            if f.code in _NEEDS_FIELDWORK
            and (
                f.severity == "fail"
                or f.code.startswith("suspect")
                or (f.severity == "warning" and f.code in _WORTH_A_VISIT)
            )
        ]
        field.sort(key=lambda finding: not finding.code.startswith("suspect"))  # the likely cause before its effects
        if not field:
            yield Paragraph(Text("Nothing has to be re-observed.", "无需重测。"))
        yield _listed(Text("What must be re-observed", "需要重测的内容"), field)
        others = [finding for finding in findings if finding.severity != "pass" and finding not in field]
        yield _listed(Text("Other failures and warnings", "其他不合格项和注意事项"), others)

    return Chapter(Text("Verdict", "结论"), blocks())


def _listed(caption: Text, findings: Sequence[Finding]) -> Table:
    seen, rows, tones = Counter[str](), [], []
    for finding in findings:
        seen[finding.code] += 1
        if seen[finding.code] <= _MOST_OF_A_KIND:
            rows.append(
                (
                    _STATES["unchecked" if finding.code in _UNCHECKED else finding.severity],
                    finding.message,
                    finding.clause,
                )
            )
            tones.append(finding.severity)
    more = len(findings) - len(rows)
    note = Text(f"({more} more are in the workbook)", f"（另 {more} 条见成果工作簿）") if more else ""
    return Table(joined(caption, note), (_STATE, _NOTE, _CLAUSE), rows, tones, [False] * 3)


def compliance(checked: Sequence[Answer]) -> Chapter:
    rows = [(_STATES[answer.state], answer.clause, answer.demand, answer.note) for answer in checked]
    headings = (_STATE, _CLAUSE, Text("Requirement", "要求"), _NOTE)
    table = Table("", headings, rows, [answer.state for answer in checked], [False] * 4)
    return Chapter(Text("Compliance by clause", "规范条款符合性"), [table])
