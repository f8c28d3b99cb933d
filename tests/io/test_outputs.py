import hashlib
import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio

from gravgis.io.tables.sheets.layers import leaving_no_trace
from tests.support import SAMPLE

PROMISED = {
    "plan": {
        "cells": "cell_id relief_m mean_height_m coefficient terrain_class "
        "points_required points_existing points_planned predicted_error_mgal",
        "points": "station cell_id lon lat height_m",
    },
    "network": {
        "stations": "station gravity_mgal gravity_sd_mgal",
        "segments": "from_station to_station difference_mgal error_mgal residual_mgal",
        "loops": "segments misclosure_mgal limit_mgal passes",
        "lines": "line",
        "setups": "station",
    },
    "anomalies": {"stations": "free_air_mgal bouguer_mgal"},
    "grid": {"cells": "cell_id stations free_air_mgal bouguer_mgal error_mgal passes"},
}


@pytest.mark.parametrize("job", PROMISED)
def test_geopackages_have_their_layers_styles_findings_and_version(sample_results, job):
    path = sample_results / f"{job}.gpkg"
    styles = pyogrio.read_dataframe(path, layer="layer_styles").set_index("f_table_name")
    for layer, columns in PROMISED[job].items():
        info = pyogrio.read_info(path, layer=layer)
        assert set(columns.split()) <= set(info["fields"])
        assert info["crs"] == "EPSG:4490"
        assert info["dataset_metadata"]["gravgis_format_version"] == "1"
        assert ElementTree.fromstring(styles["styleQML"][layer]).find("renderer-v2") is not None
    findings = pyogrio.read_info(path, layer="findings")["fields"].tolist()
    assert findings[:8] == ["code", "severity", "subject", "measured", "limit", "unit", "clause", "message"]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)


def test_options_and_input_hashes_are_recorded(sample_results):
    metadata = pyogrio.read_info(sample_results / "network.gpkg", layer="stations")["dataset_metadata"]
    assert json.loads(metadata["gravgis_options"])["timezone"] == "+08:00"
    control = SAMPLE / "control.csv"
    digests = json.loads(metadata["gravgis_input_sha256"])
    by_file = {(sample_results / name).resolve(): digest for name, digest in digests.items()}
    assert by_file[control] == hashlib.sha256(control.read_bytes()).hexdigest()


@pytest.mark.parametrize("name", ["free_air", "bouguer", "error"])
def test_rasters_have_a_pixel_for_each_cell(sample_survey, sample_results, name):
    cells = sample_survey.grid.cells
    with rasterio.open(sample_results / f"{name}_5min.tif") as raster:
        assert (raster.shape, raster.units, raster.crs.to_epsg()) == ((12, 18), ("mGal",), 4490)
        assert raster.nodata is not None
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        values = [value[0] for value in raster.sample(cells.representative_point().get_coordinates().to_numpy())]
    np.testing.assert_allclose(values, cells[f"{name}_mgal"], atol=1e-4)
    assert ElementTree.parse(sample_results / f"{name}_5min.qml").find(".//colorrampshader") is not None


@pytest.fixture(autouse=True)
def _leave_the_shared_results_as_they_are():
    with leaving_no_trace():
        yield
