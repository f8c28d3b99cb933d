"""Where a table's rows are: from its geometry or its coordinate columns, as CGCS2000 degrees."""

from __future__ import annotations

import re

import numpy as np
import shapely
from pyproj import CRS

from gravgis.core.arrays import Floats
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.gauss_krueger import zone_of
from gravgis.geodesy.systems import check_datum, parse_crs, to_lonlat
from gravgis.io.places.packed_angles import look_packed, unpacked_deg
from gravgis.io.places.plane_positions import plane_to_lonlat
from gravgis.io.tables import columns as c
from gravgis.io.tables.table import Table
from gravgis.standards.verdicts import judged

POSITION_COLUMNS = (c.LON, c.LAT, c.EASTING, c.NORTHING, c.X, c.Y)

_LEAST_PLANE_M = 1000.0
_FAR_DEG = 3.0
_OLD_DATUM = re.compile(
    r"(19)?54年?北京|北京 ?(19)?54|(19)?80年?西安|西安 ?(19)?80|(beijing|xi.?an) ?(1954|1980)", re.IGNORECASE
)


def read_positions(table: Table, required: bool, is_our_own: bool = False) -> tuple[Floats, Floats]:
    """Longitudes from -180 to 180 and latitudes; NaN for a row without them, unless they are required.

    Geometry wins over columns, because a point that is moved in a GIS keeps its old attributes.
    What the user says of the coordinates does not apply to a table that `is_our_own`.
    """
    system = parse_crs(table.intake.crs) if table.intake.crs and not is_our_own else None
    if table.geometry is not None and (table.geometry.notna().any() or not len(table)):
        first, second = _from_geometry(table)
        system = table.geometry.crs or system
        is_plane = system.is_projected if system else _is_plane(first)
        if table.geometry.crs and not zone_of(table.geometry.crs):
            lon, lat = to_lonlat(first, second, table.geometry.crs)
        else:
            lon, lat = (
                plane_to_lonlat(table, [(first, second)], system) if is_plane else _on_datum(first, second, system)
            )
    elif c.LON not in table and (c.EASTING in table or (c.X in table and _is_plane(table.numbers(c.X)))):
        columns = (c.EASTING, c.NORTHING) if c.EASTING in table else (c.X, c.Y)
        table.require(*columns)
        first, second = map(table.numbers, columns)
        lon, lat = plane_to_lonlat(table, [(first, second), (second, first)][: 1 + (c.X in columns)], system)
    else:
        first, second = _from_angle_columns(table, is_our_own)
        lon, lat = _on_datum(first, second, system)
    placed, name = ~np.isnan(first + second), system.name if system else "CGCS2000"
    if (gaps := ~placed if required else np.isnan(first) != np.isnan(second)).any():
        raise table.error(Text("the position is missing.", "缺少坐标。"), int(gaps.argmax()))
    if (astray := placed & ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360))).any():
        cause = Text(
            f"the position is not possible in {name}. Check it, or name the coordinate system with `crs`.",
            f"该坐标在 {name} 中不可能存在。请核对，或用 `crs` 指定坐标系。",
        )
        raise table.error(cause, int(astray.argmax()))
    table.findings.extend(check_datum(system or CRS(CGCS2000), table.name))
    if system is None and (datum := _OLD_DATUM.search(table.preamble)):
        message = Text(
            f"{table.name}: its title says '{datum[0]}', but it was read as CGCS2000. Name the system with `crs`.",
            f"{table.name}：标题中写有“{datum[0]}”，但已按 CGCS2000 读取。请用 `crs` 指定坐标系。",
        )
        table.findings.append(judged("datum_shift", "noted", table.name, message))
    lon, lat = np.where(placed, np.where(lon > 180, lon - 360, lon), np.nan), np.where(placed, lat, np.nan)
    _refuse_swapped_row(table, lon, lat)
    return lon, lat


def _is_plane(coordinates: Floats) -> bool:
    return bool((np.abs(coordinates) > _LEAST_PLANE_M).sum() > (~np.isnan(coordinates)).sum() / 2)


def _on_datum(lon: Floats, lat: Floats, system: CRS | None) -> tuple[Floats, Floats]:
    """Angles are on the datum of the stated system, even of a projected one."""
    if system is None or system.geodetic_crs is None:
        return lon, lat
    return to_lonlat(lon, lat, system if system.is_geographic else system.geodetic_crs)


