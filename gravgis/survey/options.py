"""The jobs that work on a whole survey, and their options."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from gravgis.core.text import Text
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, Options
from gravgis.jobs.common.shared_options import (
    Exclusions,
    Scheduler,
)


class RunOptions(Options):
    survey: Annotated[
        Path,
        About(
            "file",
            Text("Survey file", "测量项目文件"),
            Text("A survey.toml, which describes the steps to run.", "survey.toml 文件，其中写明要执行的步骤。"),
            positional=True,
        ),
    ]
    exclusions: Exclusions = None
    scheduler: Scheduler = None


RUN = Job(
    name="run",
    module="gravgis.survey.run",
    function="run_survey",
    options=RunOptions,
    stage=Stage.SURVEY,
    title=Text("Run a whole survey", "运行整个测量项目"),
    purpose=Text(
        "Run every step that a survey.toml describes, and write the report and the workbook.",
        "依次执行 survey.toml 中写明的各个步骤，并写出报告和成果工作簿。",
    ),
    files=tuple(pattern for step in STEPS.values() for pattern in step.files),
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
