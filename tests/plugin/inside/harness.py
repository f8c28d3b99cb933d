"""Driving the real QGIS window as a user would."""

import importlib
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QInputDialog
from qgis.utils import iface

GIVEN = json.loads(os.environ["GRAVGIS_TEST"])
FOLDER, SAMPLE = Path(GIVEN["folder"]), Path(GIVEN["sample"])
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
project = QgsProject.instance()

_errors = []


def _record(*error):
    _errors.append("".join(traceback.format_exception(*error)))
    while QApplication.activeModalWidget():  # or the script would wait behind it for ever
        QApplication.activeModalWidget().close()


def run():
    sys.excepthook = _record
    try:
        iface.mainWindow().setGeometry(QApplication.primaryScreen().geometry())
        importlib.import_module(GIVEN["script"]).main()
    except BaseException:
        _errors.append(traceback.format_exc())
        picture("failure")
    Path(GIVEN["report"]).write_text("\n".join(_errors) or "finished", "utf-8")
    for layer in project.mapLayers().values():
        if hasattr(layer, "rollBack"):
            layer.rollBack()
    for window in QApplication.topLevelWidgets():
        if window is not iface.mainWindow():
            window.hide()
    project.clear()  # or QGIS asks whether to save
    iface.actionExit().trigger()


def plugin():
    return qgis.utils.plugins["gravgis_qgis"]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline and not _errors, "gave up waiting"
        settle(0.03)


def settle(seconds=0.2):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.005)


def wait_for_tasks():
    settle()
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks(), 900)
    wait_until(lambda: not getattr(sys.modules.get("gravgis_qgis.runtime.tasks"), "_running", None))
    settle()


def picture(name, window=None):
    settle(0.4)
    wait_until(lambda: not iface.mapCanvas().isDrawing() or _errors)
    settle(0.3)
    (window or iface.mainWindow()).grab().save(
        str(Path(GIVEN["pictures"], f"{name}-{QgsApplication.locale()[:2]}.png"))
    )


def click(widget):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, LEFT)
    settle(0.05)


def click_cell(table, row, column=1, tick_box=False):
    assert table.isVisible()
    index = table.model().index(row, 0 if tick_box else column)
    table.scrollTo(index)
    cell = table.visualRect(index)
    QTest.mouseClick(
        table.viewport(), LEFT, NO_KEY, QPoint(cell.left() + 10, cell.center().y()) if tick_box else cell.center()
    )
    settle()


def click_heading(table, column):
    header = table.horizontalHeader()
    middle = QPoint(header.sectionViewportPosition(column) + header.sectionSize(column) // 2, 8)
    QTest.mouseClick(header.viewport(), LEFT, NO_KEY, middle)
    settle()


def click_map(point):
    pixel = iface.mapCanvas().getCoordinateTransform().transform(point)
    QTest.mouseClick(iface.mapCanvas().viewport(), LEFT, NO_KEY, QPoint(round(pixel.x()), round(pixel.y())))
    settle()


def when_open(kind, act):
    """Act on the next modal dialog of a kind, which blocks whoever opens it."""
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, kind):
        act(dialog)
    else:
        QTimer.singleShot(50, lambda: when_open(kind, act))


def answer_next_question(text):
    when_open(QInputDialog, lambda dialog: (dialog.setTextValue(text), dialog.accept()))


def messages():
    """What the message bar says, with what its buttons would show. It is then cleared."""
    texts = [item.property("whole_text") or item.text() for item in iface.messageBar().items()]
    iface.messageBar().clearWidgets()
    return " ".join(texts)


def layer_of(file, table):
    (layer,) = [layer for layer in project.mapLayers().values() if layer.source() == f"{file}|layername={table}"]
    return layer


def library_processes():
    """This QGIS's children that run the library."""
    children = [pid for task in Path("/proc/self/task").iterdir() for pid in _read(task / "children").split()]
    return [pid for pid in children if "\0-m\0gravgis" in _read(Path("/proc", pid, "cmdline"))]


def _read(path):
    try:
        return path.read_text()
    except OSError:  # the thread or process has just ended
        return ""
