"""The run job: every step of a survey file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gravgis.core.errors import InputError
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Language
from gravgis.io.tables.sheets import Source
from gravgis.jobs.absolute import Absolute
from gravgis.jobs.anomalies import Anomalies
from gravgis.jobs.catalogue import JOBS
from gravgis.jobs.compare import Comparison
from gravgis.jobs.gradient import Gradient
from gravgis.jobs.grid import Grid
from gravgis.jobs.level import Levelling
from gravgis.jobs.levelcheck import LevelChecks
from gravgis.jobs.meter_baseline import Baseline
from gravgis.jobs.meter_dynamic import DynamicTest
from gravgis.jobs.meter_lcr import LcrChecks
from gravgis.jobs.meter_register import Register
from gravgis.jobs.meter_scale import Scales
from gravgis.jobs.meter_static import StaticTest
from gravgis.jobs.network import Network
from gravgis.jobs.options import RunOptions
from gravgis.jobs.plan_result import Plan
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.jobs.survey_file import STEPS, inheritance, read_survey, read_title, with_keys

_REPORT, _WORKBOOK = "report.html", "results.xlsx"
_RESULTS = (
    Plan,
    StaticTest,
    DynamicTest,
    Scales,
    LcrChecks,
    Register,
    Baseline,
    Gradient,
    Absolute,
    LevelChecks,
    Levelling,
    Network,
    Anomalies,
    Grid,
    Comparison,
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(Result):
    job = "run"
    file_patterns = tuple(pattern for step in _RESULTS for pattern in step.file_patterns)

    title: str
    plan: Plan | None = None
    meter_static: StaticTest | None = None
    meter_dynamic: DynamicTest | None = None
    meter_scale: Scales | None = None
    meter_lcr: LcrChecks | None = None
    meter_register: Register | None = None
    meter_baseline: Baseline | None = None
    gradient: Gradient | None = None
    absolute: Absolute | None = None
    levelcheck: LevelChecks | None = None
    level: Levelling | None = None
    network: Network | None = None
    anomalies: Anomalies | None = None
    grid: Grid | None = None
    compare: Comparison | None = None

    def steps(self) -> list[Result]:
        return [step for name in STEPS if (step := getattr(self, name)) is not None]

    def summary(self) -> list[Figure]:
        return [f._replace(key=f"{step.job}.{f.key}") for step in self.steps() for f in step.summary()]

    def write_files(self, folder: Path, language: Language) -> None:
        for step in self.steps():
            step.write_files(folder, language)

    def papers(self, folder: Path, out: Path, language: Language) -> list[Callable[[], None]]:
        from gravgis.jobs.papers import Papers

        papers = Papers(self, folder, language)
        return [
            partial(papers.write_report, folder / _REPORT),
            partial(papers.write_workbook, folder / _WORKBOOK),
            partial(papers.write_manifest, out.absolute()),
        ]


def run_survey(
    survey: Path | str, *, exclusions: Source | None = None, scheduler: str | None = None, progress: Progress = silent
) -> Survey:
    """Run the steps of a survey.toml. `exclusions` serves where the file names none.

    The result has each step's result under its name (None for a step that the file does not describe), all their
    `findings`, and `write(out)`, which adds the report, the workbook and the manifest.
    """
    options = RunOptions.of_call(locals())
    title, steps = read_title(options.survey), read_survey(options.survey)
    if "network" in steps:
        steps["network"].setdefault("exclusions", options.exclusions)
    results: dict[str, Any] = {}
    for number, (name, values) in enumerate(steps.items()):
        part = share(progress, number / len(steps), (number + 1) / len(steps))
        for option, (step, table) in inheritance(name, results).items():
            if option not in values:
                values[option] = getattr(results[step], table).copy()
                values[option].attrs["source"] = f"<{step}>"
        try:
            with executor(options.scheduler):
                results[name] = JOBS[name].load()(**values, progress=part)
        except InputError as error:
            raise InputError(with_keys(error.message), file=f"{options.survey} [{name}]") from None
    findings = worst_first(finding for result in results.values() for finding in result.findings)
    return Survey(**results, title=title, findings=findings, provenance=Provenance.of(options))
