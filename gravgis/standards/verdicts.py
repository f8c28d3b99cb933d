"""From what a check saw to a finding. Only the register says how grave that is, and which clause it falls under."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from gravgis.core.findings import Finding, Outcome, Severity
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits
from gravgis.standards.register import RULES
from gravgis.standards.register.rule import FOURTH, THIRD, Source

if TYPE_CHECKING:
    import pandas as pd

# What a survey works to: its limits; for cells, an edition; an order of levelling; or None where all are bound alike.
Scope = Limits | Edition | int | None

OUR_OWN = Text("This test is gravgis's own.", "此项为本程序自定的检验。")
_ROUNDING = 1e-9


def order_and_edition(under: Scope) -> tuple[str | None, str | None]:
    if isinstance(under, Limits):
        return under.order, under.edition.name
    if isinstance(under, Edition):
        return "dense", under.name
    return (None if under is None else {3: THIRD, 4: FOURTH}[under]), None


def source_of(key: str, under: Scope) -> Source | None:
    """The clause by which a rule binds such a survey, if any does. A note takes that of the rule that it concerns."""
    rule = RULES[key]
    rule = RULES[rule.concerns[0]] if rule.kind == "note" and rule.concerns else rule
    return rule.source_for(*order_and_edition(under))


def judged(
    key: str,
    outcome: Outcome,
    subject: str,
    message: Text,
    measured: float | None = None,
    limit: float | None = None,
    unit: str = "",
    *,
    under: Scope = None,
) -> Finding:
    rule, source = RULES[key], source_of(key, under)
    can_fail = source.strength == "shall" if source else bool(rule.shows)
    severity: Severity = "pass" if outcome == "met" else "fail" if outcome == "broken" and can_fail else "warning"
    if source is None and rule.kind != "note" and outcome in ("broken", "unsure"):
        message = joined(message, OUR_OWN)
    citation = source.citation if source else ""
    return Finding(rule.code, severity, subject, message, measured, limit, unit, citation, key, outcome)


@dataclass(frozen=True)
class Check:
    """One finding for a rule, however many things break it, so that the rare ones stay in sight.

    `demand` says what must hold, and `remedy` what to do where it does not. Unless the check `is_sure`, the data only
    suggest a breach. `lacking` says what a missing value stands for. `own_words` are ours within the subjects' names.
    """

    key: str
    demand: Text
    remedy: Text
    limit: float | None = None
    unit: str = ""
    _: KW_ONLY
    under: Scope = None
    is_sure: bool = True
    lacking: str = ""
    own_words: tuple[Text, ...] = ()

    def at_most(self, measured: pd.Series) -> Iterator[Finding]:
        """For a series whose index names what was measured."""
        worst_first = measured.sort_values(ascending=False, kind="stable")
        return self.judge(worst_first, lambda ordered: ordered > self._limit + _ROUNDING)

    def at_least(self, measured: pd.Series) -> Iterator[Finding]:
        return self.judge(measured.sort_values(kind="stable"), lambda ordered: ordered < self._limit - _ROUNDING)

    def never(self, broken: pd.Series) -> Iterator[Finding]:
        """For a series of flags, with nothing to measure."""
        return self.judge(broken, lambda flags: flags.astype(bool))

    def judge(self, worst_first: pd.Series, breaks: Callable[[pd.Series], pd.Series]) -> Iterator[Finding]:
        """With values for only some subjects, a requirement is not passed. With none, nothing is said."""
        unjudged, known = worst_first.index[worst_first.isna().to_numpy()], worst_first.dropna()
        if known.empty:
            return
        broken, total = known[breaks(known).to_numpy()], len(known)
        outcome: Outcome = "met"
        subject, parts = "all", [Text(f"Met by all {total}.", f"{total} 项全部满足。")]
        if len(broken):
            shown = (
                name if self.limit is None else f"{name} ({value:{'.0f' if 999 < abs(value) < 1e6 else '.3g'}})"
                for name, value in broken.items()
            )
            listed = self._listed(shown)
            among = Text(f" of {total}", f"{total} 项中") if len(broken) < total else Text("", "")
            tally = Text(
                f"Not met by {len(broken)}{among}: {listed}.", f"{among.zh}有 {len(broken)} 项不满足：{listed.zh}。"
            )
            if not self.is_sure:
                tally = Text(
                    f"In doubt for {len(broken)}{among}: {listed}.", f"{among.zh}有 {len(broken)} 项存疑：{listed.zh}。"
                )
            outcome, subject, parts = (
                "broken" if self.is_sure else "unsure",
                name_all(broken.index),
                [tally, self.remedy],
            )
        elif len(unjudged) and source_of(self.key, self.under):
            listed = self._listed(unjudged)
            tally = Text(
                f"Met by {total}, but not checked for {len(unjudged)}: {listed}.",
                f"{total} 项满足，另有 {len(unjudged)} 项未检查：{listed.zh}。",
            )
            outcome, subject, parts = "unchecked", name_all(unjudged), [tally, joined(self.lacking)]
        measured = None if self.limit is None else float(known.iloc[0])
        message = joined(self.demand, *parts)
        yield judged(self.key, outcome, subject, message, measured, self.limit, self.unit, under=self.under)

    def _listed(self, names: Iterable[object]) -> Text:
        listed, chinese = name_some(names, 5), {word.en: word.zh for word in self.own_words}
        return Text(listed, re.sub(r"\w+", lambda word: chinese.get(word[0], word[0]), listed))

    @property
    def _limit(self) -> float:
        return self.limit or 0.0
