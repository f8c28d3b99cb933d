"""The sample, from the menu to a network that closes."""

import csv
import hashlib
import re
import shutil

import qgis.utils
from harness import (
    GIVEN,
    SAMPLE,
    answer_next_question,
    click,
    click_cell,
    click_heading,
    click_map,
    iface,
    layer_of,
    library_processes,
    messages,
    picture,
    plugin,
    project,
    settle,
    wait_for_tasks,
    wait_until,
)
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsGeometry,
    QgsLayoutExporter,
    QgsPointXY,
    QgsRenderContext,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDockWidget


def rows_of(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


MISREAD_STATION = rows_of(SAMPLE.parent / "truth" / "fault.csv")[0]["station"]
PLANNED_POINTS = len(rows_of(SAMPLE / "stations.csv")) - len(rows_of(SAMPLE / "control.csv"))
WORST_LOOP, OTHER_FAILING_LOOP = "L31", "L25"
MISREAD_LINE, SOUND_LINE = "B202-07", "A101-01"


def main():
    for dock in iface.mainWindow().findChildren(QDockWidget):
        if dock.objectName() in ("Browser", "Browser2", "ProcessingToolbox"):
            dock.hide()
    plugin().actions["sample"].trigger()
    wait_for_tasks()
    panel = plugin().dock.panel
    assert panel.network, messages()
    messages()
    open_the_papers(panel.network.path.parent)
    folder = panel.network.path.parent
    books = digests(folder / "sample_survey")
    check_layers(folder)
    pick_loops(panel)
    switch_off_and_on(panel, folder)
    recheck_a_plan(folder)
    reload_the_plugin()
    work_in_a_moved_folder(folder)
    assert digests(folder.with_name("moved") / "sample_survey") == books


def digests(folder):
    inputs = (file for file in folder.glob("*.csv") if file.name != "exclusions.csv")
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in inputs}


