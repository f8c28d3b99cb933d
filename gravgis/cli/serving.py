"""The serve command."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from gravgis.cli.help import RARE
from gravgis.cli.reporting import reporter_for
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.service.settings import Settings

_USUAL = Settings


def serve(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results under it are served.")],
    host: Annotated[str, typer.Option(help="The address to listen on. Any but loopback needs a token.")] = _USUAL.host,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = _USUAL.port,
    token: Annotated[str, typer.Option(envvar="GRAVGIS_TOKEN", help="What every request must show.")] = _USUAL.token,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A further host name, as behind a proxy.", rich_help_panel=RARE)
    ] = None,
    read_only: Annotated[bool, typer.Option("--read-only", help="Take no uploads and run no jobs.")] = False,
    upload_mb: Annotated[
        float, typer.Option(min=0.001, max=1e6, help="The largest upload.", rich_help_panel=RARE)
    ] = _USUAL.upload_mb,
    job_minutes: Annotated[
        float, typer.Option(min=0.001, max=1e4, help="The longest job.", rich_help_panel=RARE)
    ] = _USUAL.job_minutes,
    queue: Annotated[
        int, typer.Option(min=1, help="How many jobs may wait or run.", rich_help_panel=RARE)
    ] = _USUAL.queue,
) -> None:
    """Share results and run jobs over HTTP, with a web map."""
    with reporter_for("en", as_json=False):
        names = tuple(allow_host or ())
        settings = Settings(folder, host, port, token, names, read_only, upload_mb, job_minutes, queue)
        try:
            from gravgis.service import app
        except ModuleNotFoundError as error:
            cause = Text(
                f'the service needs {error.name}. Install gravgis with its extra: pip install ".[service]".',
                f'服务需要 {error.name}。请安装：pip install ".[service]"。',
            )
            raise InputError(cause) from None
        with suppress(KeyboardInterrupt):
            app.serve(settings, lambda address: print(f"Serving {folder} at {address} (Ctrl-C stops it)", flush=True))
