"""The report's first chapter: the verdict, and the work that is left."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from gravgis.core.findings import Finding, work_items
from gravgis.core.text import Text, counted, joined
from gravgis.report.compliance import CLAUSE, NOTE, STATE, STATES, Answer, state_of
from gravgis.report.document import Block, Chapter, Paragraph, Table
from gravgis.standards.register.rule import cited

_NEEDS_FIELDWORK = {
    *("suspect_setup", "loop_misclosure", "connection_error", "repeat_error", "station_error", "mean_error"),
    *("closing_time", "line_open", "line_symmetry", "rest_unobserved", "new_points", "spur", "spur_points"),
    *("meter_count", "difference_count", "rejected_share", "no_control", "control_order"),
    *("reading_spread", "reading_count", "reading_duration", "reading_haste"),
    *("cell_error", "height_error", "position_error", "point_count", "point_spread", "mean_height"),
    *("section_discrepancy", "level_misclosure", "suspect_section", "level_setup", "section_single"),
    *("river_crossing", "traverse_sight", "section_moved", "level_odd_setups", "traverse_order", "level_ends"),
    *("level_mean_error", "level_length", "level_spacing", "section_reobserved"),
}
# Though they only warn.
_WORTH_A_VISIT = {
    "line_open",
    "station_lost",
    "exclusion_unconfirmed",
    "reading_unsettled",
    "reading_quality",
    "suspect_setup",
    "suspect_section",
}
_MOST_OF_A_KIND = 12

_Item = tuple[Finding, list[Finding]]


def headline(findings: Sequence[Finding], checked: Sequence[Answer]) -> Text:
    """Each fault counts once, with all that it explains."""
    states = Counter(state_of(finding) for finding, _ in work_items(findings))
    fails, warnings = states["fail"], states["warning"]
    unchecked, papers = (sum(answer.state == state for answer in checked) for state in ("unchecked", "papers"))
    lead = (
        Text(f"Not ready to hand in: {counted(fails, 'fault')} to mend.", f"尚不能上交：{fails} 项不合格。")
        if fails
        else Text("No check has failed.", "已作的各项检查均合格。")
    )
    rest = Text(
        f"Warnings to read: {warnings}. Requirements not checked, for lack of data: {unchecked}. Left to an "
        f"inspector: {papers}.",
        f"另有 {warnings} 条注意事项；{unchecked} 项要求因缺少数据未检查；{papers} 项要求须人工查验。",
    )
    return joined(lead, rest)


def verdict(findings: Sequence[Finding], checked: Sequence[Answer], notices: Sequence[str]) -> Chapter:
    def blocks() -> Iterator[Block]:
        items = list(work_items(findings))
        has_failed = any(finding.severity == "fail" for finding in findings)
        is_whole = all(answer.state != "unchecked" for answer in checked)
        yield Paragraph(headline(findings, checked), "fail" if has_failed else "pass" if is_whole else "warning")
        yield from (Paragraph(notice, "warning") for notice in notices)
        field = [item for item in items if _needs_fieldwork(item[0])]
        if not field and not has_failed:
            yield Paragraph(Text("Nothing has to be re-observed.", "无需重测。"))
        yield _listed(Text("What must be re-observed", "需要重测的内容"), field)
        others = [item for item in items if not _needs_fieldwork(item[0])]
        yield _listed(Text("Other failures and warnings", "其他不合格项和注意事项"), others)

    return Chapter(Text("Verdict", "结论"), blocks())


def _needs_fieldwork(finding: Finding) -> bool:
    return finding.code in _WORTH_A_VISIT or (finding.severity == "fail" and finding.code in _NEEDS_FIELDWORK)


def _listed(caption: Text, items: Sequence[_Item]) -> Table:
    seen, rows, tones = Counter[str](), list[tuple[str, ...]](), list[str]()
    for cause, effects in items:
        seen[cause.code] += 1
        if seen[cause.code] <= _MOST_OF_A_KIND:
            rows += [(STATES[state_of(cause)], cause.message, cited(cause.clause))]
            rows += [("↳", effect.message, cited(effect.clause)) for effect in effects[:_MOST_OF_A_KIND]]
            tones += [state_of(cause), *["effect"] * len(effects[:_MOST_OF_A_KIND])]
    more = sum(1 + len(effects) for _, effects in items) - len(rows)
    note = Text(f"({more} more are in the workbook)", f"（另 {more} 条见成果工作簿）") if more else ""
    return Table(joined(caption, note), (STATE, NOTE, CLAUSE), rows, tones, [False] * 3, (10, 65, 25))
