"""A Python in a child process, shielded from QGIS's environment."""

from __future__ import annotations

import os
import queue
import subprocess  # nosec B404
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import IO, NamedTuple

from ..words import tr

# QGIS points these at its own libraries. A leaked PROJ_DATA, for one, makes every EPSG code unknown.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "PROJ_", "QT_", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "GEOTIFF_CSV")
_POLL_S, _GRACE_S = 0.05, 3.0


class PluginError(Exception):
    """Something that the user can put right; the message says how."""


class Cancelled(PluginError):
    def __init__(self) -> None:
        super().__init__(tr("Cancelled.", "已取消。"))


class Finished(NamedTuple):
    status: int
    last_lines: str


def never() -> bool:
    return False


def run_python(
    python: str,
    arguments: Sequence[str],
    on_line: Callable[[str], None] | None = None,
    is_cancelled: Callable[[], bool] = never,
    watches_stdin: bool = False,
) -> Finished:
    """Run to the end, passing on each line of output. A child that `watches_stdin` is let tidy up on a cancel."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    environment["GRAVGIS_WORDING"] = "labels"  # messages name options as the dialogs do
    try:
        child = subprocess.Popen(  # nosec B603
            [python, "-I", "-X", "utf8", "-u", *arguments],
            stdin=subprocess.PIPE if watches_stdin else subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise PluginError(
            tr(f"{python} cannot be started ({error.strerror}).", f"无法启动 {python}（{error.strerror}）。")
        ) from error
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read, args=(child.stdout, lines), daemon=True).start()
    last: deque[str] = deque(maxlen=12)
    try:
        while not is_cancelled():
            try:
                line = lines.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if line is None:
                return Finished(child.wait(), "\n".join(last))
            last.append(line)
            if on_line:
                on_line(line)
        raise Cancelled
    finally:
        _stop(child)


def _read(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


def _stop(child: subprocess.Popen[str]) -> None:
    if child.stdin:
        child.stdin.close()
    else:
        child.terminate()
    try:
        child.wait(_GRACE_S)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()
