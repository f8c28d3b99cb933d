"""The run job: every step of a survey file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.io.tables.sheets import Source
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.results import Provenance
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
    results: dict[str, Any] = {}
    for number, (name, values) in enumerate(steps.items()):
        part = share(progress, number / len(steps), (number + 1) / len(steps))
        for option, (step, table) in inheritance(name, results).items():
            if option not in values:
                values[option] = getattr(results[step], table).copy()
                values[option].attrs["source"] = f"<{step}>"
        with executor(options.scheduler), in_section(options.survey, name):
            results[name] = STEPS[name].load()(**values, progress=part)
        if name == "network":
            results[name] = _within_survey(results, steps)
    return Survey(_results=results, title=title, findings=findings_of(results), provenance=Provenance.of(options))


def _within_survey(results: dict[str, Any], steps: dict[str, dict[str, Any]]) -> Any:
    from gravgis.survey.across_steps import judged_with_meter_steps, without_listed_heights

    of_meters = (results.get(f"meter_{step}") for step in ("scale", "static", "dynamic"))
    network = judged_with_meter_steps(results["network"], *of_meters)
    heirs = [steps[name] for name in ("anomalies", "grid") if name in steps and "stations" not in steps[name]]
    is_levelled = bool(heirs) and ("level" in steps or "heights" in heirs[0])
    return without_listed_heights(network) if is_levelled else network
