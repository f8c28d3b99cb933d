"""Two dialogs from the plugin's menu, closed in either order."""

import qgis.utils
from harness import SAMPLE, click, library_processes, messages, plugin, settle, wait_for_tasks, wait_until
from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication


def dialogs():
    found = [window for window in QApplication.topLevelWidgets() if isinstance(window, AlgorithmDialog)]
    return {dialog.algorithm().name(): dialog for dialog in found}


def in_turn(*steps):
    """Each from the event loop, as a user's clicks are, so that a step that blocks does not hold up the next."""
    left = list(steps)

    def take():
        step = left.pop(0)
        if left:
            QTimer.singleShot(1500, take)
        step()

    QTimer.singleShot(0, take)
    wait_until(lambda: not left)
    settle()


def main():
    opening = [plugin().actions[job].trigger for job in ("plan", "network")]
    in_turn(*opening, lambda: dialogs()["plan"].close(), lambda: dialogs()["network"].close())
    assert not dialogs()
    in_turn(*opening, lambda: dialogs()["network"].reject(), lambda: dialogs()["plan"].reject())  # as Esc does
    assert not dialogs()

    plugin().actions["network"].trigger()
    books = [str(book) for book in SAMPLE.glob("book_*.csv")]
    dialog = dialogs()["network"]
    dialog.setParameters({"FILES": books, "STATIONS": str(SAMPLE / "stations.csv"), "TIMEZONE": "+08:00"})
    click(dialog.runButton())
    wait_until(library_processes)
    dialog.close()
    wait_for_tasks()
    assert "Failed: " in messages(), "a run outlives its dialog"

    plugin().actions["grid"].trigger()
    dialog = dialogs()["grid"]
    assert dialog.isVisible() and qgis.utils.unloadPlugin("gravgis_qgis")
    settle()
    assert sip.isdeleted(dialog)
