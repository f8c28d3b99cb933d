"""The results of all the steps of a survey."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gravgis.core.text import Language
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.results import Figure, Result
from gravgis.survey.options import RUN

_REPORT, _WORKBOOK = "report.html", "results.xlsx"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(Result):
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
