"""Adjusting a loaded network again, with the options that it records."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .. import layers
from ..results import unused_folder
from ..runtime.child import PluginError
from ..runtime.jobs import Report, run_job
from ..runtime.tasks import BackgroundTask
from ..words import tr
from .exclusions import PendingSwitches
from .network import NetworkResult
from .recorded import Recorded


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
    if any(layer.isEditable() for layer in layers.layers_of(QgsProject.instance(), result)):
        raise PluginError(tr("Stop editing the network's layers first.", "请先结束对重力网图层的编辑。"))
    old = file.read_bytes() if file.is_file() else None
    new = switches.new_contents(old) if len(switches) else old
    if new != old:
        _write(file, new)
    # A list that the result was made with and that has gone is an error, not an empty list.
    options["exclusions"] = file if file.is_file() or options["exclusions"] else None
    scratch = unused_folder(result.parent / "readjusted")

    def finish(_: Any, error: PluginError | None) -> None:
        if error is None:
            done(_swap_in(scratch / "network.gpkg", network), None)
            return
        with suppress(OSError):
            if new != old and file.read_bytes() == new:
                _write(file, old)
        done(result, error)

    return BackgroundTask(
        tr("Re-adjust", "重新平差"), lambda *hooks: _adjust(network.recorded, options, scratch, *hooks), finish
    )


def _adjust(
    recorded: Recorded, options: dict[str, Any], scratch: Path, report: Report, is_cancelled: Callable[[], bool]
) -> None:
    """Only its survey can judge a network against the meter steps. By itself it would pass with an unfit meter."""
    survey = recorded.survey_file
    if survey is None or not recorded.has_meter_steps:
        run_job("network", options, scratch, report, is_cancelled)
        return
    lists = map(Path, filter(None, [options["exclusions"], *(options.get("more_exclusions") or ())]))
    elsewhere = next((file for file in lists if file.parent != survey.parent), None)  # a run finds the survey's own
    run_job("run", {"survey": survey, "exclusions": elsewhere}, scratch, report, is_cancelled)
    if not (scratch / "network.gpkg").is_file():
        shutil.rmtree(scratch, ignore_errors=True)
        raise PluginError(tr(f"{survey} no longer gives a network.", f"{survey} 已不再包含可平差的重力网。"))


def _write(file: Path, contents: bytes | None) -> None:
    if contents is None:
        file.unlink(missing_ok=True)
    else:
        draft = file.with_name(f".{file.name}.new")
        draft.write_bytes(contents)
        draft.replace(file)


def _swap_in(new: Path, old: NetworkResult) -> Path:
    """The new result takes the old one's place, unless another program holds that open.

    The layers stay what they are, with their names, filters and joins. They let go of the old file by
    pointing at the new one, and the old one is kept in case the user had added to it.
    """
    result = old.path
    layers.repoint(QgsProject.instance(), result, new)
    draft, before = result.with_name(".network.new"), result.with_suffix(".before.gpkg")
    try:
        if _has_journal(result):
            return new
        shutil.copyfile(result, before)
        shutil.copyfile(new, draft)
        old.recorded.hand_down(new, draft)
        draft.replace(result)
    except (OSError, sqlite3.Error):
        draft.unlink(missing_ok=True)
        return new
    with suppress(OSError):
        new.with_suffix(".png").replace(result.with_suffix(".png"))
    layers.repoint(QgsProject.instance(), new, result)
    shutil.rmtree(new.parent, ignore_errors=True)
    return result


def _has_journal(file: Path) -> bool:
    """SQLite would apply an open file's journal to the file that replaces it."""
    journal = Path(f"{file}-wal")
    return journal.exists() and journal.stat().st_size > 0
