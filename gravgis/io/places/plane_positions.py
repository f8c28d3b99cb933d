"""Plane coordinates. X is northing to a surveyor and easting to a GIS: only one reading can lie in the zone."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from gravgis.core.arrays import Flags, Floats
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.gauss_krueger import has_prefix, meridian_deg, prefixes, zone_of, zoned_to_lonlat
from gravgis.geodesy.systems import to_lonlat
from gravgis.io.tables.table import Table
from gravgis.standards.verdicts import judged

_MARGIN_DEG = 3.0  # zones are used somewhat beyond their edges
_WIDEST_ZONE_DEG = 6.0
_FIRST_SURE_PREFIX = 16  # below this, eastings may as well be those of web maps of China


def plane_to_lonlat(table: Table, readings: list[tuple[Floats, Floats]], crs: CRS | None) -> tuple[Floats, Floats]:
    """Of the ways to read the columns as eastings and northings, the one that is possible."""
    placed = ~np.isnan(readings[0][0] + readings[0][1])
    if not placed.any():
        return readings[0]
    zoned = [reading for reading in readings if has_prefix(reading[0]).any()]
    if zoned and (crs is None or crs.is_geographic or zone_of(crs)):
        return _by_prefix(table, *zoned[0], crs)
    if crs is None or crs.is_geographic:
        cause = Text(
            "it has plane coordinates. Name their coordinate system with `crs`.",
            "表中为平面坐标，请用 `crs` 指定其坐标系。",
        )
        raise table.error(cause)
    positions = [(zoned_to_lonlat if zone_of(crs) else to_lonlat)(*reading, crs) for reading in readings]
    fitting = [position for position in positions if _in_zone(*position, crs)[placed].mean() >= 0.5]
    if len(fitting) > 1:
        cause = Text(
            "it is unclear whether x is easting or northing. Name the columns easting and northing.",
            "无法判断 x 是东坐标还是北坐标，请将列名改为 easting 和 northing。",
        )
        raise table.error(cause)
    if not fitting or (zone_of(crs) and (placed & ~_near_meridian(fitting[0][0], crs, 2 * _WIDEST_ZONE_DEG)).any()):
        record = int((placed & ~_near_meridian(fitting[0][0], crs, 2 * _WIDEST_ZONE_DEG)).argmax()) if fitting else None
        cause = Text(
            f"the position lies outside the zone of {crs.name}. Check `crs`, and which column is the easting.",
            f"坐标不在 {crs.name} 的范围内。请检查 `crs`，以及纵、横坐标是否颠倒。",
        )
        raise table.error(cause, record)
    return fitting[0]


def _by_prefix(table: Table, easting: Floats, northing: Floats, crs: CRS | None) -> tuple[Floats, Floats]:
    numbers, zone = prefixes(easting), crs and zone_of(crs)
    listed = ", ".join(f"{prefix} ({meridian_deg(prefix)}°E)" for prefix in numbers[:6])
    if zone and zone.prefix not in numbers and all(meridian_deg(n) != zone.meridian_deg for n in numbers):
        cause = Text(
            f"its eastings are those of zone {listed}, but `crs` is centred on {zone.meridian_deg:g}°E.",
            f"其横坐标属于第 {listed} 带，而 `crs` 的中央子午线为 {zone.meridian_deg:g}°E。",
        )
        raise table.error(cause)
    if not zone and (bare := ~has_prefix(easting) & ~np.isnan(easting)).any():
        raise table.error(Text("this easting lacks its zone number.", "该横坐标缺少带号。"), int(bare.argmax()))
    if crs is None:
        if numbers[0] < _FIRST_SURE_PREFIX:
            return plane_to_lonlat(table, [(easting % 1, northing)], None)
        message = Text(
            f"{table.name} was read as Gauss-Krüger zone {listed} on CGCS2000. Confirm that with `crs='EPSG:4490'`, "
            "or name its datum: EPSG:4610 for Xi'an 1980, EPSG:4214 for Beijing 1954.",
            f"{table.name} 已按 CGCS2000 高斯-克吕格第 {listed} 带读取。请用 `crs='EPSG:4490'` 确认，"
            "或指明其坐标系：1980 西安为 EPSG:4610，1954 北京为 EPSG:4214。",
        )
        table.findings.append(judged("crs_assumed", "noted", table.name, message))
    return zoned_to_lonlat(easting, northing, crs or CRS(CGCS2000))


def _near_meridian(lon_deg: Floats, crs: CRS, reach_deg: float) -> Flags:
    zone = zone_of(crs)
    return np.abs(lon_deg - zone.meridian_deg) <= reach_deg if zone else np.isfinite(lon_deg)


def _in_zone(lon_deg: Floats, lat_deg: Floats, crs: CRS) -> Flags:
    if crs.area_of_use is None:
        return _near_meridian(lon_deg, crs, _WIDEST_ZONE_DEG)
    west, south, east, north = crs.area_of_use.bounds
    with np.errstate(invalid="ignore"):
        in_longitude = (lon_deg - west + _MARGIN_DEG) % 360 <= ((east - west) % 360 or 360) + 2 * _MARGIN_DEG
    return np.asarray(in_longitude & (south - _MARGIN_DEG <= lat_deg) & (lat_deg <= north + _MARGIN_DEG))
