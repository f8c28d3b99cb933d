"""The results of all the steps of a survey."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Language
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.common.wording import Wording
from gravgis.survey.options import RUN

if TYPE_CHECKING:
    from gravgis.jobs.absolute.absolute import Absolute
    from gravgis.jobs.absolute.gradient import Gradient
    from gravgis.jobs.anomalies.result import Anomalies
    from gravgis.jobs.compare.result import Comparison
    from gravgis.jobs.grid.result import Grid
    from gravgis.jobs.levelling.levelcheck import LevelChecks
    from gravgis.jobs.levelling.result import Levelling
    from gravgis.jobs.meters.baseline import Baseline
    from gravgis.jobs.meters.dynamic import DynamicTest
    from gravgis.jobs.meters.lcr import LcrChecks
    from gravgis.jobs.meters.register import Register
    from gravgis.jobs.meters.scale import Scales
    from gravgis.jobs.meters.static import StaticTest
    from gravgis.jobs.network.result import Network
    from gravgis.jobs.plan.result import Plan

_REPORT, _WORKBOOK = "report.html", "results.xlsx"


class _Steps:
    """For callers' type checkers and editors. A step that is not listed still works, untyped."""

    plan: Plan | None
    meter_static: StaticTest | None
    meter_dynamic: DynamicTest | None
    meter_scale: Scales | None
    meter_lcr: LcrChecks | None
    meter_register: Register | None
    meter_baseline: Baseline | None
    gradient: Gradient | None
    absolute: Absolute | None
    levelcheck: LevelChecks | None
    level: Levelling | None
    network: Network | None
    anomalies: Anomalies | None
    grid: Grid | None
    compare: Comparison | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(Result, _Steps):
    """Each step's result is an attribute of that step's name: None, if the survey does not have it."""

    definition = RUN

    title: str
    _results: Mapping[str, Result]

    def __getattr__(self, name: str) -> Any:
        if name not in STEPS:
            raise AttributeError(f"'Survey' object has no attribute '{name}'")
        return self._results.get(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *STEPS]

    def steps(self) -> list[Result]:
        return list(self._results.values())

    def worded(self, wording: Wording) -> Self:
        """A step's options are given in the survey file, never as flags."""
        results = {name: step.worded("keys" if wording == "flags" else wording) for name, step in self._results.items()}
        return replace(self, _results=results, findings=findings_of(results))

    def summary(self) -> list[Figure]:
        return [f._replace(key=f"{step.job}.{f.key}") for step in self.steps() for f in step.summary()]

    def write_files(self, folder: Path, language: Language) -> None:
        for step in self.steps():
            step.write_files(folder, language)

    def papers(self, folder: Path, out: Path, language: Language) -> list[Callable[[], None]]:
        from gravgis.survey.papers import Papers

        papers = Papers(self.title, self._results, self.provenance, folder, language)
        return [
            partial(papers.write_report, folder / _REPORT),
            partial(papers.write_workbook, folder / _WORKBOOK),
            partial(papers.write_manifest, out.absolute()),
        ]


def findings_of(results: Mapping[str, Result]) -> tuple[Finding, ...]:
    return worst_first(finding for result in results.values() for finding in result.findings)
