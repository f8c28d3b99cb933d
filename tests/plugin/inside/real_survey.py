"""A real campaign through the algorithm's own dialog."""

from pathlib import Path

import processing
from driving import marks
from harness import (
    FOLDER,
    GIVEN,
    click,
    click_cell,
    iface,
    layer_of,
    library_processes,
    picture,
    plugin,
    project,
    wait_for_tasks,
    wait_until,
    when_open,
)
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtWidgets import QDialogButtonBox, QFileDialog, QLineEdit, QPushButton, QToolButton, QWidget


def choose_files(dialog, files):
    """Through the first parameter's own buttons and file dialog."""

    def answer(chooser):
        chooser.setDirectory(str(files[0].parent))
        chooser.findChild(QLineEdit, "fileNameEdit").setText(" ".join(f'"{file.name}"' for file in files))
        click(chooser.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Open))

    click(dialog.mainWidget().wrappers["FILES"].wrappedWidget().findChild(QToolButton))
    (panel,) = [w for w in dialog.findChildren(QWidget) if w.inherits("QgsProcessingMultipleSelectionPanelWidget")]
    add_files = [button for button in panel.findChildren(QPushButton) if button.text().endswith(("…", "..."))]
    when_open(QFileDialog, answer)
    click(min(add_files, key=lambda button: button.y()))
    click(panel.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))


def main():
    data, out = Path(GIVEN["data"]), FOLDER / "华北 2015"
    parameters = {
        "STATIONS": str(data / "SDQSX8.DZJ"),
        "CONTROL": str(data / "control.csv"),
        "METERS": str(data / "meters.csv"),
        "TIMEZONE": "+08:00",
        "ORDER": "first",
        "OUTPUT": str(out),
    }
    dialog = processing.createAlgorithmDialog("gravgis:network", parameters)
    dialog.resize(1000, 720)
    dialog.show()
    choose_files(dialog, sorted(data.glob("*.09?")))
    picture("dialog", dialog)

    click(dialog.runButton())
    wait_until(library_processes)
    click(dialog.cancelButton())
    wait_for_tasks()
    assert not library_processes() and not out.exists() and not project.mapLayers()

    for folder in (out, FOLDER / "华北 2015_2"):  # the second run must leave the open result alone
        dialog.showParameters()
        click(dialog.runButton())
        wait_for_tasks()
        wait_until(
            lambda folder=folder: plugin().dock.panel.network and plugin().dock.panel.network.path.parent == folder
        )
        assert layer_of(folder / "network.gpkg", "stations").featureCount() == 112
        assert layer_of(folder / "network.gpkg", "loops").renderer().type() == "graduatedSymbol"
    assert plugin().dock.panel.switches.file == out / "exclusions.csv"
    picture("log", dialog)
    dialog.close()
    groups = project.layerTreeRoot().children()
    tables = [[node.layer().source().partition("layername=")[2] for node in group.children()] for group in groups]
    assert tables == [["stations", "", "setups", "segments", "lines", "loops", "findings"]] * 2, tables
    assert [len(layer.renderer().categories()) for layer in marks()] == [5, 5]

    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4548"))
    table = plugin().dock.panel.form.tables["loops"]
    assert len(table.rows) == 14
    click_cell(table, 0)
    assert iface.mapCanvas().extent().contains(plugin().dock.panel.highlight.bands[0].asGeometry().boundingBox())
    assert 100_000 < iface.mapCanvas().extent().width() < 1_000_000
    picture("north-china")