def symbol_labels(layer):
    """The legend entry that each feature is drawn with."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures(renderer.filter(layer.fields()) or "true"):
        context.expressionContext().setFeature(feature)
        drawn += [labels[key] for key in renderer.legendKeysForFeature(feature, context)]
    renderer.stopRender(context)
    return drawn


def check_layers(folder):
    groups = project.layerTreeRoot().findGroups()
    assert [len(group.findLayers()) for group in groups] == [9, 2, 6, 6, 8]
    chinese = QgsApplication.locale().startswith("zh")
    for node in (node for group in groups for node in group.findLayers()):
        layer = node.layer()
        assert layer.isValid() and bool(re.search("[一-鿿]", layer.name())) == chinese, layer.name()
        if layer.source().endswith(".tif"):
            assert layer.renderer().type() == "singlebandpseudocolor"
        elif layer.isSpatial():
            assert len(symbol_labels(layer)) == layer.featureCount(), f"{layer.name()} leaves features undrawn"
            assert all(field.alias() for field in layer.fields() if field.name() != "fid")
    loops = layer_of(folder / "network.gpkg", "loops")
    assert sum(label.startswith("> 1") for label in symbol_labels(loops)) == 2
    assert loops.labelsEnabled()
    context = QgsExpressionContext()
    context.setFeature(next(loops.getFeatures(f"loop = '{WORST_LOOP}'")))
    assert "-10.007" in QgsExpression.replaceExpressionText(loops.mapTipTemplate(), context)
    free_air = next(layer for layer in project.mapLayers().values() if "free_air_5min" in layer.source()).renderer()
    assert free_air.classificationMin() == -free_air.classificationMax() < 0
    for group, name in zip(groups, ("grid", "anomalies", "network", "plan")):
        for other in groups:
            other.setItemVisibilityChecked(other is group)
            other.setExpanded(other is group)
        picture(name)
    for node in groups[0].findLayers():
        node.setItemVisibilityChecked(bool(re.search("contours|surface_bouguer", node.layer().source())))
    groups[0].setItemVisibilityChecked(True)
    picture("surface")
    groups[0].setItemVisibilityChecked(False)
    groups[3].setItemVisibilityChecked(False)
    groups[3].setExpanded(False)
    groups[2].setItemVisibilityChecked(True)
    groups[2].setExpanded(True)


def pick_loops(panel):
    table, canvas = panel.form.tables["loops"], iface.mapCanvas()
    assert panel.isVisible()
    assert [row["passes"] for row in table.rows[:3]] == [0, 0, 1]
    loops, whole = layer_of(panel.network.path, "loops"), canvas.extent()
    click_cell(table, 0)
    worst = loops.getFeature(table.rows[0]["fid"]).geometry()
    assert canvas.extent().contains(worst.boundingBox()) and canvas.extent().width() < whole.width() / 2
    assert panel.highlight.bands[0].asGeometry().boundingBox() == worst.boundingBox()
    canvas.setExtent(whole)
    canvas.refresh()
    picture("closure")

    click_heading(table, 0)
    assert table.rows[0]["loop"] == "L1" and table.current_row()["loop"] == WORST_LOOP
    click(panel.form.pick_button)
    click_map(next(loops.getFeatures("loop = 'L7'")).geometry().poleOfInaccessibility(0.001)[0].asPoint())
    assert table.current_row()["loop"] == "L7"
    click(panel.form.pick_button)
    loops.selectByExpression(f"loop = '{OTHER_FAILING_LOOP}'")
    assert table.current_row()["loop"] == OTHER_FAILING_LOOP
    loops.removeSelection()

    panel.form.tabs.setCurrentIndex(3)
    click_cell(panel.form.tables["findings"], 0)
    assert MISREAD_STATION in panel.form.text.toPlainText() and WORST_LOOP not in panel.form.text.toPlainText()
    assert [row["is_effect"] for row in panel.form.tables["findings"].rows[:3]] == [False, True, True]
    click_cell(panel.form.tables["findings"], 1)
    assert WORST_LOOP in panel.form.text.toPlainText() and len(panel.highlight.bands) == 1
    picture("findings")
    panel.form.tabs.setCurrentIndex(1)
    click_cell(panel.form.tables["lines"], 0)
    assert panel.form.plot.line == MISREAD_LINE and panel.form.plot.isVisible()


def failed_loops(panel):
    return sum(not loop["passes"] for loop in panel.form.tables["loops"].rows)


def readjust(panel):
    click(panel.form.readjust_button)
    assert panel.task, messages()
    wait_for_tasks()


def switch_off_and_on(panel, folder):
    file, setups = folder / "sample_survey" / "exclusions.csv", panel.form.tables["setups"]
    panel.form.tabs.setCurrentIndex(2)
    assert setups.rows[0]["station"] == MISREAD_STATION
    answer_next_question("读数错误, 10 mGal")
    click_cell(setups, 0, tick_box=True)
    assert len(panel.switches) == 1
    picture("switch")

    before = (folder / "network.gpkg").read_bytes()
    click(panel.form.readjust_button)
    wait_until(library_processes)
    click(panel.form.readjust_button)  # it now says Cancel
    wait_for_tasks()
    assert not library_processes() and not file.exists() and not (folder / "readjusted").exists()
    assert (folder / "network.gpkg").read_bytes() == before and len(panel.switches) == 1
    messages()

    loops = layer_of(folder / "network.gpkg", "loops")
    loops.setName("mine")
    readjust(panel)
    assert layer_of(folder / "network.gpkg", "loops") is loops and loops.name() == "mine"
    assert (folder / "network.before.gpkg").read_bytes() == before and not (folder / "readjusted").exists()
    assert failed_loops(panel) == 0 and panel.network.path == folder / "network.gpkg"
    assert not any(not loop["passes"] for loop in layer_of(folder / "network.gpkg", "loops").getFeatures())
    (row,) = rows_of(file)
    assert (row["kind"], row["station"], row["reason"]) == ("setup", MISREAD_STATION, "读数错误, 10 mGal")
    assert messages(), "the user must hear that the grid is out of date"
    assert len(project.layerTreeRoot().findGroups()) == 5
    picture("readjusted")

    click_cell(setups, 0, tick_box=True)
    panel.form.tabs.setCurrentIndex(1)
    lines = panel.form.tables["lines"]
    answer_next_question("tare")
    click_cell(lines, next(n for n, line in enumerate(lines.rows) if line["line"] == SOUND_LINE), tick_box=True)
    readjust(panel)
    assert failed_loops(panel) == 2
    assert [line["line"] for line in lines.rows if line["exclusion_row"]] == [SOUND_LINE]
    assert [row["kind"] for row in rows_of(file)] == ["line"]
    messages()


class Browser(QObject):
    address = None

    @pyqtSlot(QUrl)
    def show(self, address):
        self.address = address.toLocalFile()


def open_the_papers(folder):
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    plugin().actions["report"].trigger()
    QDesktopServices.unsetUrlHandler("file")
    assert browser.address == str(folder / "report.html") and not messages()

    plugin().actions["layout"].trigger()
    settle(0.5)
    (designer,) = iface.openLayoutDesigners()
    items = {type(item).__name__: item for item in designer.layout().items()}
    assert {"QgsLayoutItemLabel", "QgsLayoutItemLegend", "QgsLayoutItemScaleBar"} <= items.keys()
    frame = items["QgsLayoutItemMap"]
    assert frame.grid().enabled() and layer_of(folder / "network.gpkg", "loops") in frame.layers()
    file = f"{GIVEN['pictures']}/layout-{QgsApplication.locale()[:2]}.png"
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 100
    assert QgsLayoutExporter(designer.layout()).exportToImage(file, settings) == 0
    assert 140_000 < frame.extent().width() < 170_000, frame.extent()  # the sample is 1.5° wide
    designer.close()
    settle()
    iface.mainWindow().activateWindow()


def recheck_a_plan(folder):
    points = layer_of(folder / "plan.gpkg", "points")
    first, second = list(points.getFeatures())[:6:5]
    points.startEditing()
    points.changeGeometry(first.id(), QgsGeometry.fromPointXY(QgsPointXY(104.45, 30.55)))
    points.deleteFeature(second.id())
    added = QgsVectorLayerUtils.createFeature(points, QgsGeometry.fromPointXY(QgsPointXY(104.3, 30.7)))
    points.addFeature(added)
    plugin().actions["recheck"].trigger()
    wait_for_tasks()
    cells = layer_of(folder / "recheck" / "plan.gpkg", "cells")
    assert {cell["cell_id"] for cell in cells.getFeatures() if not cell["passes"]} == {
        first["cell_id"],
        second["cell_id"],
    }
    assert points.isModified() and layer_of(folder / "recheck" / "plan.gpkg", "points").featureCount() == PLANNED_POINTS
    points.rollBack()
    iface.mapCanvas().zoomToFullExtent()
    picture("recheck")
    assert first["cell_id"] in messages()


def reload_the_plugin():
    def traces():
        menus = [action.text() for action in iface.pluginMenu().actions() if "gravgis" in action.text()]
        docks = iface.mainWindow().findChildren(QDockWidget, "gravgisClosurePanel")
        return len(menus), len(docks), QgsApplication.processingRegistry().providerById("gravgis") is not None

    click(plugin().dock.panel.form.readjust_button)
    wait_until(library_processes)
    assert qgis.utils.unloadPlugin("gravgis_qgis")
    settle(0.5)
    assert traces() == (0, 0, False) and not library_processes()
    assert qgis.utils.loadPlugin("gravgis_qgis") and qgis.utils.startPlugin("gravgis_qgis")
    settle()
    assert traces() == (1, 1, True)
    assert failed_loops(plugin().dock.panel) == 2
    project.clear()
    settle()
    assert plugin().dock.panel.network is None


def work_in_a_moved_folder(folder):
    """It is a copy, and the original's books would no longer do."""
    moved = shutil.copytree(folder, folder.with_name("moved"))
    (folder / "sample_survey" / "book_A101.csv").write_text("spoilt")
    iface.addVectorLayer(f"{moved / 'network.gpkg'}|layername=loops", "", "ogr")
    panel = plugin().dock.panel
    wait_until(lambda: panel.network)
    readjust(panel)
    assert [line["line"] for line in panel.network.lines if line["exclusion_row"]] == [SOUND_LINE], messages()
    assert panel.switches.file == moved / "sample_survey" / "exclusions.csv"
