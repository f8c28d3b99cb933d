"""What every job returns."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import pandas as pd

from gravgis import __version__
from gravgis.core.confinement import is_within_reach
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, say
from gravgis.io.outputs.manifest import sha256
from gravgis.io.outputs.staging import publish
from gravgis.io.tables.sheets.layers import companions
from gravgis.jobs.common.job import Job
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.outdated import check_outdated
from gravgis.jobs.common.wording import Wording, worded

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


class Figure(NamedTuple):
    """One line of a summary. `key` names it for programs."""

    key: str
    label: Text
    value: int | float | str


@dataclass(frozen=True)
class Provenance:
    """The options and inputs behind a result, noted when it was computed."""

    options: str  # JSON
    hashes: dict[Path, str]

    @classmethod
    def of(cls, options: Options, *more_files: Path) -> Provenance:
        named = [file for file in (*options.input_files(), *more_files) if is_within_reach(file) and file.is_file()]
        files = [part for file in named for part in (file, *companions(file).values())]
        return cls(
            json.dumps(dict(options), default=_describe, ensure_ascii=False),
            {file.absolute(): sha256(file) for file in dict.fromkeys(files)},
        )

    def metadata(self, job: str) -> dict[str, str]:
        hashes = json.dumps({str(file): digest for file, digest in self.hashes.items()}, ensure_ascii=False)
        return {
            "gravgis_version": __version__,
            "gravgis_job": job,
            "gravgis_options": self.options,
            "gravgis_input_sha256": hashes,
        }


def _describe(value: Any) -> str:
    return value.attrs.get("source", "<data frame>") if isinstance(value, pd.DataFrame) else str(Path(value).absolute())


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """`findings` come worst first. Users need only those, the layers and `write`."""

    definition: ClassVar[Job]

    findings: tuple[Finding, ...]
    provenance: Provenance = field(repr=False)

    @property
    def job(self) -> str:
        return self.definition.name

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        """Write all files into the folder `out`, or none, and return their paths."""
        if lang not in ("en", "zh"):
            raise InputError(Text(f"'{lang}' is not one of en, zh.", f"“{lang}”无效，可选：en、zh。"), file="`lang`")
        shown = self.knowing_of(Path(out)).worded("labels")
        steps = shown.steps()

        def write_all(folder: Path) -> None:
            parts: list[Callable[[], None]] = [
                *(partial(step.write_files, folder, lang) for step in steps),
                *shown.papers(folder, Path(out), lang),
            ]
            for number, part in enumerate(parts):
                progress(number / len(parts), Text("Writing results", "写出成果"))
                part()
            progress(1.0, Text("Writing results", "写出成果"))  # the last chance to cancel

        inputs = [file for step in (self, *steps) for file in step.provenance.hashes]
        return publish(Path(out), write_all, self.definition.files, inputs)

    def knowing_of(self, out: Path) -> Self:
        """With a finding on what it will leave out of date in that folder."""
        outdated = check_outdated(out, [step.job for step in self.steps()]) if self.steps() == [self] else []
        return replace(self, findings=worst_first([*self.findings, *outdated])) if outdated else self

    def worded(self, wording: Wording) -> Self:
        """With its findings in the words of one front end."""
        findings = (replace(f, message=worded(f.message, wording, self.definition.options)) for f in self.findings)
        return replace(self, findings=tuple(findings))

    def as_json(self, language: Language) -> dict[str, Any]:
        figures = self.summary()
        return {
            "summary": {figure.key: _plain(figure.value) for figure in figures},
            "labels": {figure.key: say(figure.label, language) for figure in figures},
            "findings": [
                {key: _plain(value) for key, value in vars(f).items()} | {"message": say(f.message, language)}
                for f in self.findings
            ],
        }

    def steps(self) -> list[Result]:
        """The results that this one consists of."""
        return [self]

    def papers(self, folder: Path, out: Path, language: Language) -> list[Callable[[], None]]:
        """What writes the files that follow the steps' own."""
        return []

    def report_blocks(self, folder: Path, language: Language) -> Iterable[Block]:
        """Its chapter of a survey's report. Its own files are in `folder`."""
        return ()

    def sheets(self) -> Iterable[Sheet]:
        """Its part of a survey's workbook."""
        return ()

    @abstractmethod
    def summary(self) -> list[Figure]: ...

    @abstractmethod
    def write_files(self, folder: Path, language: Language) -> None: ...

    def __repr__(self) -> str:
        figures = ", ".join(f"{figure.key}={figure.value}" for figure in self.summary())
        return f"<{type(self).__name__} {figures}>"
