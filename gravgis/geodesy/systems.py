"""Coordinate reference systems, and the way from any of them to CGCS2000."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from gravgis.core.arrays import Floats
from gravgis.core.confinement import admit_crs
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import CGCS2000, SEMI_MAJOR_KM
from gravgis.standards.verdicts import judged


def parse_crs(name: str) -> CRS:
    admit_crs(name)
    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            Text(
                f"'{name[:60]}' is not a geographic or projected coordinate system. Give a code such as EPSG:4490.",
                f"“{name[:60]}”不是地理或投影坐标系，请给出 EPSG:4490 之类的代码。",
            )
        )
    return crs


def is_modern_lonlat(crs: CRS) -> bool:
    """Degrees from Greenwich on WGS 84, CGCS2000 or their kin, which agree within a metre or two."""
    return (
        crs.is_geographic
        and _on_modern_ellipsoid(crs)
        and crs.axis_info[0].unit_name.lower().startswith("degree")
        and crs.prime_meridian is not None
        and crs.prime_meridian.longitude == 0
    )


def _on_modern_ellipsoid(crs: CRS) -> bool:
    return crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre - SEMI_MAJOR_KM * 1000) < 0.5


@lru_cache(maxsize=32)
def _transformer_to_lonlat(crs: CRS) -> Transformer:
    admit_crs(crs.to_wkt())
    # PROJ knows datum shifts to WGS 84 but hardly any to CGCS2000, and the two agree to a decimetre.
    try:
        return Transformer.from_crs(crs.to_2d(), "EPSG:4326", always_xy=True)
    except ProjError as error:
        cause = Text(f"{crs.name} cannot be converted to {CGCS2000}.", f"{crs.name} 无法转换到 {CGCS2000}。")
        raise InputError(cause) from error


def to_lonlat(easting: Floats, northing: Floats, crs: CRS) -> tuple[Floats, Floats]:
    if is_modern_lonlat(crs):
        return easting, northing
    lon, lat = _transformer_to_lonlat(crs).transform(easting, northing)
    return np.asarray(lon), np.asarray(lat)


def from_lonlat(lon_deg: Floats, lat_deg: Floats, crs: CRS) -> tuple[Floats, Floats]:
    easting, northing = _transformer_to_lonlat(crs).transform(lon_deg, lat_deg, direction="INVERSE")
    return np.asarray(easting), np.asarray(northing)


def check_datum(crs: CRS, subject: str) -> list[Finding]:
    """Warn of an old datum, whose shift to CGCS2000 is either unknown or a coarse regional one."""
    if _on_modern_ellipsoid(crs) or crs.is_bound:  # a bound system brings its own shift
        return []
    message = Text(
        f"{subject} is in {crs.name}, whose exact shift to CGCS2000 is not known here. Positions may be "
        "100 m out; if that matters, give your local parameters as +towgs84 in `crs`.",
        f"{subject} 采用 {crs.name}，缺少其到 CGCS2000 的精确转换参数，点位可能偏差约 100 m；"
        "如有必要，请在 `crs` 中用 +towgs84 给出当地参数。",
    )
    return [judged("datum_shift", "noted", subject, message)]
