"""Bringing a survey's results up to date."""

from __future__ import annotations

import hashlib
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gravgis.core.findings import Finding
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Language, Text
from gravgis.io.outputs.manifest import Manifest, hashing_once
from gravgis.io.outputs.staging import recover
from gravgis.jobs.common.results import require_language
from gravgis.standards.verdicts import judged
from gravgis.survey.day import LineVerdict
from gravgis.survey.file import RESULTS
from gravgis.survey.fingerprints import PAPERS
from gravgis.survey.kept import Kept, cache_name
from gravgis.survey.options import RunOptions
from gravgis.survey.outline import Outline
from gravgis.survey.result import Update
from gravgis.survey.run import computed_survey
from gravgis.survey.states import last_manifest, step_states
from gravgis.survey.writing import write_survey

if TYPE_CHECKING:
    from gravgis.io.tables.sheets import Source


def update_survey(
    survey: Path | str,
    *,
    out: Path | str | None = None,
    lang: Language = "en",
    force: bool = False,
    exclusions: Source | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Update:
    """Run the steps of a survey.toml that are stale or missing, and write them, all at once or not at all.

    Parameters
    ----------
    survey, exclusions, scheduler, progress
        As for `run_survey`.
    out : path, optional
        The folder of results; by default results/ beside the survey file.
    lang : 'en' or 'zh', default 'en'
    force : bool, default False
        Run every step.

    Returns
    -------
    Update
        steps_run : tuple of str
            The steps that were computed.
        files : list of Path
            All the results, also those that were kept.
        findings : tuple of Finding
            Those of all steps, the worst first.
    """
    require_language(lang)
    outline = Outline.read(RunOptions.of_call(locals()), out)
    recover(outline.out)
    with hashing_once():
        before = last_manifest(outline.out)
        states = step_states(outline, before, lang)
        fresh = [step for step in outline.steps if states[step].state in ("passed", "failed") and not force]
        kept = {step: result for step in fresh if before and (result := read_kept(outline, step, before))}
        idle = {step for step in outline.steps if states[step].state == "missing" and not states[step].is_due}
        due = [step for step in outline.steps if step not in kept]
        is_due = force or states[PAPERS].is_due or bool(set(due) - idle)
        computed = computed_survey(outline, kept, due if is_due else (), share(progress, 0, 0.85))
        if not is_due:
            computed = replace(computed, waiting={step: states[step].reason for step in idle})
        update = Update.of(outline, computed, _lines_before(outline, before))
        remarks = list(_check_same_plan(outline, computed.results, before))
        written = write_survey(outline, computed, before, lang, share(progress, 0.85, 1)) if is_due else []
    return update.with_files(outline.options.survey.parent / RESULTS if out is None else Path(out), written, remarks)


def read_kept(outline: Outline, step: str, manifest: Manifest) -> Kept | None:
    """None if its cache is gone, or is not the one that the manifest lists."""
    with suppress(OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile):  # another gravgis wrote it
        cache = (outline.out / cache_name(step)).read_bytes()
        if hashlib.sha256(cache).hexdigest() == manifest.digests[cache_name(step)]:
            return replace(Kept.of(step, cache, outline.home), holds_until=manifest.steps[step].holds_until)
    return None


def _lines_before(outline: Outline, manifest: Manifest | None) -> list[LineVerdict]:
    network = read_kept(outline, "network", manifest) if manifest else None
    return network.line_verdicts if network else []


def _check_same_plan(outline: Outline, results: Mapping[str, Any], manifest: Manifest | None) -> Iterator[Finding]:
    """A crew may be out with the sheets of the old one."""
    plan, place = results.get("plan"), ["station", "lon", "lat"]
    if manifest is None or plan is None or isinstance(plan, Kept) or "network" not in results:
        return
    old = read_kept(outline, "plan", manifest)
    if old and old.points[place].to_numpy().tolist() != plan.points[place].to_numpy().tolist():
        message = Text(
            "The plan has changed although its fieldwork has begun, so the ids on earlier sheets may mean other places "
            "now. Hand out the new sheet, or undo the change and use replan = true in [progress].",
            "外业已经开始，而布点方案有了变动，原点位表中的点号可能已指向别处。请改发新的点位表，"
            "或撤销改动并在 [progress] 中使用 replan = true。",
        )
        yield judged("plan_replaced", "noted", "plan", message)
