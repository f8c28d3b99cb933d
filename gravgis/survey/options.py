"""The jobs that work on a whole survey, and their options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from gravgis.core.progress import Progress
from gravgis.core.text import Language, Text
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import Job, Stage, enough_memory
from gravgis.jobs.common.option_types import About, Options
from gravgis.jobs.common.shared_options import (
    Exclusions,
    Scheduler,
)

if TYPE_CHECKING:
    from gravgis.jobs.common.results import Result

SurveyFile = Annotated[
    Path,
    About(
        "file",
        Text("Survey file", "测量项目文件"),
        Text("A survey.toml, which describes the steps, or its folder.", "写明各步骤的 survey.toml，或其所在文件夹。"),
        positional=True,
    ),
]


class RunOptions(Options):
    survey: SurveyFile
    exclusions: Exclusions = None
    scheduler: Scheduler = None


@dataclass(frozen=True, kw_only=True)
class SurveyJob(Job):
    """It knows its own folder of results, and computes only what is stale there."""

    def run(
        self, values: Mapping[str, Any], out: Path | None, language: Language, progress: Progress
    ) -> tuple[Result, list[Path]]:
        with enough_memory():
            update = import_module("gravgis.survey.update").update_survey(
                **values, out=out, lang=language, progress=progress
            )
        return update, update.files


RUN = SurveyJob(
    name="run",
    module="gravgis.survey.run",
    function="run_survey",
    options=RunOptions,
    stage=Stage.SURVEY,
    title=Text("Run a whole survey", "运行整个测量项目"),
    purpose=Text(
        "Run the steps of a survey.toml that are stale or missing, and write the report and the workbook.",
        "执行 survey.toml 中尚未运行或已过期的步骤，并写出报告和成果工作簿。",
    ),
    files=tuple(pattern for step in STEPS.values() for pattern in step.files),
)


class StatusOptions(Options):
    survey: SurveyFile
    out: Annotated[
        Path | None,
        About(
            "folder",
            Text("Results folder", "成果文件夹"),
            Text("By default, results beside the survey file.", "默认为测量项目文件旁的 results。"),
        ),
    ] = None


STATUS = Job(
    name="status",
    module="gravgis.survey.status",
    function="survey_status",
    options=StatusOptions,
    stage=Stage.SURVEY,
    title=Text("State of a survey", "测量项目状态"),
    purpose=Text(
        "Say whether each step is missing, stale, passed or failed, and why.",
        "列出各步骤的状态（未运行、已过期、合格或不合格）及原因。",
    ),
    writes="nothing",
)


class VerifyOptions(Options):
    folder: Annotated[
        Path,
        About(
            "folder",
            Text("Results folder", "成果文件夹"),
            Text("The folder of a whole survey's results, with its manifest.json.", "含 manifest.json 的成果文件夹。"),
            positional=True,
        ),
    ]


VERIFY = Job(
    name="verify",
    module="gravgis.survey.verify",
    function="verify_results",
    options=VerifyOptions,
    stage=Stage.HAND_IN,
    title=Text("Verify results", "核对成果文件"),
    purpose=Text(
        "Name any file that has changed since a run. This detects change; it is not a signature.",
        "列出运行之后被改动的文件。只能发现改动，并非数字签名。",
    ),
    writes="nothing",
)
