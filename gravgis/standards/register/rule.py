"""What the register holds of each rule: where it is written, whom it binds, how strongly, and what shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from gravgis.core.text import Text
from gravgis.standards.levelling import LEVELLING_STANDARD
from gravgis.standards.orders import CONTROL_STANDARD

# 应, 必须 and 不得 are "shall", and so is 一般 with a limit and its relaxation. Any other 一般, and 宜, are "should".
Strength = Literal["shall", "should"]

EDITION_2018, EDITION_2000 = "GB/T 17944-2018", "GB/T 17944-2000"
NATIONAL, LOCAL = ("basic", "first"), ("second", "dense")
THIRD, FOURTH = "third-order levelling", "fourth-order levelling"
_IN_CITATIONS = {"table": "表", "Appendices": "附录", "Appendix": "附录", "eq.": "式", " to ": "～"}


def cited(citation: str) -> Text:
    chinese = citation
    for word, its_chinese in _IN_CITATIONS.items():
        chinese = chinese.replace(word, its_chinese)
    return Text(citation, chinese)


class Source(NamedTuple):
    """Where a rule is written. One in GB/T 17944 binds only the surveys that work to that edition."""

    standard: str
    clause: str
    strength: Strength
    orders: tuple[str, ...]

    @property
    def citation(self) -> str:
        return f"{self.standard} {self.clause}"

    def binds(self, order: str | None, edition: str | None) -> bool:
        """None: the job has no such option."""
        is_other_edition = self.standard in (EDITION_2018, EDITION_2000) and edition not in (None, self.standard)
        return not is_other_edition and order in (None, *self.orders)


def in_2018(clause: str, strength: Strength = "shall", orders: tuple[str, ...] = LOCAL) -> Source:
    return Source(EDITION_2018, clause, strength, orders)


def in_2000(clause: str, strength: Strength = "shall", orders: tuple[str, ...] = LOCAL) -> Source:
    return Source(EDITION_2000, clause, strength, orders)


def in_20256(clause: str, strength: Strength = "shall", orders: tuple[str, ...] = NATIONAL) -> Source:
    return Source(CONTROL_STANDARD, clause, strength, orders)


def in_12898(clause: str, strength: Strength = "shall", orders: tuple[str, ...] = (THIRD, FOURTH)) -> Source:
    return Source(LEVELLING_STANDARD, clause, strength, orders)


@dataclass(frozen=True)
class Rule:
    """`key` is its findings' code, then perhaps a dot and a word that tells it from others of that code.

    The first of the `sources` that binds a survey decides. Where none does, the rule is gravgis's own and only warns,
    unless it `shows` something: a limit of the standard that must be broken too, or a result that cannot be used.
    A rule that `is_occasional` arises in some surveys only, so that silence on it does not mean "not checked".
    Unless it `can_break`, data show only that it is met, or that something is lacking.
    Its findings keep the rules that it `concerns` from passing; for a test of ours, only its failures do.
    """

    key: str
    title: str
    kind: Literal["clause", "papers", "ours", "note"]
    sources: tuple[Source, ...] = ()
    needs: Text | None = None
    shows: str = ""
    is_occasional: bool = False
    can_break: bool = True
    concerns: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return self.key.partition(".")[0]

    def source_for(self, order: str | None, edition: str | None) -> Source | None:
        return next((source for source in self.sources if source.binds(order, edition)), None)


def clause(
    key: str,
    title: Text,
    *sources: Source,
    needs: Text,
    shows: str = "",
    is_occasional: bool = False,
    can_break: bool = True,
    concerns: tuple[str, ...] = (),
) -> Rule:
    """A requirement that data can show. `needs` names those data."""
    return Rule(key, title, "clause", sources, needs, shows, is_occasional, can_break, concerns)


def on_paper(title: Text, *sources: Source) -> Rule:
    """A requirement that only the papers, the instrument or the site can show."""
    return Rule("", title, "papers", sources)


def ours(key: str, title: str, shows: str = "", *, concerns: tuple[str, ...] = ()) -> Rule:
    """A statistical test or a rule of thumb."""
    return Rule(key, title, "ours", shows=shows, concerns=concerns)


def note(key: str, title: str, *, concerns: tuple[str, ...] = ()) -> Rule:
    """No test: it says what was done with an input, or what could not be done."""
    return Rule(key, title, "note", concerns=concerns)


class Topic(NamedTuple):
    """With `jobs`, its rules concern only a survey that runs one of those.

    With `passed_by`, the same checks on other jobs' data can fail them, but not pass them.
    """

    title: Text
    rules: tuple[Rule, ...]
    jobs: tuple[str, ...] = ()
    passed_by: str = ""
