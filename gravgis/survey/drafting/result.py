"""What starting a survey gave."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravgis.core.text import Language, Text, name_all
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure, Listing, Result, Unwritten
from gravgis.standards.verdicts import judged
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.drafting.writing import HEADINGS, message_of

_INIT = Job(
    name="init",
    module="gravgis.survey.templates",
    function="start_survey",
    options=Options,
    stage=Stage.SURVEY,
    title=Text("Start a survey", "新建测量项目"),
    purpose=Text("Draft a survey.toml from a folder's files.", "根据文件夹中的文件起草 survey.toml。"),
    writes="nothing",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Start(Unwritten):
    """`files` have been written already. `sections` is empty where nothing could be drafted."""

    definition = _INIT

    files: list[Path]
    sections: dict[str, dict[str, object]]

    @classmethod
    def of(cls, draft: Draft, files: list[Path]) -> Start:
        notes = [note for kind in HEADINGS for note in draft.notes if note.kind == kind]
        findings = (
            judged(
                note.kind, "noted", name_all(note.files) or f"{note.section}.{note.key}".strip("."), message_of(note)
            )
            for note in notes
        )
        sections = draft.in_order()
        return cls(files=files, sections=sections, findings=tuple(findings), provenance=Provenance(Options, {}, {}))

    def summary(self) -> list[Figure]:
        figures = [Figure("steps", Text("Steps", "步骤"), ", ".join(self.sections))] * bool(self.sections)
        if any(finding.code == "timezone_proposed" for finding in self.findings):
            zone = str(self.sections["network"]["timezone"])
            figures.append(Figure("proposed_timezone", Text("Proposed time zone", "暂定时区"), zone))
        return figures

    def listings(self) -> list[Listing]:
        settings = [
            (f"[{name}]" * (not place), setting)
            for name, values in self.sections.items()
            for place, setting in enumerate(
                [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()] or [""]
            )
        ]
        notes = [(HEADINGS[finding.code], finding.message) for finding in self.findings]
        listings = [Listing(Text("Drafted", "已起草"), settings), Listing(Text("Please read", "请注意"), notes)]
        return [listing for listing in listings if listing.rows]

    def steps(self) -> list[Result]:
        """None: a step's findings are cut short in the terminal, and the listings give these in full."""
        return []

    def as_json(self, language: Language) -> dict[str, Any]:
        return super().as_json(language) | {"sections": self.sections}
