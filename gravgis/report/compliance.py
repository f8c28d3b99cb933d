"""The register of rules, answered from a survey's findings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Text, joined
from gravgis.report.document import Block, Chapter, Paragraph, Table
from gravgis.standards.orders import Limits
from gravgis.standards.register import RULES, TOPICS
from gravgis.standards.register.rule import Rule, Source, Topic, cited
from gravgis.standards.verdicts import order_and_edition

STATES = {
    "fail": Text("Fails", "不合格"),
    "warning": Text("See note", "注意"),
    "pass": Text("Passes", "合格"),
    "unchecked": Text("Not checked", "未检查"),
    "papers": Text("To inspect", "待查验"),
}
CLAUSE, STATE, NOTE = Text("Clause", "条款"), Text("Verdict", "结论"), Text("Finding", "说明")

_STRENGTHS = {"shall": Text("shall", "应"), "should": Text("should", "宜")}
_MOST_QUOTED = 2


class Answer(NamedTuple):
    topic: Text
    rule: Rule
    source: Source
    state: str
    note: str


def state_of(finding: Finding) -> str:
    return "unchecked" if finding.outcome == "unchecked" else finding.severity


def answers(findings: Mapping[str, Sequence[Finding]], limits: Limits, levelling_order: int | None) -> list[Answer]:
    """`findings` are by step. There is an answer for each rule that binds the survey, and for each clause cited."""
    found = []
    for topic in (topic for topic in TOPICS if not topic.jobs or findings.keys() & topic.jobs):
        order, edition = _scope(topic, limits, levelling_order)
        for rule in topic.rules:
            own, binding = _bearing_on(rule, topic, findings), rule.source_for(order, edition)
            for source in {source.citation: source for source in (*rule.sources, *filter(None, [binding]))}.values():
                cited = [f for f in own if f.clause == source.citation or (not f.clause and source == binding)]
                if cited or (source == binding and not rule.is_occasional):
                    found.append(Answer(topic.title, rule, source, *_state_and_note(rule, cited)))
    return found


def _scope(topic: Topic, limits: Limits, levelling_order: int | None) -> tuple[str | None, str | None]:
    """A job of another order than the survey's, such as absolute gravity for a dense survey, is held to its own."""
    own = order_and_edition(limits)
    others = [order_and_edition(levelling_order)] if levelling_order else []
    scopes = [own, *others, (None, own[1])] if topic.jobs else [own]
    return next((scope for scope in scopes if any(rule.source_for(*scope) for rule in topic.rules)), own)


def _bearing_on(rule: Rule, topic: Topic, findings: Mapping[str, Sequence[Finding]]) -> list[Finding]:
    """Its own, and those that keep it from passing. A test of ours never fails it in the standard's name."""
    bearing = []
    for step, finding in ((step, finding) for step, some in findings.items() for finding in some if finding.rule):
        other = RULES[finding.rule]
        if other is rule and finding.clause:
            bearing += [finding] * (finding.severity != "pass" or topic.passed_by in ("", step))
        elif rule.key in other.concerns and finding.severity in ("fail", "warning" if other.kind != "ours" else ""):
            bearing.append(replace(finding, severity="warning", clause=""))
    return bearing


def _state_and_note(rule: Rule, findings: Sequence[Finding]) -> tuple[str, str]:
    if rule.needs is None:
        return "papers", ""
    if not findings:
        return "unchecked", Text(f"It needs {rule.needs}.", f"需要：{rule.needs.zh}。")
    ranked = sorted(worst_first(findings), key=lambda f: ("fail", "warning", "unchecked", "pass").index(state_of(f)))
    state = state_of(ranked[0])
    alike = [finding.message for finding in ranked if state_of(finding) == state]
    more = len(alike) - _MOST_QUOTED
    return state, joined(*alike[:_MOST_QUOTED], Text(f"({more} more)", f"（另 {more} 条）") if more > 0 else "")


def compliance(checked: Sequence[Answer]) -> Chapter:
    def blocks() -> Iterator[Block]:
        by_data = [answer for answer in checked if answer.state != "papers"]
        for topic in dict.fromkeys(answer.topic for answer in by_data):
            own = [answer for answer in by_data if answer.topic == topic]
            rows = [(STATES[a.state], cited(a.source.citation), _requirement(a), a.note) for a in own]
            headings: Sequence[str] = (STATE, CLAUSE, Text("Requirement", "要求"), NOTE)
            yield Table(topic, headings, rows, [answer.state for answer in own], [False] * 4, (10, 25, 25, 40))
        yield Paragraph(
            Text(
                "No data can show the rest. Inspect the papers, the instruments and the sites.",
                "其余要求无法由数据判断，请查验有关资料、仪器和点位。",
            )
        )
        papers = [(STATES["papers"], cited(a.source.citation), _requirement(a)) for a in checked if a.state == "papers"]
        headings = (STATE, CLAUSE, Text("Requirement", "要求"))
        yield Table(
            Text("For the inspector", "须人工查验的要求"),
            headings,
            papers,
            [""] * len(papers),
            [False] * 3,
            (11, 30, 59),
        )

    return Chapter(Text("Compliance by clause", "规范条款符合性"), blocks())


def _requirement(answer: Answer) -> Text:
    strength = _STRENGTHS[answer.source.strength]
    return joined(answer.rule.title, Text(f"({strength})", f"（{strength.zh}）"))
