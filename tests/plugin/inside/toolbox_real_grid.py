"""Real stations that are too few for their cells."""

from pathlib import Path

from harness import FOLDER, GIVEN, iface, layer_of, picture
from toolbox_verdict import LEVEL, run_in_dialog


def main():
    data, out = Path(GIVEN["data"]), FOLDER / "grid"
    given = {"STATIONS": str(data / "stations.csv"), "DEM": [str(data / "dem.tif")], "OUTPUT": str(out)}
    verdict, item = run_in_dialog("grid", **given)
    assert not all(cell["passes"] for cell in layer_of(out / "grid.gpkg", "cells").getFeatures())
    assert verdict.startswith("Failed: ") and item.level() == LEVEL.Critical
    assert "Task complete" in [covered.title() for covered in iface.messageBar().items()]
    picture("verdict-grid")
