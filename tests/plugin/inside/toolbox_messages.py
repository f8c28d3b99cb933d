"""Long messages in the bar of a small screen."""

import gc
from pathlib import Path

from gravgis_qgis import layers
from gravgis_qgis.actions import tell
from gravgis_qgis.words import tr
from harness import GIVEN, click, iface, layer_of, messages, picture, plugin, settle, wait_for_tasks
from qgis.core import Qgis
from qgis.PyQt.QtWidgets import QApplication, QPushButton, QTextEdit


def in_the_bar():
    """The words on show, all of which must be in view, and the button."""
    gc.collect()  # nothing in the bar may depend on a caller's references
    settle()
    item = iface.messageBar().currentItem()
    view = item.findChild(QTextEdit)
    assert view.document().idealWidth() <= view.viewport().width(), view.toPlainText()
    assert view.document().size().height() < 2.2 * view.fontMetrics().lineSpacing(), view.toPlainText()
    return view.toPlainText(), item.findChild(QPushButton)


def behind(button, name):
    click(button)
    (viewer,) = [w for w in QApplication.topLevelWidgets() if w.inherits("QgsMessageViewer") and w.isVisible()]
    text = viewer.findChild(QTextEdit).toPlainText()
    picture(name, viewer)
    viewer.close()
    return text


def main():
    iface.mainWindow().resize(1366, 768)
    messages()
    tell(iface, "1 < 2 & <b>3</b>", Qgis.MessageLevel.Warning)
    shown, button = in_the_bar()
    assert shown.endswith("1 < 2 & <b>3</b>") and not button.isVisible()

    long = tr("A line must close within <24 h. ", "测线应在 <24 h 内闭合。") * 30 + "END"
    tell(iface, long, Qgis.MessageLevel.Warning)
    wide, button = in_the_bar()
    assert wide.endswith("…") and behind(button, "whole") == long
    picture("long")
    iface.mainWindow().resize(1100, 768)
    assert len(in_the_bar()[0]) < len(wide)
    iface.mainWindow().resize(1366, 768)
    assert long in messages()

    plan = Path(GIVEN["results"], "plan.gpkg")
    layers.load([str(plan)])
    points = layer_of(plan, "points")
    deleted = list(points.getFeatures())[:60:6]
    points.startEditing()
    points.deleteFeatures([point.id() for point in deleted])
    plugin().actions["recheck"].trigger()
    wait_for_tasks()
    shown, button = in_the_bar()
    assert tr("Failed: ", "项不合格") in shown and not shown.endswith("…"), shown
    picture("recheck-verdict")
    assert deleted[0]["cell_id"] in behind(button, "recheck-details")
