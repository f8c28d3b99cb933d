"""The status job. It loads none of the geo stack."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravgis.core.findings import Finding
from gravgis.core.progress import Progress, silent
from gravgis.core.references import reworded
from gravgis.core.text import Language, Text, joined, say
from gravgis.io.outputs.manifest import hashing_once
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure, Listing, Result, Unwritten
from gravgis.survey.fingerprints import PAPERS
from gravgis.survey.options import STATUS, RunOptions, StatusOptions
from gravgis.survey.outline import Outline
from gravgis.survey.states import StepState, last_manifest, step_states
from gravgis.survey.update import read_kept

_STATES = {
    "missing": Text("missing", "未运行"),
    "stale": Text("stale", "已过期"),
    "passed": Text("passed", "合格"),
    "failed": Text("failed", "不合格"),
}
_TITLES = {name: job.title for name, job in STEPS.items()} | {PAPERS: Text("Report and workbook", "报告和成果工作簿")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Status(Unwritten):
    definition = STATUS

    title: str
    states: dict[str, StepState]
    _progress: list[Figure]

    @property
    def progress(self) -> dict[str, Any]:
        return {figure.key: figure.value for figure in self._progress}

    def steps(self) -> list[Result]:
        return []

    def notes(self) -> tuple[Finding, ...]:
        return self.findings

    def summary(self) -> list[Figure]:
        states = [Figure(name, _TITLES[name], _said(state)) for name, state in self.states.items()]
        return [*states, *(figure._replace(key=f"progress.{figure.key}") for figure in self._progress)]

    def listings(self) -> list[Listing]:
        rows = [(Text(name, f"{_TITLES[name].zh} [{name}]"), _said(state)) for name, state in self.states.items()]
        if not self._progress:
            return [Listing(self.title, rows)]
        old = Text("(at the last run)", "（上次运行时）") if self.states["progress"].is_due else ""
        figures = [(figure.label, str(figure.value)) for figure in self._progress]
        return [Listing(self.title, rows), Listing(joined(_TITLES["progress"], old), figures)]

    def as_json(self, language: Language) -> dict[str, Any]:
        steps = {name: {"state": s.state, "reason": say(s.reason, language)} for name, s in self.states.items()}
        summary = {name: say(_said(state), language) for name, state in self.states.items()}
        plain = super().as_json(language)
        return plain | {"summary": plain["summary"] | summary, "steps": steps, "progress": self.progress}


@documented(STATUS)
def survey_status(survey: Path | str, *, out: Path | str | None = None, progress: Progress = silent) -> Status:
    """Each step's state and why, and the progress against the plan. Nothing is computed or written.

    Returns
    -------
    Status
        states : dict
            By step, with "papers" last: its `state` (missing, stale, passed or failed) and the `reason`.
        progress : dict
            The counts of points and cells at the last run; empty without a plan.

    Examples
    --------
    >>> gravgis.survey_status("survey.toml").states["network"].state
    'missing'
    """
    options = StatusOptions.of_call(locals())
    outline = Outline.read(RunOptions.check(survey=options.survey), options.out)
    with hashing_once():
        states = step_states(outline, manifest := last_manifest(outline.out))
    headway = read_kept(outline, "progress", manifest) if manifest and "progress" in states else None
    return Status(
        title=outline.title or outline.roots[0].name,
        states={name: s._replace(reason=s.reason and _with_keys(s.reason)) for name, s in states.items()},
        _progress=headway.summary() if headway else [],
        findings=outline.notes,
        provenance=Provenance.of(options),
    )


def _with_keys(reason: str) -> Text:
    return reworded(joined(reason), lambda reference: reference.name if reference.value is None else None)


def _said(state: StepState) -> Text:
    return joined(_STATES[state.state], state.reason, en=": ", zh="：")
