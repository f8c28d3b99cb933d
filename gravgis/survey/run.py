"""The run job: every step of a survey file."""

from __future__ import annotations

from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.io.tables.sheets import Source
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.results import Provenance, Result
from gravgis.survey.file import inheritance, read_survey, read_title, with_keys
from gravgis.survey.options import RunOptions
from gravgis.survey.result import Survey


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
    results: dict[str, Result] = {}
    for number, (name, values) in enumerate(steps.items()):
        part = share(progress, number / len(steps), (number + 1) / len(steps))
        for option, (step, table) in inheritance(name, results).items():
            if option not in values:
                values[option] = getattr(results[step], table).copy()
                values[option].attrs["source"] = f"<{step}>"
        try:
            with executor(options.scheduler):
                results[name] = STEPS[name].load()(**values, progress=part)
        except InputError as error:
            raise InputError(with_keys(error.message), file=f"{options.survey} [{name}]") from None
    findings = worst_first(finding for result in results.values() for finding in result.findings)
    return Survey(_results=results, title=title, findings=findings, provenance=Provenance.of(options))
