"""One finding for each rule, however many things break it, so that the rare ones stay in sight."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from gravgis.core.findings import Finding, Severity
from gravgis.core.text import Text, joined, name_all, name_some


@dataclass(frozen=True)
class Rule:
    """`demand` says what must hold, and `remedy` what to do where it does not."""

    code: str
    clause: str
    demand: Text
    remedy: Text
    limit: float | None = None
    unit: str = ""
    severity: Severity = "fail"

    def at_most(self, measured: pd.Series) -> Iterator[Finding]:
        """For a series whose index names what was measured."""
        return self.judge(
            measured.sort_values(ascending=False, kind="stable"), lambda ordered: ordered > self._limit + 1e-9
        )

    def at_least(self, measured: pd.Series) -> Iterator[Finding]:
        return self.judge(measured.sort_values(kind="stable"), lambda ordered: ordered < self._limit - 1e-9)

    def never(self, broken: pd.Series) -> Iterator[Finding]:
        """For a series of flags, with nothing to measure."""
        return self.judge(broken, lambda flags: flags.astype(bool))

    def judge(self, worst_first: pd.Series, breaks: Callable[[pd.Series], pd.Series]) -> Iterator[Finding]:
        """A missing value is counted as not judged."""
        unjudged, worst_first = int(worst_first.isna().sum()), worst_first.dropna()
        if worst_first.empty:
            return
        broken, total = worst_first[breaks(worst_first).to_numpy()], len(worst_first)
        measured = None if self.limit is None else float(worst_first.iloc[0])
        if broken.empty:
            rest = Text(f"The data cannot show it for {unjudged} more.", f"另有 {unjudged} 项无法由数据判断。")
            message = joined(
                self.demand, Text(f"Met by all {total}.", f"{total} 项全部满足。"), rest if unjudged else ""
            )
            yield Finding(self.code, "pass", "all", message, measured, self.limit, self.unit, self.clause)
            return
        shown = (name if self.limit is None else f"{name} ({value:.3g})" for name, value in broken.items())
        listed = name_some(shown, 5)
        tally = Text(
            f"Not met by {len(broken)} of {total}: {listed}.", f"{total} 项中有 {len(broken)} 项不满足：{listed}。"
        )
        message = joined(self.demand, tally, self.remedy)
        yield Finding(
            self.code, self.severity, name_all(broken.index), message, measured, self.limit, self.unit, self.clause
        )

    @property
    def _limit(self) -> float:
        return self.limit or 0.0
