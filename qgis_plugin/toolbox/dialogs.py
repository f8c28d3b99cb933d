"""Opening an algorithm's dialog."""

from __future__ import annotations

from typing import Any

from qgis import processing

_open: list[Any] = []  # nothing else is sure to keep their Python halves alive


def open_algorithm(job: str) -> None:
    """It returns at once.

    `execAlgorithmDialog` waits in an event loop, which cannot end before that of a later dialog does, and then asks
    a dialog that has been deleted meanwhile for its results.
    """
    dialog = processing.createAlgorithmDialog(f"gravgis:{job}")
    _open.append(dialog)
    dialog.destroyed.connect(lambda: _open.remove(dialog))
    dialog.algorithm().provider().destroyed.connect(dialog.close)  # it cannot run once the plugin is unloaded
    dialog.show()
