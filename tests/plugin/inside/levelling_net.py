"""A levelling net with one bad section, from the algorithm to the map."""

import processing
from harness import (
    FOLDER,
    GIVEN,
    answer_next_question,
    click_cell,
    iface,
    layer_of,
    messages,
    picture,
    plugin,
    project,
    settle,
    wait_until,
)
from qgis.core import QgsRenderContext
from released_panel import readjust


def main():
    parameters = {name.upper(): GIVEN[name] for name in ("sections", "benchmarks", "stations")}
    processing.runAndLoadResults("gravgis:level", {**parameters, "OUTPUT": str(FOLDER / "out")})
    panel = plugin().dock.panel
    wait_until(lambda: panel.network is not None)
    form, sections = panel.form, layer_of(FOLDER / "out" / "levelling.gpkg", "sections")
    assert not form.tables["loops"].rows[0]["passes"]
    worst = next(place for place, row in enumerate(form.tables["loops"].rows) if row["kind"] == "loop")
    click_cell(form.tables["loops"], worst)
    form.tabs.setCurrentIndex(2)
    first = form.tables["setups"].rows[0]
    assert (first["from_station"], first["to_station"], len(form.tables["setups"].rows)) == ("B21", "B22", 4)
    assert "B21 → B22" in form.text.toPlainText()

    renderer, context = sections.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, sections.fields())
    widths = {feature.id(): renderer.symbolForFeature(feature, context).width() for feature in sections.getFeatures()}
    renderer.stopRender(context)
    assert [fid for fid, width in widths.items() if width > 1] == [first["fid"]]
    iface.setActiveLayer(sections)
    iface.zoomToActiveLayer()
    picture("qgis-levelling")

    sections.selectByIds([1])
    settle()
    assert form.tables["setups"].current_row()["fid"] == 1

    form.all_setups_button.click()
    answer_next_question("mark disturbed")
    click_cell(form.tables["setups"], 0, tick_box=True)
    readjust(panel)
    assert all(loop["passes"] for loop in form.tables["loops"].rows), messages()
    assert [f["section"] for f in layer_of(FOLDER / "out" / "levelling.gpkg", "switched_off").getFeatures()] == [
        "B21 → B22"
    ]
    click_cell(form.tables["setups"], 0, tick_box=True)
    readjust(panel)
    assert not form.tables["loops"].rows[0]["passes"] and all(layer.isValid() for layer in project.mapLayers().values())
