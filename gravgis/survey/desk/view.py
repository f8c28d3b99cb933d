"""A survey's settings, states, verdict and findings. Nothing is computed."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, remedy_of, work_items, worst_first
from gravgis.core.text import Text, say
from gravgis.io.outputs.manifest import Manifest, hashing_once
from gravgis.standards.register.rule import cited
from gravgis.survey.day import Day
from gravgis.survey.desk.settings import Settings
from gravgis.survey.desk.words import Words
from gravgis.survey.file import RESULTS
from gravgis.survey.fingerprints import PAPERS, program_digest
from gravgis.survey.graph import feeds_of
from gravgis.survey.kept import Kept
from gravgis.survey.options import RunOptions
from gravgis.survey.outline import Outline
from gravgis.survey.states import last_manifest, step_states
from gravgis.survey.update import read_kept

_NOT_RUN = {"state": "missing", "is_due": True}
# By a finding's code, the setting that mends it. Its message must offer that very one.
_MENDED_BY = {"profiles_merged": ("profiles", True), "tide_applied_twice": ("tide", False)}


def view_of(settings: Settings, words: Words) -> dict[str, Any]:
    """A survey that cannot run has its `problem`, and no verdict."""
    view: dict[str, Any] = {
        "settings": json.loads(json.dumps(settings.document, default=str)),
        "steps": dict.fromkeys(settings.steps, _NOT_RUN),
        "dems": sorted({str(file) for slot in settings.slots() if slot[1] == "dem" for file in settings.files(slot)}),
        "findings": [],
        "results": [],
        "verdict": "",
        "day": [],
        "replaces_plan": False,
        "problem": None,
    }
    try:
        out = settings.folder / RESULTS
        if manifest := last_manifest(out):
            view["results"] = [str(out / name) for name in manifest.digests if (out / name).is_file()]
        if settings.steps:
            with hashing_once():
                view |= _of_outline(Outline.read(RunOptions.check(survey=settings.file)), manifest, words)
    except InputError as error:
        view["problem"] = words.problem(error)
        if step := view["problem"]["step"]:
            view |= _of_the_others(settings, step, words)
    return view


def _of_the_others(settings: Settings, step: str, words: Words) -> dict[str, Any]:
    """A step that has just been added lacks its files, which says nothing against the rest."""
    try:
        outline = Outline.read(RunOptions.check(survey=settings.file), without=[step])
        others = _of_outline(outline, last_manifest(outline.out), words)
    except InputError:
        return {}
    return others | {"steps": others["steps"] | dict.fromkeys((step, PAPERS), _NOT_RUN), "verdict": ""}


def _of_outline(outline: Outline, manifest: Manifest | None, words: Words) -> dict[str, Any]:
    states = step_states(outline, manifest)
    kept = {step: found for step in outline.steps if manifest and (found := read_kept(outline, step, manifest))}
    steps = {
        step: {
            "state": state.state,
            "is_due": state.is_due,
            "reason": words(state.reason, step),
            "fed": feeds_of(step, outline.steps) if step in outline.steps else {},
            "figures": list(_figures(kept[step], words)) if step in kept else [],
            "files": manifest.steps[step].files if manifest and step in manifest.steps else [],
        }
        for step, state in states.items()
    }
    by_step = {step: result.findings for step, result in kept.items()} | {"": outline.notes}
    return {
        "steps": steps,
        "findings": list(_items(by_step, words)),
        "verdict": say(Text(*manifest.verdict), words.language) if manifest else "",
        "day": list(_day(kept["network"], words)) if "network" in kept else [],
        "replaces_plan": bool(
            manifest and "plan" in kept and states["plan"].is_due and _replaces_plan(outline, manifest)
        ),
    }


def _replaces_plan(outline: Outline, manifest: Manifest) -> bool:
    """While a crew may be out with its sheets. A later gravgis alone is no reason to ask."""
    if "network" not in outline.steps or outline.awaited("network"):
        return False
    return step_states(outline, manifest.model_copy(update={"program": program_digest()}))["plan"].is_due


def _figures(result: Kept, words: Words) -> Iterator[dict[str, Any]]:
    for key, label, value in result.summary():
        yield {"key": key, "label": words(label), "value": words(value) if isinstance(value, str) else f"{value:.10g}"}


def _day(network: Kept, words: Words) -> Iterator[list[str]]:
    """The latest day's lines. Their reasons are among the findings."""
    for line in Day.of(network.line_verdicts, (), False).lines if network.line_verdicts else ():
        yield [line.line, line.start, words(line._replace(reason="").said)]


def _items(by_step: Mapping[str, Sequence[Finding]], words: Words) -> Iterator[dict[str, Any]]:
    """As the report counts them: a cause may lie in an earlier step, and what several say is said once."""
    steps = {finding: step for step in reversed(list(by_step)) for finding in by_step[step]}
    # A wrong clock or tide, or merged profiles, also look like misreadings.
    has_wider_fault = any(remedy["kind"] != "switch_off" for remedy in filter(None, map(_remedy, steps)))

    def offered(finding: Finding) -> dict[str, Any] | None:
        remedy = _remedy(finding)
        return None if remedy and remedy["kind"] == "switch_off" and has_wider_fault else remedy

    def shown(finding: Finding) -> dict[str, Any]:
        plain = {key: getattr(finding, key) for key in ("code", "severity", "outcome", "subject")}
        plain["clause"] = say(cited(finding.clause), words.language)
        return plain | {
            "step": steps[finding],
            "message": words(finding.message, steps[finding]),
            "remedy": offered(finding),
        }

    for finding, effects in work_items(worst_first(found for some in by_step.values() for found in some)):
        yield shown(finding) | {"effects": list(map(shown, effects))}


def _remedy(finding: Finding) -> dict[str, Any] | None:
    if remedy := remedy_of(finding):
        return remedy._asdict()
    key, value = _MENDED_BY.get(finding.code, ("", None))
    return {"kind": "set", "key": key, "value": value} if f"`{key}={value}`" in finding.message else None
