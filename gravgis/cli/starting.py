"""The init command."""

from pathlib import Path
from typing import Annotated

import typer

from gravgis.cli.flags import Json, Lang, LanguageChoice
from gravgis.cli.reporting import reporter_for, wording

_TIMEZONE = "The zone of times that state none, such as +08:00 or UTC. Without it, one is proposed from the longitude."
_CRS = "The coordinate system of files that state none, such as EPSG:4544."
_COLUMNS = "Our names for headings that are not known, as in gravity_mgal=G_obs,station=Mark."


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The survey's folder.")],
    timezone: Annotated[str | None, typer.Option("--timezone", metavar="TEXT", help=_TIMEZONE)] = None,
    crs: Annotated[str | None, typer.Option("--crs", metavar="CRS", help=_CRS)] = None,
    columns: Annotated[str | None, typer.Option("--columns", metavar="TEXT", help=_COLUMNS)] = None,
    lang: Lang = LanguageChoice.en,
    json: Json = False,
) -> None:
    """Start a survey: draft its survey.toml from the folder's files, or write empty tables."""
    from gravgis.survey.templates import start_survey

    language = lang.code
    with reporter_for(language, json) as reporter:
        started = start_survey(
            folder, language, timezone=timezone, crs=crs, columns=columns, progress=reporter.progress
        )
        reporter.done("init", started.worded(wording()), started.files)
