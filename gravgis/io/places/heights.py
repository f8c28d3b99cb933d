"""Normal heights, as given or from ellipsoidal ones and a geoid grid (GB/T 17944-2018 8.4)."""

from __future__ import annotations

import re

import numpy as np

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text, counted
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.systems import parse_crs
from gravgis.io.tables import columns as c
from gravgis.io.tables.table import Table
from gravgis.standards.verdicts import judged
from gravgis.terrain.rasters import Raster

_GREATEST_UNDULATION_M = 120.0  # the geoid lies between -107 and +86 m


def normal_heights_m(table: Table, lon_deg: Floats, lat_deg: Floats) -> Floats:
    """NaN where there is none. A normal height wins over an ellipsoidal one in the same row."""
    height_m, ellipsoidal_m, geoid = table.numbers(c.HEIGHT), table.numbers(c.ELLIPSOIDAL_HEIGHT), table.intake.geoid
    if geoid is None or c.ELLIPSOIDAL_HEIGHT not in table:
        return height_m
    table.intake.used.add(geoid)
    rows = np.flatnonzero(np.isnan(height_m) & ~np.isnan(ellipsoidal_m + lon_deg))
    if not len(rows):
        return height_m
    undulation_m = Raster.open(geoid, CGCS2000).at_points(lon_deg[rows], lat_deg[rows])
    if (outside := np.isnan(undulation_m)).any():
        cause = Text(f"the geoid grid {geoid} has no value here.", f"大地水准面格网 {geoid} 在该点没有数值。")
        raise table.error(cause, int(rows[outside.argmax()]))
    span = f"{undulation_m.min():+.2f} … {undulation_m.max():+.2f} m"
    if np.abs(undulation_m).max() > _GREATEST_UNDULATION_M:
        cause = Text(
            f"its values ({span}) are not heights of the geoid above the ellipsoid in metres.",
            f"其数值（{span}）不是以米为单位的高程异常。",
        )
        raise InputError(cause, file=geoid)
    height_m[rows] = ellipsoidal_m[rows] - undulation_m
    message = Text(
        f"{table.name}: {counted(len(rows), 'ellipsoidal height')} made normal by taking off {geoid.name} ({span}).",
        f"{table.name}：{len(rows)} 个大地高已减去 {geoid.name} 的高程异常（{span}），换算为正常高。",
    )
    table.findings.append(
        judged(
            "geoid_applied",
            "met",
            table.name,
            message,
        )
    )
    return height_m


def check_kind_of_height(table: Table, height_m: Floats, required: bool) -> None:
    """For heights that enter an anomaly, where the geoid's 30 m would be 9 mGal."""
    if (unconverted := np.isnan(height_m) & ~np.isnan(table.numbers(c.ELLIPSOIDAL_HEIGHT))).any():
        cause = Text(
            "its heights are ellipsoidal, and anomalies need normal heights. Give a geoid grid with `geoid`, or a "
            "column 'height_m'.",
            "表中为大地高，而重力异常需要正常高。请用 `geoid` 提供似大地水准面格网，或给出“正常高”列。",
        )
        if required and not table.intake.geoid:
            raise table.error(cause, int(unconverted.argmax()) if c.HEIGHT in table else None)
        if not table.intake.geoid:
            message = Text(f"{table.name}: {cause} They were not used.", f"{table.name}：{cause.zh}这些高程未予采用。")
            table.findings.append(judged("height_kind", "noted", table.name, message))
    system = (table.geometry.crs if table.geometry is not None else None) or parse_crs(table.intake.crs or CGCS2000)
    says_ellipsoidal = any(axis.name.lower().startswith("ellipsoidal") for axis in system.axis_info)
    says_ellipsoidal |= bool(re.search("大地高|椭球高|ellipsoidal", table.preamble.lower()))
    if c.HEIGHT in table and (
        table.is_vague(c.HEIGHT)
        or c.ELLIPSOIDAL_HEIGHT.match(table.header(c.HEIGHT))
        or (says_ellipsoidal and not table.is_certain(c.HEIGHT))
    ):
        header = table.header(c.HEIGHT)
        message = Text(
            f"{table.name}: '{header}' was taken for the normal height. If it is, call it height_m. If it is "
            "ellipsoidal, as from GNSS, call it ellipsoidal_height_m and give `geoid`.",
            f"{table.name}：已将“{header}”列视为正常高。若确实如此，请改名为 height_m；若为 GNSS 大地高，"
            "请改名为“大地高”并给出 `geoid`。",
        )
        table.findings.append(judged("height_kind", "noted", table.name, message))
