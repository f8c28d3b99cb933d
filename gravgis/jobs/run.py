"""The run job: every step of a survey file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravgis.errors import InputError
from gravgis.findings import worst_first
from gravgis.io.sheets import Source
from gravgis.jobs.anomalies import Anomalies
from gravgis.jobs.catalogue import JOBS
from gravgis.jobs.grid import Grid
from gravgis.jobs.network import Network
from gravgis.jobs.options import RunOptions
from gravgis.jobs.plan_result import Plan
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.jobs.survey_file import read_survey, with_keys
from gravgis.progress import Progress, share, silent
from gravgis.text import Language


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(Result):
    job = "run"
    file_patterns = tuple(pattern for step in (Plan, Network, Anomalies, Grid) for pattern in step.file_patterns)

    plan: Plan | None = None
    network: Network | None = None
    anomalies: Anomalies | None = None
    grid: Grid | None = None

    def steps(self) -> list[Result]:
        return [step for step in (self.plan, self.network, self.anomalies, self.grid) if step is not None]

    def summary(self) -> list[Figure]:
        return [f._replace(key=f"{step.job}.{f.key}") for step in self.steps() for f in step.summary()]

    def write_files(self, folder: Path, language: Language) -> None:
        for step in self.steps():
            step.write_files(folder, language)


def run_survey(survey: Path | str, *, exclusions: Source | None = None, progress: Progress = silent) -> Survey:
    """Run the steps of a survey.toml. `exclusions` serves where the file names none.

    The result has `plan`, `network`, `anomalies` and `grid` (None for a step that the file does not
    describe), all their `findings`, and `write(out)`.
    """
    options = RunOptions.check(survey=survey, exclusions=exclusions)
    steps = read_survey(options.survey)
    if "network" in steps:
        steps["network"].setdefault("exclusions", options.exclusions)
    results: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for number, (name, values) in enumerate(steps.items()):
        part = share(progress, number / len(steps), (number + 1) / len(steps))
        try:
            results[name] = JOBS[name].load()(**(inherited | values), progress=part)
        except InputError as error:
            raise InputError(with_keys(error.message), file=f"{options.survey} [{name}]") from None
        if name in ("network", "anomalies"):
            stations = results[name].stations.copy()
            stations.attrs["source"] = f"<{name}>"
            inherited = {"stations": stations}
    findings = worst_first(finding for result in results.values() for finding in result.findings)
    return Survey(**results, findings=findings, provenance=Provenance.of(options))
