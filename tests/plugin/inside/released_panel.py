"""An earlier release's results in the closure panel."""

import csv
from pathlib import Path

from harness import GIVEN, click, click_cell, messages, plugin, project, wait_for_tasks, wait_until
from qgis.core import QgsVectorLayer


def open_in_panel(file):
    """As if its loops were dragged into the project."""
    project.addMapLayer(QgsVectorLayer(f"{file}|layername=loops", "loops", "ogr"))
    wait_until(
        lambda: plugin().dock.panel and plugin().dock.panel.network and plugin().dock.panel.network.path == Path(file)
    )
    return plugin().dock.panel


def readjust(panel):
    click(panel.form.readjust_button)
    assert panel.task, messages()
    wait_for_tasks()


def gravity_mgal(file):
    stations = QgsVectorLayer(f"{file}|layername=stations", "stations", "ogr")
    return {station["station"]: station["gravity_mgal"] for station in stations.getFeatures()}


def main():
    for file, counts in GIVEN["rows"].items():
        panel = open_in_panel(file)
        assert {name: len(panel.form.tables[name].rows) for name in counts} == counts
        panel.form.tabs.setCurrentIndex(0)
        click_cell(panel.form.tables["loops"], 0)
        assert panel.highlight.bands
    assert panel.form.plot.line
    assert panel.network.findings[0]["message"] == "Give “Station list”."

    before = gravity_mgal(file)
    panel.form.tabs.setCurrentIndex(2)
    setups = panel.form.tables["setups"]
    click(panel.form.all_setups_button)
    click_cell(setups, [row["exclusion_row"] for row in setups.rows].index(2), tick_box=True)
    readjust(panel)
    moved = [station for station, value in gravity_mgal(file).items() if abs(value - before[station]) > 1]
    assert len(moved) == 1, "the misreading is back, and only that"
    assert sum(bool(line["exclusion_row"]) for line in panel.form.tables["lines"].rows) == 1
    kept = csv.DictReader(Path(file).with_name("exclusions.csv").read_text("utf-8-sig").splitlines())
    assert [row["kind"] for row in kept] == ["line"]
