"""One fault, one item of work: what a suspect explains is judged apart, and listed under it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from gravgis.adjustment.names import ARROW
from gravgis.core.findings import Finding
from gravgis.network.checks.closures import check_failed_loops, check_other_loops
from gravgis.network.checks.lines import check_drifts, odd_drifts
from gravgis.network.checks.segments import check_connection_errors, check_repeats
from gravgis.network.checks.statistics import check_errors
from gravgis.network.checks.suspects import check_suspects, suspect_label
from gravgis.network.closures import greatest_repeat_error_mgal
from gravgis.network.mending import Mended
from gravgis.network.solution import Campaign, Solution
from gravgis.standards.orders import Limits


def check_agreement(solution: Solution, campaign: Campaign, limits: Limits) -> Iterator[Finding]:
    """The suspects, and every check of how well the observations agree."""
    causes = _Causes(solution.mended)
    effects = [
        *_of_loops(solution, causes, limits),
        *_of_segments(solution, causes, limits),
        *_of_drifts(solution, causes),
        *_of_errors(solution, campaign, causes, limits),
    ]
    failing = {finding.cause for finding in effects if finding.severity == "fail"}
    yield from check_suspects(solution, failing, limits, campaign.zone)
    yield from effects


@dataclass(frozen=True)
class _Causes:
    mended: Mended | None

    def of(self, stations: Collection[str]) -> str:
        place = self.mended.nearest(stations) if self.mended else None
        return "" if self.mended is None or place is None else suspect_label(self.mended.suspects[place])

    def apart(
        self, table: pd.DataFrame, stations: pd.Series, check: Callable[[pd.DataFrame], Iterable[Finding]]
    ) -> Iterator[Finding]:
        """`stations` are those of each row that breaks the check, and would not without the suspects."""
        labels = stations.map(self.of).reindex(table.index, fill_value="")
        for label, rows in table.groupby(labels, sort=False):
            is_whole = len(rows) == len(table)
            yield from (replace(f, cause=label) for f in check(rows) if is_whole or f.outcome in ("broken", "unsure"))


def _of_loops(solution: Solution, causes: _Causes, limits: Limits) -> Iterator[Finding]:
    loops, mended = solution.loops, solution.mended
    is_mended = ~loops["passes"] & ~(loops["estimated_misclosure_mgal"].abs() <= loops["limit_mgal"])
    is_mended &= abs(mended.misclosures_mgal) <= loops["limit_mgal"] if mended else False
    failed = loops[~loops["passes"]]
    stations = loops["stations"][is_mended].str.split(ARROW)
    yield from causes.apart(failed, stations, lambda rows: check_failed_loops(rows, limits))
    yield from check_other_loops(loops, limits)


def _of_segments(solution: Solution, causes: _Causes, limits: Limits) -> Iterator[Finding]:
    segments, results = solution.segments.drop(index=solution.fitted_segments), solution.observed.results
    mended = solution.mended.segments.loc[segments.index] if solution.mended else segments
    repeat_limit_mgal = greatest_repeat_error_mgal(solution.segments, limits)

    def ends(column: str, limit_mgal: float) -> pd.Series:
        rows = segments[(segments[column] > limit_mgal + 1e-9) & (mended[column] <= limit_mgal + 1e-9)]
        return pd.Series(list(zip(rows["from_station"], rows["to_station"], strict=True)), rows.index, object)

    yield from causes.apart(
        segments,
        ends("error_mgal", limits.connection_error_mgal),
        lambda rows: check_connection_errors(rows, results, limits),
    )
    yield from causes.apart(
        segments, ends("repeat_error_mgal", repeat_limit_mgal), lambda rows: check_repeats(rows, repeat_limit_mgal)
    )


def _of_drifts(solution: Solution, causes: _Causes) -> Iterator[Finding]:
    odd, sheets = odd_drifts(solution.observed.lines.set_index("line")), solution.observed.sheets
    still_odd = odd_drifts(solution.mended.lines.set_index("line")) if solution.mended else odd
    stations = sheets[sheets["line"].isin(odd.index.difference(still_odd.index))].groupby("line")["station"].agg(set)
    return causes.apart(odd, stations, check_drifts)


def _of_errors(solution: Solution, campaign: Campaign, causes: _Causes, limits: Limits) -> Iterator[Finding]:
    """A statistic of the whole network goes under the worst suspect, if it would pass without them all."""
    adjusted, mended = solution.adjusted, solution.mended
    findings = list(check_errors(adjusted.standard, campaign.control, limits))
    if mended is None or (clean_mgal := adjusted.adjustment.clean_unit_sd_mgal) is None:
        return iter(findings)
    share, label = clean_mgal / adjusted.standard.unit_sd_mgal, suspect_label(mended.suspects[min(mended.touched)])
    return (
        replace(f, cause=label) if f.outcome == "broken" and share * (f.measured or 0) <= (f.limit or 0) else f
        for f in findings
    )
