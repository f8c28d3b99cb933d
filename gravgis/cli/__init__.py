"""The `gravgis` command."""

from __future__ import annotations

import atexit
import gc
import io
import signal
import sys


def main() -> None:
    from gravgis.cli.commands import build_app, spread_dems

    prepare_process()
    build_app()(spread_dems(sys.argv[1:]), prog_name="gravgis")


def prepare_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack ′ or →
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to tidy up, as after Ctrl-C
    gc.set_threshold(200_000)  # the usual 700 would sweep a long table again and again while it is read
    atexit.register(gc.freeze)  # and once more on the way out
