"""Putting a survey's new results beside those that it keeps, all at once or not at all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from gravgis import __version__
from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress
from gravgis.core.text import Language, say
from gravgis.io.outputs.manifest import Basis, Input, Manifest, Output, StepRecord
from gravgis.io.outputs.staging import publish
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import WRITING, Result
from gravgis.survey.edited_results import keep_edited
from gravgis.survey.fingerprints import PAPERS, basis_of, program_digest
from gravgis.survey.kept import Kept, cache_name, cache_of
from gravgis.survey.outline import Outline

_REPORT, _WORKBOOK = "report.html", "results.xlsx"
_REPLACED = [pattern for name, job in STEPS.items() for pattern in (*job.files, cache_name(name))]


@dataclass(frozen=True)
class Computed:
    """`inputs` are each step's digests, as they were when it ran. A step that is `waiting` has no result yet."""

    results: Mapping[str, Result]
    waiting: Mapping[str, str]
    inputs: Mapping[str, Mapping[Path, str]]
    provenance: Provenance


def write_survey(
    outline: Outline, computed: Computed, before: Manifest | None, language: Language, progress: Progress
) -> list[Path]:
    """The files that were written, for people. `before` vouches for the steps that are kept."""
    kept = [name for name, result in computed.results.items() if isinstance(result, Kept)]
    files = {name: before.steps[name].files for name in kept} if before else {}
    staying = {name for names in files.values() for name in names}
    outputs = [output for output in (before.outputs if before else ()) if output.name in staying]

    def write(folder: Path) -> None:
        from gravgis.survey.papers import Papers

        steps = {}
        for number, (name, result) in enumerate(computed.results.items()):
            progress(number / (len(computed.results) + 1), WRITING)
            steps[name] = result if name in kept else _write_step(result, outline, folder, language)
            files.setdefault(name, _new_in(folder, files))
        progress(len(steps) / (len(steps) + 1), WRITING)
        papers = Papers(outline.title, steps, outline.notes, computed.provenance, folder, language)
        papers.write_report(folder / _REPORT)
        papers.write_workbook(folder / _WORKBOOK)
        files[PAPERS] = _new_in(folder, files)
        outputs.extend(map(Output.of, folder.iterdir()))
        manifest, headline = _manifest(outline, computed, steps, files, outputs, language), papers.headline
        manifest.model_copy(update={"verdict": (headline.en, headline.zh)}).write(folder)
        keep_edited(outline.out, folder, staying)
        progress(1.0, WRITING)  # the last chance to cancel

    inputs = [file for digests in computed.inputs.values() for file in digests]
    written = publish(outline.out, write, _REPLACED, inputs, staying)
    return [file for file in written if file.name != cache_name(file.stem)]


def _write_step(result: Result, outline: Outline, folder: Path, language: Language) -> Kept:
    """The papers are made from what is kept of it, so that they are the same whether or not it has just run."""
    result = result.at_home(outline.home)
    result.worded("labels").write_files(folder, language)
    (folder / cache_name(result.job)).write_bytes(cache := cache_of(result, folder, language))
    return Kept.of(result.job, cache, outline.home)


def _new_in(folder: Path, files: Mapping[str, list[str]]) -> list[str]:
    return sorted({file.name for file in folder.iterdir()}.difference(*files.values()))


def _manifest(
    outline: Outline,
    computed: Computed,
    steps: Mapping[str, Result],
    files: Mapping[str, list[str]],
    outputs: list[Output],
    language: Language,
) -> Manifest:
    home, bases, records = outline.home, dict[str, Basis](), {}
    for name in (*outline.steps, PAPERS):
        bases[name] = basis_of(outline, name, computed.inputs[name], bases)
        results = list(steps.values()) if name == PAPERS else [steps[name]] if name in steps else []
        findings = worst_first(finding for result in results for finding in result.worded("labels").findings)
        failure = next((finding.message for finding in findings if finding.severity == "fail"), "")
        reason = computed.waiting.get(name, failure)
        records[name] = StepRecord(
            state="missing" if name != PAPERS and not results else "failed" if failure else "passed",
            reason=(say(reason, "en"), say(reason, "zh")),
            fingerprint=bases[name].fingerprint,
            basis=bases[name],
            files=files.get(name, []),
            holds_until=computed.results[name].holds_until if name in steps else None,
        )
    run = replace(computed.provenance, home=home)
    hashes = {
        name: digest
        for each in (run, *(s.provenance for s in steps.values()))
        for name, digest in each.recorded_hashes.items()
    }
    return Manifest(
        gravgis_version=__version__,
        program=program_digest(),
        options={"run": run.recorded_options | {"lang": language}}
        | {name: step.provenance.recorded_options for name, step in steps.items()},
        steps=records,
        inputs=[Input.named(name, digest) for name, digest in hashes.items()],
        outputs=sorted(outputs, key=lambda output: output.name),
    )
