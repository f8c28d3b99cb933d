"""Every step of a survey file, computed in memory."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from gravgis.core.progress import Progress, silent
from gravgis.io.outputs.manifest import hashing_once
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Result
from gravgis.survey.feeding import compute_steps
from gravgis.survey.fingerprints import PAPERS, input_digests
from gravgis.survey.options import RUN, RunOptions
from gravgis.survey.outline import Outline
from gravgis.survey.result import Survey
from gravgis.survey.writing import Computed

if TYPE_CHECKING:
    from gravgis.io.tables.sheets import Source


@documented(RUN)
def run_survey(
    survey: Path | str, *, exclusions: Source | None = None, scheduler: str | None = None, progress: Progress = silent
) -> Survey:
    """Compute all the steps of a survey.toml. `update_survey` redoes only the stale ones, and writes them.

    The result's files are those of its steps, the report, the workbook and the manifest.

    Returns
    -------
    Survey
        plan, network, progress, anomalies, grid, …
            Each step's result under its section's name; None for a step that the file does not describe.

    Examples
    --------
    >>> survey = gravgis.run_survey("survey.toml")
    >>> survey.findings[0].code  # the planted misreading
    'suspect_setup'
    """
    outline = Outline.read(RunOptions.of_call(locals()))
    with hashing_once():
        return Survey.of(outline, computed_survey(outline, {}, outline.steps, progress))


def computed_survey(outline: Outline, kept: Mapping[str, Result], due: Collection[str], progress: Progress) -> Computed:
    """Inputs are hashed before they are read, so that one which changes meanwhile leaves its step stale."""
    named = {step: input_digests(outline, step) for step in (*outline.steps, PAPERS)}
    awaited = {step: reason for step in outline.steps if (reason := outline.awaited(step))}
    results, waiting = compute_steps(outline, kept, [step for step in due if step not in awaited], progress)
    found = {step: input_digests(outline, step, result.provenance.hashes) for step, result in results.items()}
    run = outline.options.model_copy(update={"survey": outline.file})
    return Computed(results, awaited | waiting, named | found, Provenance.of(run))
