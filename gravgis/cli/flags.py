"""The flags that commands have besides their jobs' options."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gravgis.cli.help import RARE
from gravgis.core.text import Language


class LanguageChoice(StrEnum):
    en = "en"
    zh = "zh"

    @property
    def code(self) -> Language:
        return "zh" if self is LanguageChoice.zh else "en"


Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
SurveyOut = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder for the results; by default results beside the survey file."),
]
Force = Annotated[bool, typer.Option("--force", help="Run every step, stale or not.")]
OutFile = Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")]
Lang = Annotated[LanguageChoice, typer.Option(metavar="en|zh", help="The language of messages, maps and styles.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 3 if any check fails.", rich_help_panel=RARE)]
Json = Annotated[
    bool, typer.Option("--json", help="Report progress and the summary as JSON lines.", rich_help_panel=RARE)
]
