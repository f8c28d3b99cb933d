"""What the checks of levelling share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.verdicts import Check, judged

_SIDES = (Text("left", "左路线"), Text("right", "右路线"))


class FullCheck(Check):
    """Says so where no subject has a value: silence would pass for "does not arise", or hide behind another order."""

    def judge(self, worst_first: pd.Series, breaks: Callable[[pd.Series], pd.Series]) -> Iterator[Finding]:
        if len(worst_first) and worst_first.isna().all():
            names = name_some(worst_first.index, 5)
            message = joined(self.demand, Text(f"Not checked for {names}.", f"以下各项未检查：{names}。"), self.lacking)
            yield judged(self.key, "unchecked", name_all(worst_first.index), message, under=self.under)
        yield from super().judge(worst_first, breaks)


class Measure(NamedTuple):
    """A quantity of the fieldwork with its limit. The same test picks the faulty runs and gives the verdict."""

    key: str
    title: Text
    sizes: pd.Series
    most: float
    unit: str

    @property
    def is_broken(self) -> pd.Series:
        return self.sizes > self.most + 1e-9

    def check(self, remedy: Text, order: int) -> Iterator[Finding]:
        most = f"{self.most:g} {self.unit}"
        demand = Text(f"{self.title} {most} at most.", f"{self.title.zh}不应超过 {most}。")
        return FullCheck(self.key, demand, remedy, self.most, self.unit, under=order, own_words=_SIDES).at_most(
            self.sizes
        )


def with_lack(findings: Iterable[Finding], lack: Finding | None) -> Iterator[Finding]:
    """`lack` says which data are missing. All that goes unchecked for want of them is listed under it."""
    if lack:
        yield lack
    for finding in findings:
        yield replace(finding, cause=lack.label) if lack and finding.outcome == "unchecked" else finding


def at_most_by_cause(check: Check, measured: pd.Series, causes: pd.Series) -> Iterator[Finding]:
    """A finding for the subjects of each cause. `causes` are labels, and empty where nothing explains a subject."""
    for cause, own in measured.groupby(causes[measured.index].to_numpy()):
        yield from (replace(finding, cause=cause) for finding in check.at_most(own))
