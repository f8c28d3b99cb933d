"""The run job: every step of a survey file."""

from __future__ import annotations

from pathlib import Path

from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.io.tables.sheets import Source
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.results import Provenance, Result
from gravgis.survey.file import in_section, inheritance, read_survey, read_title
from gravgis.survey.options import RUN, RunOptions
from gravgis.survey.result import Survey, findings_of


@documented(RUN)
def run_survey(
    survey: Path | str, *, exclusions: Source | None = None, scheduler: str | None = None, progress: Progress = silent
) -> Survey:
    """Run the steps of a survey.toml. `exclusions` serves where the file names none.

    The result's files are those of its steps, the report, the workbook and the manifest.

    Returns
    -------
    Survey
        plan, network, anomalies, grid, …
            Each step's result under its section's name; None for a step that the file does not describe.

    Examples
    --------
    >>> survey = gravgis.run_survey("survey.toml")
    >>> int((~survey.network.loops["passes"]).sum())  # the two loops through the planted misreading
    2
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
        with executor(options.scheduler), in_section(options.survey, name):
            results[name] = STEPS[name].load()(**values, progress=part)
    return Survey(_results=results, title=title, findings=findings_of(results), provenance=Provenance.of(options))
