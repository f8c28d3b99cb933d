"""Raw stations and a DEM to a grid, and a tile to a plan."""

from pathlib import Path

from driving import User, layer_ids
from harness import FOLDER, GIVEN, iface, layer_of, messages, project
from looks import look, look_at_every_page
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsRectangle, QgsVectorLayer


def main():
    user = User()
    user.open_dock()
    {"grid": to_a_grid, "plan": to_a_plan}[GIVEN["to"]](user, Path(GIVEN["survey"]))


def to_a_grid(user, folder):
    user.drop(folder)
    page = user.go("grid")
    user.press(page.button)
    assert user.clicks <= 10
    (FOLDER / "clicks").write_text(str(user.clicks))
    assert page.state.tone == user.verdict.tone == "fail" and not messages()
    cells = layer_of(folder / "results" / "grid.gpkg", "cells")
    assert project.layerTreeRoot().findLayer(cells).isVisible()
    look_at_every_page(user, "bushveld")
    findings = user.go("findings")
    user.press(findings.cards[0])
    assert findings.cards[0].finding["code"] == "cell_error" and len(user.dock.highlight.bands) == 496

    def raster(name):
        return next(layer for layer in project.mapLayers().values() if layer.source().endswith(f"{name}_5min.tif"))

    ids, ramp = layer_ids(), raster("free_air").renderer().classificationMax()
    raster("bouguer").renderer().setOpacity(0.3)
    iface.mapCanvas().zoomToFullExtent()
    user.choose(user.go("grid").fields["bounds"].button, 0)
    user.drag(QgsPointXY(26.2, -26.2), QgsPointXY(26.9, -25.6))
    user.update()
    assert layer_ids() == ids and 50 < cells.featureCount() < 120, user.verdict.words
    assert raster("free_air").renderer().classificationMax() < ramp, "its own ramp follows its values"
    assert raster("bouguer").renderer().opacity() == 0.3

    project.clear()  # QGIS now writes the statistics of the rasters that it has shown
    user.reopen(folder)
    assert not user.dock.session.is_due, user.dock.session.view["steps"]


def to_a_plan(user, folder):
    user.new(folder)
    user.drop(GIVEN["tile"])
    page = user.go("plan")
    area = page.fields["bounds"]
    user.choose(area.button, 0)
    look(user, "tile-drawing")
    user.drag(QgsPointXY(1.28, 42.28), QgsPointXY(1.72, 42.72))
    user.press(page.button)
    assert user.clicks <= 10
    (FOLDER / "clicks").write_text(str(user.clicks))
    cells = layer_of(folder / "results" / "plan.gpkg", "cells")
    assert cells.featureCount() == 36 and page.state.tone == "pass", user.verdict.words
    messages()
    look_at_every_page(user, "tile")

    layer, feature = QgsVectorLayer("Polygon?crs=EPSG:32631", "测区", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(371_000, 4_689_000, 375_000, 4_702_000)))
    layer.dataProvider().addFeatures([feature])
    project.addMapLayer(layer)
    user.go("plan")
    user.choose(area.button, 1, "测区")
    project.removeMapLayer(layer)
    user.press(page.button)
    assert cells.featureCount() == 2, user.verdict.words

    user.type(page.fields["target_error"].widget, "十")
    user.press(page.button)
    assert "十" in user.verdict.words and page.fields["target_error"].widget.text() == ""
    look(user, "tile-refused")
    user.type(page.fields["target_error"].widget, "７。５")
    user.press(page.button)
    assert {cell["target_error_mgal"] for cell in cells.getFeatures()} == {7.5}
