"""A raw folder to its report; then a set-up is switched off, and the folder renamed."""

import os
from pathlib import Path

from driving import User, layer_ids, marks
from harness import FOLDER, GIVEN, answer_next_question, click_cell, iface, layer_of, messages, project, settle
from looks import look, look_at_every_page
from qgis.core import QgsMapRendererSequentialJob, QgsRectangle, QgsSingleSymbolRenderer, QgsSymbol
from qgis.PyQt.QtGui import QColor

TITLE = "华北 2015"
DATA_WORDS = ("LICENSE",)


def main():
    user, folder = User(), Path(GIVEN["survey"])
    to_the_report(user, folder)
    first_order(user)
    style = restyle(folder)
    user.dock.session.ask()
    user.wait()
    assert not user.dock.session.is_due, user.dock.session.view["steps"]
    switch_off(user, folder, 1)
    style()
    project.write(str(FOLDER / "工程.qgz"))
    ids = layer_ids()

    project.clear()
    folder = folder.rename(folder.with_name("华北 改名"))
    iface.addProject(str(FOLDER / "工程.qgz"))
    user.wait()
    assert user.dock.session.folder == folder and not user.dock.session.is_due, user.verdict.words
    assert layer_ids() == ids and all(layer.isValid() for layer in project.mapLayers().values())
    assert sum(layer.featureCount() for layer in marks()) > 125
    switch_off(user, folder, 2)
    assert layer_ids() == ids and layer_of(folder / "results" / "network.gpkg", "stations").name() == "mine"

    folder = folder.rename(folder.with_name("华北 再改"))  # this time while it is open
    user.reopen(folder)
    user.pick(user.go("network").fields["order"].widget, "dense")
    user.update()
    assert user.verdict.tone == "pass" and not marks(), user.verdict.words
    assert layer_ids() == ids and all(layer.isValid() for layer in project.mapLayers().values())


def to_the_report(user, folder):
    user.open_dock()
    look(user, "welcome")
    user.new(folder)
    data = user.dock.page("data")
    assert data.zone.zone == "+08:00" and "timezone" not in (folder / "survey.toml").read_text("utf-8")
    look(user, "china-new", DATA_WORDS)
    user.press(data.zone_button)
    assert data.zone_box.isHidden()
    page = user.go("papers")
    user.type(page.title.widget, TITLE)
    user.press(page.button)
    assert user.browser.address == folder / "results" / "report.html", user.verdict.words
    assert user.clicks <= 10
    (FOLDER / "clicks").write_text(str(user.clicks))
    report = user.browser.address.read_text("utf-8")
    assert TITLE in report and user.verdict.words in report and not messages()
    assert layer_of(folder / "results" / "network.gpkg", "stations").featureCount() == 112 and not marks()


def first_order(user):
    page = user.go("network")
    user.pick(page.fields["order"].widget, "first")
    assert user.verdict.tone == page.state.tone == "warning"
    look(user, "china-stale")
    user.press(page.button)
    assert user.verdict.tone == page.state.tone == "fail"
    messages()
    (layer,) = marks()
    colours = [category.symbol().color().name() for category in layer.renderer().categories()]
    assert len(set(colours)) == 5 and set(colours) <= colours_on_the_map()
    look_at_every_page(user, "china", DATA_WORDS)

    canvas, page = iface.mapCanvas(), user.go("findings")
    assert [card.finding["severity"] for card in page.cards[:6]] == ["fail"] * 5 + ["warning"]
    whole = canvas.extent()
    user.press(next(card for card in page.cards if card.finding["code"] == "line_open"))
    assert len(user.dock.highlight.bands) == 2 and canvas.extent().width() < whole.width()
    look(user, "china-finding")


def colours_on_the_map():
    job = QgsMapRendererSequentialJob(iface.mapCanvas().mapSettings())
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return {image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height())}


def restyle(folder):
    """What it returns checks that all this has been kept."""
    file, canvas = folder / "results" / "network.gpkg", iface.mapCanvas()
    stations, loops = layer_of(file, "stations"), layer_of(file, "loops")
    stations.setName("mine")
    stations.setRenderer(QgsSingleSymbolRenderer(symbol := QgsSymbol.defaultSymbol(stations.geometryType())))
    symbol.setColor(QColor("#123456"))
    loops.setSubsetString("segments > 10")  # which rewrites the file's header
    project.removeMapLayer(layer_of(file, "setups"))
    project.layerTreeRoot().findLayer(layer_of(file, "lines")).setItemVisibilityChecked(True)
    canvas.setExtent(QgsRectangle(115, 39, 117, 41))
    settle()
    ids, view = layer_ids(), canvas.extent()

    def check():
        assert layer_ids() == ids and canvas.extent() == view
        assert stations.name() == "mine" and stations.renderer().symbol().color().name() == "#123456"
        assert loops.subsetString() == "segments > 10" and 0 < loops.featureCount() < 14 and loops.labelsEnabled()
        assert project.layerTreeRoot().findLayer(layer_of(file, "lines")).itemVisibilityChecked()

    return check


def switch_off(user, folder, count):
    panel, held = user.go("closure"), []
    setups, view = panel.form.tables["setups"], iface.mapCanvas().extent()
    panel.form.tabs.setCurrentIndex(2)
    answer_next_question("碰动")
    click_cell(setups, 10, tick_box=True)
    iface.mapCanvas().setExtent(view)
    assert user.verdict.tone == "warning"
    user.dock.session.replacing.connect(watch := lambda _: held.append(open_files(folder / "results")))
    assert open_files(folder / "results")
    user.update()
    user.dock.session.replacing.disconnect(watch)
    assert held == [[]], f"Windows could not replace {held}: {user.verdict.words}"
    assert sum(bool(row["exclusion_row"]) for row in setups.rows) == count
    assert (folder / "exclusions.csv").read_text("utf-8-sig").count("碰动") == count
    assert not user.dock.session.is_due


def open_files(folder):
    links = (Path(os.path.realpath(link)) for link in Path("/proc/self/fd").iterdir())
    return [file for file in links if folder in file.parents]
