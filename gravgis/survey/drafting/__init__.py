"""A survey.toml drafted from a folder's files. Each is either used or said to be left out."""

from __future__ import annotations

from pathlib import Path

from gravgis.core.progress import Progress
from gravgis.io.inspection import inspect_paths
from gravgis.io.inspection.description import Inspected
from gravgis.io.tables.intake import Intake
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.inspect.options import InspectOptions
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.drafting.network import draft_network
from gravgis.survey.drafting.other_steps import draft_instruments, draft_levelling, draft_plan, leave_out_the_rest
from gravgis.survey.drafting.products import draft_products


def draft_survey(options: InspectOptions, progress: Progress) -> Draft:
    """`options.files` is the folder, which need not exist."""
    (folder,), timezone, intake = options.files, options.timezone, intake_for(options)
    entries = inspect_paths([folder] * folder.is_dir(), timezone, intake, progress)
    intake.refuse_unused()
    return draft_from(folder, entries, intake, timezone)


def draft_from(folder: Path, entries: list[Inspected], intake: Intake, timezone: str | None) -> Draft:
    draft = Draft(folder, entries, intake)
    if draft.has_data:
        draft_instruments(draft)
        draft_levelling(draft)
        draft_products(draft, draft_network(draft, timezone))
        draft_plan(draft)
        _pass_on_how_files_were_read(draft)
    leave_out_the_rest(draft)
    return draft


def _pass_on_how_files_were_read(draft: Draft) -> None:
    """A step refuses a heading that none of its own tables has."""
    for section, files in draft.read_by.items():
        if renames := [pair for pair in draft.intake.renames if any(pair in found.renames for found in files)]:
            draft.put(section, "columns", ",".join(map("=".join, renames)))
        if draft.intake.crs and "crs" in STEPS[section].options.model_fields:
            draft.put(section, "crs", draft.intake.crs)
