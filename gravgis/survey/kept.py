"""What a run keeps of a step, so that the next one need not compute it again."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gravgis.core.paths import Home
from gravgis.core.text import Language
from gravgis.io.outputs.cache_files import packed, unpacked
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import Job
from gravgis.jobs.common.provenance import Provenance, with_paths
from gravgis.jobs.common.results import Figure, Result
from gravgis.survey.day import LineVerdict, line_verdicts

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


def cache_name(step: str) -> str:
    return f"{step}.cache"


def cache_of(step: Result, folder: Path, language: Language) -> bytes:
    """Of a result that is at its home, and whose own files are in `folder`."""
    shown, provenance = step.worded("labels"), step.provenance
    head = {
        "figures": step.summary(),
        "findings": step.findings,
        "options": provenance.recorded_options,
        "hashes": provenance.recorded_hashes,
        "lines": line_verdicts(step) if step.job == "network" else [],
    }
    blocks, sheets = list(shown.report_blocks(folder, language)), list(shown.sheets())
    return packed({"head": head, "handed_on": step.handed_on(), "blocks": blocks, "sheets": sheets})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Kept(Result):
    """It stands in for the step's result: what that handed on are its attributes."""

    step: str
    line_verdicts: list[LineVerdict]
    _figures: list[Figure]
    _cache: bytes

    @classmethod
    def of(cls, step: str, cache: bytes, home: Home) -> Kept:
        head, definition = unpacked(cache, "head", (Figure, LineVerdict)), STEPS[step].options
        given = with_paths(definition, head["options"], lambda name: str(home.file_named(name)))
        hashes = {home.file_named(name): digest for name, digest in head["hashes"].items()}
        provenance = Provenance(definition, given, hashes, home)
        shown = {"findings": head["findings"], "line_verdicts": head["lines"], "_figures": head["figures"]}
        return cls(step=step, provenance=provenance, _cache=cache, **shown)

    @property
    def definition(self) -> Job:  # type: ignore[override]
        return STEPS[self.step]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._handed_on:
            raise AttributeError(f"{name} of [{self.step}] is not kept; it is in the results' files")
        return self._handed_on[name]

    @cached_property
    def _handed_on(self) -> dict[str, Any]:
        attributes: dict[str, Any] = unpacked(self._cache, "handed_on")
        return attributes

    def summary(self) -> list[Figure]:
        return self._figures

    def report_blocks(self, folder: Path, language: Language) -> Iterable[Block]:
        from gravgis.report.document import Facts, Heading, Paragraph, Picture, Table

        blocks: list[Block] = unpacked(self._cache, "blocks", (Facts, Heading, Paragraph, Picture, Table))
        return blocks

    def sheets(self) -> Iterable[Sheet]:
        from gravgis.report.workbook import Row, Sheet

        sheets: list[Sheet] = unpacked(self._cache, "sheets", (Row, Sheet))
        return sheets

    def write_files(self, folder: Path, language: Language) -> None:
        """They are in the results already."""
