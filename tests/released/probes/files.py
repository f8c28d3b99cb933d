"""Written files, as other programs see them."""

import csv
import json
import sqlite3
from contextlib import closing

import pyogrio
import rasterio

from tests.released.probes.shapes import shape

_DOCUMENTED_METADATA = {"gravgis_format_version", "gravgis_options", "gravgis_input_sha256"}


def describe_file(file):
    """Of pictures, reports and workbooks only the name is held: their headings are wording."""
    if file.suffix == ".gpkg":
        return {"metadata": sorted(_DOCUMENTED_METADATA & metadata(file).keys()), "layers": _layers(file)}
    if file.suffix == ".csv":
        return {"columns": next(csv.reader(file.read_text("utf-8-sig").splitlines()))}
    if file.suffix == ".tif":
        with rasterio.open(file) as raster:
            return {"crs": raster.crs.to_string(), "type": raster.dtypes[0], "nodata": raster.nodata}
    return shape(json.loads(file.read_text("utf-8"))) if file.suffix == ".json" else {}


def metadata(file):
    return pyogrio.read_info(file, layer=0)["dataset_metadata"]


def recorded_options(file):
    """Without the paths, which differ from one machine to the next."""
    options = json.loads(metadata(file)["gravgis_options"])
    return {name: value for name, value in options.items() if not any(mark in str(value) for mark in "/\\")}


def query(file, sql):
    with closing(sqlite3.connect(file)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(sql)]


def layer_names(file):
    return [row["table_name"] for row in query(file, "SELECT * FROM gpkg_contents")]


def _layers(file):
    systems = {row["table_name"]: row["srs_id"] for row in query(file, "SELECT * FROM gpkg_geometry_columns")}
    return {
        name: {
            "srs": systems.get(name),
            "columns": {row["name"]: row["type"] for row in query(file, f'PRAGMA table_info("{name}")')},
        }
        for name in layer_names(file)
        if name != "layer_styles"  # QGIS's own table
    }
