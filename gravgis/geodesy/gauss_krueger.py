"""Gauss-Krüger eastings, with or without the zone's number in front."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.crs import BoundCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from gravgis.core.arrays import Flags, Floats
from gravgis.geodesy.systems import to_lonlat

_MILLION = 1e6
_FIRST_6_DEGREE, _FIRST_3_DEGREE, _LAST_3_DEGREE = 13, 24, 45  # China's zones of the two widths share no number


class Zone(NamedTuple):
    meridian_deg: float
    prefix: int  # 0 for eastings without one


def zone_of(crs: CRS) -> Zone | None:
    """None for any other kind of system."""
    conversion = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    if conversion is None or conversion.method_name != "Transverse Mercator":
        return None
    values = {parameter.name: float(parameter.value) for parameter in conversion.params}
    prefix, rest = divmod(values.get("False easting", 0), _MILLION)
    if values.get("Scale factor at natural origin") != 1 or rest != _MILLION / 2:
        return None
    return Zone(values["Longitude of natural origin"], int(prefix))


def has_prefix(easting_m: Floats) -> Flags:
    return (easting_m >= _FIRST_6_DEGREE * _MILLION) & (easting_m < (_LAST_3_DEGREE + 1) * _MILLION)


def prefixes(easting_m: Floats) -> list[int]:
    return [int(prefix) for prefix in np.unique(easting_m[has_prefix(easting_m)] // _MILLION)]


def meridian_deg(prefix: int) -> int:
    return 3 * prefix if prefix >= _FIRST_3_DEGREE else 6 * prefix - 3


def zoned_to_lonlat(easting_m: Floats, northing_m: Floats, crs: CRS) -> tuple[Floats, Floats]:
    """Each easting in the zone that it names, on the datum of `crs`; one that names none, in the zone of `crs`."""
    lon, lat = np.full((2, len(easting_m)), np.inf)
    if zone := zone_of(crs):
        lon, lat = to_lonlat(easting_m + (easting_m < _MILLION) * zone.prefix * _MILLION, northing_m, crs)
    for prefix in (prefix for prefix in prefixes(easting_m) if not zone or prefix != zone.prefix):
        conversion = TransverseMercatorConversion(0, meridian_deg(prefix), (prefix + 0.5) * _MILLION, 0, 1)
        system: CRS = ProjectedCRS(conversion, geodetic_crs=crs.geodetic_crs)
        if crs.is_bound:
            system = BoundCRS(system, crs.target_crs, crs.coordinate_operation)
        rows = has_prefix(easting_m) & (np.trunc(easting_m / _MILLION) == prefix)
        lon[rows], lat[rows] = to_lonlat(easting_m[rows], northing_m[rows], CRS(system))
    return lon, lat
