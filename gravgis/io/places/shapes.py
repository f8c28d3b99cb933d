"""Areas and lines from vector layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.systems import check_datum, parse_crs, to_lonlat
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.sheets.layers import read_layer
from gravgis.standards.verdicts import judged


def read_area(source: Source, intake: Intake) -> Any:
    """The union of a layer's polygons, in degrees."""
    layer, name, polygons = _open(source, ("area", "cells"), 2, intake.findings)
    return _in_degrees(shapely.union_all(polygons), layer, name, intake.of_file(source))


def read_lines(source: Source, intake: Intake) -> Any:
    """A layer's lines as one shape, in degrees."""
    layer, name, lines = _open(source, ("roads", "routes", "lines", "tracks"), 1, intake.findings)
    return _in_degrees(shapely.multilinestrings(shapely.get_parts(lines)), layer, name, intake.of_file(source))


def _open(source: Source, layers: tuple[str, ...], dimensions: int, findings: list[Finding]) -> tuple[Any, str, Any]:
    """The layer, its name, and its parts that are lines (1) or polygons (2)."""
    layer: Any = source
    name = "<data frame>"
    if isinstance(source, Path | str):
        layer, name = read_layer(Path(source), layers), str(source)
    shapes = layer.geometry.to_numpy() if isinstance(layer, gpd.GeoDataFrame) else np.array([], dtype=object)
    with np.errstate(invalid="ignore"):
        parts, features = shapely.get_parts(shapely.make_valid(shapely.force_2d(shapes)), return_index=True)
    usable = (shapely.get_dimensions(parts) == dimensions) & (shapely.length(parts) > 0)
    kind = Text("line", "线") if dimensions == 1 else Text("polygon", "面")
    if not usable.any():
        raise InputError(Text(f"it holds no {kind}.", f"其中没有{kind.zh}要素。"), file=name)
    if len(unused := np.setdiff1d(np.arange(len(shapes)), features[usable]) + 1):
        file, listed = Path(name).name, name_some(unused.tolist())
        message = Text(
            f"{file}: features that are no {kind} were left out: number {listed}.",
            f"{file}：第 {listed} 个要素不是{kind.zh}要素，已略去。",
        )
        findings.append(judged("rows_ignored", "noted", file, message, len(unused)))
    return layer, name, parts[usable]


def _in_degrees(shape: Any, layer: Any, name: str, intake: Intake) -> Any:
    intake.refuse_other_system(layer.crs, name)
    system = layer.crs or (parse_crs(intake.crs or CGCS2000))
    intake.findings += check_datum(system, name)
    if system.is_projected:  # straight edges bend on the graticule
        shape = shapely.segmentize(shape, np.ptp(shapely.get_coordinates(shape), axis=0).max() / 100)
    easting, northing = shapely.get_coordinates(shape).T
    lon, lat = to_lonlat(easting, northing, system)
    if not ((np.abs(lat) <= 90) & (np.abs(lon) <= 360)).all():
        cause = Text(
            f"its coordinates are not possible in {system.name}. Name its coordinate system with `crs`.",
            f"其坐标在 {system.name} 中不可能存在，请用 `crs` 指定坐标系。",
        )
        raise InputError(cause, file=name)
    return shapely.set_coordinates(shape, np.column_stack([Bounds.around(lon, lat).unwrap(lon), lat]))
