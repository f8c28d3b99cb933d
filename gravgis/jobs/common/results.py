"""What every job returns."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, worst_first
from gravgis.core.paths import Home
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, say
from gravgis.io.outputs.staging import publish
from gravgis.jobs.common.job import Job
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.short_paths import short_findings, short_tables
from gravgis.jobs.common.wording import Wording, worded

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


WRITING = Text("Writing results", "写出成果")


class Figure(NamedTuple):
    """One line of a summary. `key` names it for programs."""

    key: str
    label: Text
    value: int | float | str


class Listing(NamedTuple):
    """Rows of words that open a summary, in columns."""

    title: str
    rows: Sequence[Sequence[str]]


def require_language(lang: str) -> None:
    if lang not in ("en", "zh"):
        raise InputError(Text(f"'{lang}' is not one of en, zh.", f"“{lang}”无效，可选：en、zh。"), file="`lang`")


def written_to(files: Sequence[Path]) -> Text:
    folder, names = files[0].parent, ", ".join(file.name for file in files if file.suffix != ".qml")
    return Text(f"Written to {folder}: {names}", f"已写入 {folder}：{names}")


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """`findings` come worst first. Users need only those, the layers and `write`."""

    definition: ClassVar[Job]

    findings: tuple[Finding, ...]
    provenance: Provenance = field(repr=False)
    holds_until: datetime | None = None  # where a verdict was reached by the clock

    @property
    def job(self) -> str:
        return self.definition.name

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        """Write all files into the folder `out`, or none, and return their paths."""
        require_language(lang)
        shown = self.knowing_of(Path(out)).at_home(Home.beside(Path(out))).worded("labels")

        def write_all(folder: Path) -> None:
            progress(0.0, WRITING)
            shown.write_files(folder, lang)
            progress(1.0, WRITING)  # the last chance to cancel

        return publish(Path(out), write_all, self.definition.files, self.provenance.hashes)

    def at_home(self, home: Home) -> Self:
        """Naming its inputs as its files in that folder do."""
        findings, provenance = short_findings(self.findings, home), replace(self.provenance, home=home)
        return replace(self, findings=findings, provenance=provenance, **short_tables(vars(self), home))

    def knowing_of(self, out: Path) -> Self:
        """With a finding on what it will leave out of date in that folder."""
        from gravgis.jobs.common.outdated import check_outdated

        outdated = check_outdated(out, self.job)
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
                {key: _plain(value) for key, value in vars(f).items() if not key.startswith("_")}
                | {"message": say(f.message, language)}
                for f in self.findings
            ],
        }

    def listings(self) -> list[Listing]:
        """What a person is shown before the figures."""
        return []

    def notes(self) -> tuple[Finding, ...]:
        """Those of its findings that neither its listings nor its steps show."""
        return ()

    def closing(self, files: Sequence[Path]) -> str:
        """What a person is told last, once it has been written to these."""
        return written_to(files)

    def steps(self) -> list[Result]:
        """The results that this one consists of."""
        return [self]

    def handed_on(self) -> dict[str, Any]:
        """Those of its attributes that a survey's later steps and papers read, and that are kept for its next run."""
        return {}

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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Unwritten(Result):
    """It has no files."""

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        return []

    def write_files(self, folder: Path, language: Language) -> None: ...
