"""Where a table's rows are: from its geometry or its coordinate columns, as CGCS2000 degrees."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import CRS

from gravgis.arrays import Floats
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.systems import check_datum, parse_crs, to_lonlat
from gravgis.io import columns as c
from gravgis.io.tables import Table
from gravgis.text import Text

POSITION_COLUMNS = (c.LON, c.LAT, c.EASTING, c.NORTHING, c.X, c.Y)

_AREA_MARGIN_DEG = 3.0  # zones are used somewhat beyond their edges


def read_positions(table: Table, crs: str | None, required: bool) -> tuple[Floats, Floats]:
    """Longitudes from -180 to 180 and latitudes; NaN for a row without them, unless they are required.

    Geometry wins over columns, because a point that is moved in a GIS keeps its old attributes.
    """
    stated = parse_crs(crs) if crs else None
    if table.geometry is not None and (table.geometry.notna().any() or not len(table)):
        system = table.geometry.crs or stated or CRS(CGCS2000)
        easting, northing = _from_geometry(table)
    elif stated is not None and stated.is_projected and c.LON not in table:
        system = stated
        easting, northing = _from_plane_columns(table, stated)
    else:
        system = (stated and stated.geodetic_crs) or CRS(CGCS2000)
        easting, northing = _from_angle_columns(table)
    placed = ~(np.isnan(easting) | np.isnan(northing))
    if required and not placed.all():
        raise table.error(Text("the position is missing.", "缺少坐标。"), int(placed.argmin()))
    lon, lat = to_lonlat(easting, northing, system)
    astray = placed & ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360))
    if astray.any():
        cause = Text(
            f"the position is not possible in {system.name}. Name the coordinate system with --crs.",
            f"该坐标在 {system.name} 中不可能存在，请用 --crs 指定坐标系。",
        )
        raise table.error(cause, int(astray.argmax()))
    table.findings.extend(check_datum(system, table.name))
    return np.where(placed, np.where(lon > 180, lon - 360, lon), np.nan), np.where(placed, lat, np.nan)


def _from_geometry(table: Table) -> tuple[Floats, Floats]:
    shapes = np.asarray(table.geometry)
    counts = shapely.get_num_coordinates(shapes)
    if (counts > 1).any():
        raise table.error(Text("this feature is not a single point.", "该要素不是单点。"), int(counts.argmax()))
    coordinates = np.full((len(shapes), 2), np.nan)
    coordinates[counts == 1] = shapely.get_coordinates(shapes)
    return coordinates[:, 0], coordinates[:, 1]


def _from_angle_columns(table: Table) -> tuple[Floats, Floats]:
    if c.LON not in table and c.X in table and c.Y in table:
        return table.numbers(c.X), table.numbers(c.Y)
    if c.LON not in table and c.EASTING in table:
        cause = Text(
            "it has plane coordinates. Name their coordinate system with --crs.",
            "表中为平面坐标，请用 --crs 指定其坐标系。",
        )
        raise table.error(cause)
    table.require(c.LON, c.LAT)
    return table.numbers(c.LON, hemispheres="EW"), table.numbers(c.LAT, hemispheres="NS")


def _from_plane_columns(table: Table, crs: CRS) -> tuple[Floats, Floats]:
    """X is northing to a surveyor and easting to a GIS: only one reading can lie in the system's zone."""
    if c.X in table and c.EASTING not in table:
        table.require(c.Y)
        x, y = table.numbers(c.X), table.numbers(c.Y)
        readings = [(x, y), (y, x)]
    else:
        table.require(c.EASTING, c.NORTHING)
        readings = [(table.numbers(c.EASTING), table.numbers(c.NORTHING))]
    fitting = [reading for reading in readings if _lies_in_zone(*reading, crs)]
    if len(fitting) > 1:
        cause = Text(
            "it is unclear whether x is easting or northing. Name the columns easting and northing.",
            "无法判断 x 是东坐标还是北坐标，请将列名改为 easting 和 northing。",
        )
        raise table.error(cause)
    if not fitting:
        cause = Text(
            f"the positions lie outside the zone of {crs.name}. Check --crs, and whether the eastings "
            "carry the zone number.",
            f"坐标不在 {crs.name} 的范围内。请检查 --crs，以及横坐标是否带有带号。",
        )
        raise table.error(cause)
    return fitting[0]


def _lies_in_zone(easting: Floats, northing: Floats, crs: CRS) -> bool:
    placed = ~(np.isnan(easting) | np.isnan(northing))
    if crs.area_of_use is None or not placed.any():
        return True
    lon, lat = to_lonlat(np.median(easting[placed], keepdims=True), np.median(northing[placed], keepdims=True), crs)
    if not np.isfinite(lon[0]):
        return False
    west, south, east, north = crs.area_of_use.bounds
    width = (east - west) % 360 or 360
    in_longitude = (lon[0] - west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG
    return bool(in_longitude and south - _AREA_MARGIN_DEG <= lat[0] <= north + _AREA_MARGIN_DEG)
