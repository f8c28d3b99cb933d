"""The sample, from the menu to a network that closes."""

import csv
import hashlib
import re
import shutil

import qgis.utils
from driving import User, layer_ids, marks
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
from looks import look, look_at_every_page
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
from qgis.PyQt.QtWidgets import QDialog, QDockWidget, QLabel


def rows_of(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


MISREAD_STATION = rows_of(SAMPLE.parent / "truth" / "fault.csv")[0]["station"]
PLANNED_POINTS = len(rows_of(SAMPLE / "stations.csv")) - len(rows_of(SAMPLE / "control.csv"))
WORST_LOOP, OTHER_FAILING_LOOP = "L31", "L25"
MISREAD_LINE, SOUND_LINE = "B202-07", "A101-01"


def main():
    user = User()
    user.open_dock()
    user.press(user.dock.frame.sample_button)
    panel, folder = user.dock.panel, user.dock.session.results
    assert panel.network and user.dock.current == "findings", user.verdict.words
    books = digests(folder.parent)
    read_the_findings(user)
    look_at_every_page(user, "sample", ["sample"])
    open_the_papers(user, folder)
    check_layers(user, folder)
    pick_loops(user, panel)
    switch_off_and_on(user, panel, folder)
    press_the_remedy(user, panel, folder)
    recheck_a_plan(folder)
    reload_the_plugin(user)
    work_in_a_moved_folder(folder)
    assert digests(folder.parent.with_name("moved")) == books


def read_the_findings(user):
    card, canvas = user.dock.page("findings").cards[0], iface.mapCanvas()
    assert MISREAD_STATION in card.finding["message"] and WORST_LOOP not in card.finding["message"]
    shown = [layer for layer in marks() if project.layerTreeRoot().findLayer(layer).isVisible()]
    (ring,) = [feature for layer in shown for feature in layer.getFeatures() if MISREAD_STATION in feature["message"]]
    look(user, "qgis-findings")
    whole = canvas.extent()
    user.press(card.findChild(QLabel))
    assert canvas.center().distance(ring.geometry().asMultiPoint()[0]) < 1e-6
    user.press(next(text for text, effect in card.effects.items() if WORST_LOOP in effect["message"]))
    assert len(user.dock.highlight.bands) == len(card.effects[next(iter(card.effects))]["subject"].split(", "))
    assert canvas.extent().width() < whole.width()
    canvas.setExtent(whole)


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


def check_layers(user, folder):
    groups = project.layerTreeRoot().findGroups()
    assert [len(set(group.findLayerIds()) & layer_ids()) for group in groups] == [8, 1, 5, 5, 7]
    chinese = QgsApplication.locale().startswith("zh")
    for node in (node for group in groups for node in group.findLayers()):
        layer = node.layer()
        assert layer.isValid() and bool(re.search("[一-鿿]", layer.name())) == chinese, layer.name()
        if layer.source().endswith(".tif"):
            assert layer.renderer().type() == "singlebandpseudocolor"
        elif layer.isSpatial() and layer not in marks():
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
    for group, name in zip(groups, ("grid", "anomalies", "progress", "network", "plan")):
        user.go(name)
        assert [other for other in groups if other.isVisible()] == [group]


def pick_loops(user, panel):
    user.go("closure")
    table, canvas = panel.form.tables["loops"], iface.mapCanvas()
    assert [row["passes"] for row in table.rows[:3]] == [0, 0, 1]
    loops, whole = layer_of(panel.network.path, "loops"), canvas.extent()
    click_cell(table, 0)
    worst = loops.getFeature(table.rows[0]["fid"]).geometry()
    assert canvas.extent().contains(worst.boundingBox()) and canvas.extent().width() < whole.width() / 2
    assert panel.highlight.bands[0].asGeometry().boundingBox() == worst.boundingBox()
    canvas.setExtent(whole)
    canvas.refresh()
    assert [row["station"] for row in panel.form.plot.suspects] == [MISREAD_STATION]
    look(user, "qgis-closure")
    panel.form.of_setup.setCurrentIndex(1)
    book = [row for row in rows_of(SAMPLE / "book_B202.csv") if row["station"] == MISREAD_STATION]
    readings = [(row["reading"], row["is_used"]) for row in panel.form.readings.rows]
    assert len(readings) == 3 and set(readings) <= {(float(row["reading"]), 1) for row in book}
    look(user, "readings")
    panel.form.of_setup.setCurrentIndex(0)
    user.press(panel.form.enlarge_button)
    (window,) = [window for window in panel.form.findChildren(QDialog) if window.isVisible()]
    picture("plot", window)
    window.close()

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
    control = {row["station"]: float(row["gravity_mgal"]) for row in rows_of(SAMPLE / "control.csv")}
    assert {
        row["station"]: row["gravity_mgal"] for row in panel.form.tables["stations"].rows if row["is_control"]
    }.items() <= control.items()
    click_cell(panel.form.tables["stations"], 0)
    assert {row["station"] for row in panel.form.tables["setups"].rows} == {
        panel.form.tables["stations"].rows[0]["station"]
    }
    panel.form.tabs.setCurrentIndex(1)
    click_cell(panel.form.tables["lines"], 0)
    assert panel.form.plot.line == MISREAD_LINE and panel.form.plot.isVisible()


def failed_loops(panel):
    return sum(not loop["passes"] for loop in panel.form.tables["loops"].rows)


def readjust(panel):
    click(panel.form.readjust_button)
    assert panel.task or plugin().dock.session.is_busy, messages()
    wait_for_tasks()


def switch_off_and_on(user, panel, folder):
    file, setups = folder.parent / "exclusions.csv", panel.form.tables["setups"]
    panel.form.tabs.setCurrentIndex(2)
    assert setups.rows[0]["station"] == MISREAD_STATION
    answer_next_question("读数错误, 10 mGal")
    click_cell(setups, 0, tick_box=True)
    assert len(panel.switches) == 1
    look(user, "switch")

    before = (folder / "network.gpkg").read_bytes()
    click(panel.form.readjust_button)
    wait_until(lambda: user.dock.session.action == "update" and library_processes())
    assert file.exists()
    user.update()  # it now says Cancel
    assert not library_processes() and not file.exists()
    assert (folder / "network.gpkg").read_bytes() == before and len(panel.switches) == 1

    loops, ids = layer_of(folder / "network.gpkg", "loops"), layer_ids()
    loops.startEditing()
    readjust(panel)
    assert loops.name() in user.verdict.words and not file.exists()
    loops.rollBack()
    loops.setName("mine")
    readjust(panel)
    assert layer_of(folder / "network.gpkg", "loops") is loops and loops.name() == "mine"
    assert len(layer_ids() - ids) == 0 and not user.dock.session.is_due
    assert failed_loops(panel) == 0 and panel.network.path == folder / "network.gpkg"
    assert not any(not loop["passes"] for loop in layer_of(folder / "network.gpkg", "loops").getFeatures())
    (row,) = rows_of(file)
    assert (row["kind"], row["station"], row["reason"]) == ("setup", MISREAD_STATION, "读数错误, 10 mGal")
    assert len(project.layerTreeRoot().findGroups()) == 5
    look(user, "readjusted")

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


def press_the_remedy(user, panel, folder):
    answer_next_question("misread")
    user.press(user.go("findings").cards[0].remedy_button)
    assert failed_loops(panel) == 0 and not any(
        MISREAD_STATION in f["message"] for layer in marks() for f in layer.getFeatures()
    )
    rows = rows_of(folder.parent / "exclusions.csv")
    assert [(row["kind"], row["station"]) for row in rows] == [("line", ""), ("setup", MISREAD_STATION)]


def open_the_papers(user, folder):
    plugin().actions["report"].trigger()
    user.wait()
    assert user.browser.address == folder / "report.html" and not messages()

    user.go("network")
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
    (folder / "plan.gpkg").touch()  # the dock then opens its layers anew, but not this one
    plugin().dock.session.ask()
    wait_for_tasks()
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


def reload_the_plugin(user):
    def traces():
        menus = [action.text() for action in iface.pluginMenu().actions() if "gravgis" in action.text()]
        docks = iface.mainWindow().findChildren(QDockWidget, "gravgisSurveyDock")
        return len(menus), len(docks), QgsApplication.processingRegistry().providerById("gravgis") is not None

    user.dock.session.set("network", method="joint")
    user.press(user.dock.frame.update_button, waits=False)
    wait_until(lambda: user.dock.session.action == "update" and library_processes())
    assert qgis.utils.unloadPlugin("gravgis_qgis")
    settle(0.5)
    assert traces() == (0, 0, False) and not library_processes()
    assert qgis.utils.loadPlugin("gravgis_qgis") and qgis.utils.startPlugin("gravgis_qgis")
    user.wait()
    assert traces() == (1, 1, True) and all(layer.isValid() for layer in project.mapLayers().values())
    assert user.dock.session.is_due and user.dock.panel.network.loops
    project.clear()
    settle()
    assert plugin().dock.panel.network is None


def work_in_a_moved_folder(folder):
    """It is a copy, and the original's books would no longer do."""
    moved = shutil.copytree(folder.parent, folder.parent.with_name("moved"))
    (folder.parent / "book_A101.csv").write_text("spoilt")
    before = (result := moved / "results" / "network.gpkg").read_bytes()
    iface.addVectorLayer(f"{result}|layername=loops", "", "ogr")
    panel = plugin().dock.panel
    wait_until(lambda: panel.network)
    assert panel.form.tabs.isTabVisible(4), "a result by itself has its own findings"
    readjust(panel)
    assert [line["line"] for line in panel.network.lines if line["exclusion_row"]] == [SOUND_LINE]
    assert panel.switches.file == moved / "exclusions.csv"
    assert result.with_suffix(".before.gpkg").read_bytes() == before and not result.with_name("readjusted").exists()
    assert messages(), "the user must hear that the grid is out of date"
