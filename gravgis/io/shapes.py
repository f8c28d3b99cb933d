"""Areas and lines from vector layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from gravgis.errors import InputError
from gravgis.findings import Finding
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.systems import check_datum, parse_crs, to_lonlat
from gravgis.io.sheets import Source, read_layer
from gravgis.text import Text


def read_area(source: Source, crs: str | None, findings: list[Finding]) -> Any:
    """The union of a layer's polygons, in degrees."""
    layer, name, parts = _open(source, ("area", "cells"))
    polygons = parts[shapely.area(parts) > 0]
    if not len(polygons):
        raise InputError(Text("it holds no polygon.", "其中没有面要素。"), file=name)
    return _in_degrees(shapely.union_all(polygons), layer, name, crs, findings)


def read_lines(source: Source, crs: str | None, findings: list[Finding]) -> Any:
    """A layer's lines as one shape, in degrees."""
    layer, name, parts = _open(source, ("roads", "routes", "lines", "tracks"))
    lines = parts[(shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)]
    if not len(lines):
        raise InputError(Text("it holds no line.", "其中没有线要素。"), file=name)
    return _in_degrees(shapely.multilinestrings(shapely.get_parts(lines)), layer, name, crs, findings)


def _open(source: Source, layers: tuple[str, ...]) -> tuple[Any, str, Any]:
    layer: Any = source
    name = "<data frame>"
    if isinstance(source, Path | str):
        layer, name = read_layer(Path(source), layers), str(source)
    shapes = layer.geometry.dropna().to_numpy() if isinstance(layer, gpd.GeoDataFrame) else []
    return layer, name, shapely.get_parts(shapely.make_valid(shapely.force_2d(shapes)))


def _in_degrees(shape: Any, layer: Any, name: str, crs: str | None, findings: list[Finding]) -> Any:
    system = layer.crs or (parse_crs(crs) if crs else CRS(CGCS2000))
    findings += check_datum(system, name)
    if system.is_projected:  # straight edges bend on the graticule
        shape = shapely.segmentize(shape, np.ptp(shapely.get_coordinates(shape), axis=0).max() / 100)
    easting, northing = shapely.get_coordinates(shape).T
    lon, lat = to_lonlat(easting, northing, system)
    if not ((np.abs(lat) <= 90) & (np.abs(lon) <= 360)).all():
        cause = Text(
            f"its coordinates are not possible in {system.name}. Name its coordinate system with --crs.",
            f"其坐标在 {system.name} 中不可能存在，请用 --crs 指定坐标系。",
        )
        raise InputError(cause, file=name)
    return shapely.set_coordinates(shape, np.column_stack([Bounds.around(lon, lat).unwrap(lon), lat]))
