"""Adjusting a loaded network again by itself, with the options that it records."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .. import layers
from ..renewal import Parked, add_what_is_new, refuse_while_editing
from ..results import unused_folder
from ..runtime.catalogue import JOBS
from ..runtime.child import PluginError
from ..runtime.jobs import Report, run_job
from ..runtime.tasks import BackgroundTask
from ..words import tr
from .exclusions import PendingSwitches, write_switches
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
    refuse_while_editing(layers.layers_of(QgsProject.instance(), result))
    undo = write_switches([switches])
    # A list that the result was made with and that has gone is an error, not an empty list.
    options["exclusions"] = file if file.is_file() or options.get("exclusions") else None
    scratch = unused_folder(result.parent / "readjusted")

    def finish(_: Any, error: PluginError | None) -> None:
        if error is None:
            done(_swap_in(scratch / f"{JOBS[network.job]['packages'][0]}.gpkg", network), None)
        else:
            undo()
            done(result, error)

    return BackgroundTask(
        tr("Re-adjust", "重新平差"), lambda *hooks: _adjust(network, options, scratch, *hooks), finish
    )


def _adjust(
    network: NetworkResult, options: dict[str, Any], scratch: Path, report: Report, is_cancelled: Callable[[], bool]
) -> None:
    """Only its survey can judge a network against the meter steps. By itself it would pass with an unfit meter."""
    survey = network.recorded.survey_file
    if survey is None or network.job != "network" or not network.recorded.has_meter_steps:
        run_job(network.job, options, scratch, report, is_cancelled)
        return
    lists = map(Path, filter(None, [options["exclusions"], *(options.get("more_exclusions") or ())]))
    elsewhere = next((file for file in lists if file.parent != survey.parent), None)  # a run finds the survey's own
    run_job("run", {"survey": survey, "exclusions": elsewhere}, scratch, report, is_cancelled)
    if not (scratch / "network.gpkg").is_file():
        shutil.rmtree(scratch, ignore_errors=True)
        raise PluginError(tr(f"{survey} no longer gives a network.", f"{survey} 已不再包含可平差的重力网。"))


def _swap_in(new: Path, old: NetworkResult) -> Path:
    """The new result takes the old one's place, unless another program holds that open.

    The old one is kept in case the user had added to it.
    """
    project, result = QgsProject.instance(), old.path
    parked = Parked(layers.layers_of(project, result))
    if is_replaced := _replace(new, old):
        with suppress(OSError):
            new.with_suffix(".png").replace(result.with_suffix(".png"))
        shutil.rmtree(new.parent, ignore_errors=True)
    shown = result if is_replaced else new
    parked.resume(result, shown)
    if layers.group_of(project, shown) is not None:
        add_what_is_new(project, [entry for entry in layers.describe([str(shown)]) if entry.key == "switched_off"])
    return shown


def _replace(new: Path, old: NetworkResult) -> bool:
    draft = old.path.with_name(f".{old.path.stem}.new")
    try:
        if _has_journal(old.path):
            return False
        shutil.copyfile(old.path, old.path.with_suffix(".before.gpkg"))
        shutil.copyfile(new, draft)
        old.recorded.hand_down(new, draft)
        draft.replace(old.path)
    except (OSError, sqlite3.Error):
        draft.unlink(missing_ok=True)
        return False
    return True


def _has_journal(file: Path) -> bool:
    """SQLite would apply an open file's journal to the file that replaces it."""
    journal = Path(f"{file}-wal")
    return journal.exists() and journal.stat().st_size > 0
