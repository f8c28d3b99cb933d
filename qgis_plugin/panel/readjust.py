"""Adjusting a loaded network again, with the options that it records."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .. import layers
from ..results import unused_folder
from ..runtime.child import PluginError
from ..runtime.jobs import run_job
from ..runtime.tasks import BackgroundTask
from ..words import tr
from .exclusions import PendingSwitches
from .network import NetworkResult


def readjustment(
    network: NetworkResult, switches: PendingSwitches, done: Callable[[Path, PluginError | None], None]
) -> BackgroundTask:
    """A task, not yet started. If it fails or is cancelled, the results and the exclusions stay as they were."""
    file, result = switches.file, network.path
    options = dict(network.options)
    if "<data frame>" in str(options):
        raise PluginError(
            tr(
                "This network was made from tables in Python; adjust it again there.",
                "该重力网由 Python 中的数据表算得，请在 Python 中重新平差。",
            )
        )
    old = file.read_bytes() if file.is_file() else None
    if len(switches):
        _write(file, switches.new_contents(old))
    options["exclusions"] = file if file.is_file() else None
    scratch = unused_folder(result.parent / "readjusted")

    def finish(_: Any, error: PluginError | None) -> None:
        if error:
            with suppress(OSError):
                _write(file, old)
            done(result, error)
        else:
            done(_swap_in(scratch, result), None)

    return BackgroundTask(
        tr("Re-adjust", "重新平差"), lambda *hooks: run_job("network", options, scratch, *hooks), finish
    )


def _write(file: Path, contents: bytes | None) -> None:
    if contents is None:
        file.unlink(missing_ok=True)
    else:
        draft = file.with_name(f".{file.name}.new")
        draft.write_bytes(contents)
        draft.replace(file)


def _swap_in(scratch: Path, result: Path) -> Path:
    """The new result takes the old one's place, unless another program holds that open."""
    layers.unload(QgsProject.instance(), result)
    new = scratch / "network.gpkg"
    if result.name == new.name and not _has_journal(result):
        with suppress(OSError):
            new = new.replace(result)
            (scratch / "network.png").replace(result.with_suffix(".png"))
    if new == result:
        shutil.rmtree(scratch, ignore_errors=True)
    layers.load([str(new)])
    return new


def _has_journal(file: Path) -> bool:
    """SQLite would apply an open file's journal to the file that replaces it."""
    journal = Path(f"{file}-wal")
    return journal.exists() and journal.stat().st_size > 0
