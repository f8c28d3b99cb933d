"""The `gravgis` command."""

from __future__ import annotations

import io
import signal
import sys


def main() -> None:
    from gravgis.cli.commands import build_app, spread_dems

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack ′ or →
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to tidy up, as after Ctrl-C
    build_app()(spread_dems(sys.argv[1:]), prog_name="gravgis")
