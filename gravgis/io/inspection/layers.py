"""GIS layers: points are tables, and the others are lines or areas."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gravgis.core.confinement import admit_layers
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.io.inspection.description import Inspected
from gravgis.io.inspection.tables import inspect_sheets
from gravgis.io.outputs.geopackage import layer_names
from gravgis.io.places.shapes import read_area, read_lines
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets.layers import from_frame, read_layer

_FORMATS = {".gpkg": "GeoPackage", ".shp": "Shapefile", ".json": "GeoJSON", ".geojson": "GeoJSON", ".fgb": "FlatGeobuf"}


def inspect_layers(path: Path, timezone: str | None, intake: Intake, role: str) -> Iterator[Inspected]:
    form, names = _FORMATS.get(path.suffix.lower(), path.suffix[1:].upper()), _layer_names(path)
    are_parts = len(names) > 1
    for name in names or ["stations"]:  # without any, the reader says what is wrong
        layer = read_layer(path, [name])
        if are_parts and layer.empty:  # a GPX file always has five
            continue
        is_spatial = isinstance(layer, gpd.GeoDataFrame) and layer.geometry.notna().any()
        if dimensions := int(shapely.get_dimensions(layer.geometry.to_numpy()).max()) if is_spatial else 0:
            found = Inspected(path, "lines" if dimensions == 1 else "area", form, name * are_parts, rows=len(layer))
            _read_shapes(found, layer, replace(intake, findings=found.remarks))
            yield found
        else:
            sheet = replace(from_frame(layer, str(path)), title=name)
            yield from inspect_sheets(path, form, [sheet], timezone, intake, role, are_parts)


def _layer_names(path: Path) -> list[str]:
    admit_layers(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            return [name for name in layer_names(path) if name != "layer_styles"]
    except (DataSourceError, DataLayerError, ValueError):
        return []


def _read_shapes(found: Inspected, layer: gpd.GeoDataFrame, intake: Intake) -> None:
    read = read_lines if found.role == "lines" else read_area
    with found.trying():
        shape = read(layer if found.part else found.path, intake)
        found.extent, found.crs = Bounds(*shape.bounds), layer.crs.name if layer.crs else intake.crs or CGCS2000
        if found.part and not read(found.path, replace(intake, findings=[])).equals_exact(shape, 0):
            message = Text(
                "A job would read another layer of this file. Export this one by itself.",
                "任务将读取该文件的其他图层，请单独导出此图层。",
            )
            found.lack("sheet", message)