def _from_geometry(table: Table) -> tuple[Floats, Floats]:
    shapes = np.asarray(table.geometry)
    counts = shapely.get_num_coordinates(shapes)
    if (counts > 1).any():
        raise table.error(Text("this feature is not a single point.", "该要素不是单点。"), int(counts.argmax()))
    coordinates = np.full((len(shapes), 2), np.nan)
    coordinates[counts == 1] = shapely.get_coordinates(shapes)
    return coordinates[:, 0], coordinates[:, 1]


def _from_angle_columns(table: Table, is_our_own: bool) -> tuple[Floats, Floats]:
    columns = (c.X, c.Y) if c.LON not in table and c.X in table and c.Y in table else (c.LON, c.LAT)
    table.require(*columns)
    lon, lat = (
        _angles_deg(table, column, sides, is_our_own) for column, sides in zip(columns, ("EW", "NS"), strict=True)
    )
    if (beyond := np.abs(lat) > 90).any():
        record = int(beyond.argmax())
        cause = Text(
            f"{lat[record]:.10g} is outside the range of latitudes. Are latitude and longitude swapped, or is it "
            "packed as DDMMSS (`packed_dms=True`)?",
            f"{lat[record]:.10g} 超出纬度的范围。经纬度是否颠倒，或为 DDMMSS 格式（`packed_dms=True`）？",
        )
        raise table.error(cause, record, columns[1])
    unstated = not (
        is_our_own
        or table.intake.packed_dms
        or any(table.unit(column) in c.DECIMAL_DEGREES + c.PACKED for column in columns)
    )
    if (
        unstated
        and look_packed(lon, lat)
        and all(table.plain_numbers(column).mean() > 0.5 and table.split_off_deg(column) is None for column in columns)
    ):
        message = Text(
            f"{table.name}: the coordinates look packed as DDD.MMSS, but were read as decimal degrees. If they are "
            "packed, give `packed_dms=True`: they may be 40 km out. If not, add (deg) to the headings.",
            f"{table.name}：坐标疑为“度.分秒”（DDD.MMSS）格式，但已按十进制度读取。若确为该格式，"
            "请用 `packed_dms=True`，否则点位可偏差 40 km；若不是，请在表头注明“(度)”。",
        )
        table.findings.append(judged("looks_packed", "noted", table.name, message))
    return lon, lat


def _angles_deg(table: Table, column: c.Column, hemispheres: str, is_our_own: bool) -> Floats:
    numbers, unit = table.numbers(column, hemispheres=hemispheres), table.unit(column)
    if (split_off := table.split_off_deg(column)) is not None:
        return np.asarray(numbers + np.copysign(split_off, numbers))
    is_packed = unit in c.PACKED or (table.intake.packed_dms and not is_our_own and unit not in c.DECIMAL_DEGREES)
    if not is_packed:
        return numbers
    angles = np.where(table.plain_numbers(column), unpacked_deg(numbers), numbers)
    if (faulty := np.isnan(angles) & ~np.isnan(numbers)).any():
        record = int(faulty.argmax())
        cause = Text(
            f"{numbers[record]:.10g} is not DDD.MMSS: its minutes or seconds reach 60. If this table is in "
            "decimal degrees, add (deg) to its headings.",
            f"{numbers[record]:.10g} 不是“度.分秒”格式：分或秒达到 60。若该表为十进制度，请在表头注明“(度)”。",
        )
        raise table.error(cause, record, column)
    return angles


def _refuse_swapped_row(table: Table, lon: Floats, lat: Floats) -> None:
    """One that lies far from all the others, and among them once turned round."""
    if (~np.isnan(lon)).sum() < 3:
        return
    middle_lon, middle_lat = np.nanmedian(lon), np.nanmedian(lat)
    away, turned = np.hypot(lon - middle_lon, lat - middle_lat), np.hypot(lat - middle_lon, lon - middle_lat)
    reach = max(3 * np.nanmedian(away), _FAR_DEG / 3)
    if (swapped := (away > 3 * reach) & (turned < reach)).any():
        cause = Text("latitude and longitude seem to be swapped in this row.", "该行的经度和纬度似已颠倒。")
        raise table.error(cause, int(swapped.argmax()))
