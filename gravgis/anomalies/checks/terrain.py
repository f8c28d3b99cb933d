"""Findings on terrain corrections and on the DEM behind them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.anomalies.terrain import Corrections
from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, name_all, name_some
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.standards.verdicts import judged
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.sampling import sample_heights

_LEAST_MISFIT_M, _MISFIT_STEPS = 50.0, 2.0  # and in steps between neighbouring pixels
_COARSEST_PIXEL_M = 250.0
_LEAST_GAP = 1e-4  # of the circle


def check_station_terrain(stations: pd.DataFrame, corrections: Corrections) -> Iterator[Finding]:
    yield from _check_coverage(stations["station"], corrections.table, corrections.model)
    yield from _check_heights(stations, corrections.table["dem_height_m"], corrections.model)


def check_restored(names: pd.Series, corrections: Corrections) -> Iterator[Finding]:
    """For the cells or points at which the correction is put back."""
    found, terrain = corrections.table, corrections.model
    for code, column, fault in (
        ("terrain_dem_ends", "outside_share", Text("The DEM ends", "DEM 的边界位于")),
        ("terrain_voids", "void_share", Text("The DEM has voids", "DEM 有空值位于")),
    ):
        shares = found[column].set_axis(names[found.index].tolist()).sort_values(ascending=False)
        if len(shares := shares[shares > _LEAST_GAP]):
            listed, radius = (
                name_some(f"{name} ({share:.1%})" for name, share in shares.items()),
                f"{terrain.radius_km:g} km",
            )
            message = Text(
                f"{fault} within {radius} of {listed}. The terrain correction restored there lacks that share of "
                "its circle, and the error does not include this. Add a wider DEM.",
                f"{fault.zh}以下位置的 {radius} 范围内：{listed}。该处恢复的地形改正缺少相应面积，且未计入中误差。"
                "请补充 DEM。",
            )
            yield judged(code, "broken", name_all(shares.index), message, float(shares.max()))


def _check_coverage(names: pd.Series, found: pd.DataFrame, terrain: TerrainModel) -> Iterator[Finding]:
    if len(off := names[found["terrain_mgal"].isna()]):
        message = Text(
            f"The DEM has no height at {counted(len(off), 'station')}: {name_some(off)}. They have no terrain "
            "correction, and take no part in a grid that uses one. Add the missing tiles.",
            f"DEM 在 {len(off)} 个测点处没有高程：{name_some(off)}。这些测点没有地形改正，"
            "也不参与含地形改正的格网化。请补充 DEM。",
        )
        yield judged("terrain_missing", "broken", name_all(off), message, len(off), unit="stations")
    radius = f"{terrain.radius_km:g} km"
    short, holed = (
        found[name][found[name] > _LEAST_GAP].sort_values(ascending=False) for name in ("outside_share", "void_share")
    )
    if len(short):
        listed = name_some(f"{names[row]} ({share:.1%})" for row, share in short.items())
        message = Text(
            f"The DEM ends within {radius} of {counted(len(short), 'station')}, whose corrections lack this share of "
            f"the circle: {listed}. Add a wider DEM, which may be coarse, or shorten `terrain_radius`.",
            f"{len(short)} 个测点的 {radius} 范围超出 DEM，其地形改正缺少以下比例的面积：{listed}。"
            "请补充范围更大的 DEM（分辨率可较低），或减小 `terrain_radius`。",
        )
        yield judged("terrain_dem_ends", "broken", name_all(names[short.index]), message, float(short.max()))
    if len(holed):
        listed = name_some(f"{names[row]} ({share:.2%})" for row, share in holed.items())
        message = Text(
            f"The DEM has voids within {radius} of {counted(len(holed), 'station')}: {listed}. Narrow ones were "
            "interpolated, and wide ones count as level ground. Add a DEM that fills them.",
            f"{len(holed)} 个测点的 {radius} 范围内 DEM 有空值：{listed}。小片空值已内插，大片空值按平地计。"
            "请补充可填补空值的 DEM。",
        )
        yield judged("terrain_voids", "broken", name_all(names[holed.index]), message, float(holed.max()))


def _check_heights(stations: pd.DataFrame, dem_height_m: pd.Series, terrain: TerrainModel) -> Iterator[Finding]:
    lon, lat = stations["lon"].to_numpy(), stations["lat"].to_numpy()
    misfit_m = stations["height_m"] - dem_height_m
    allowed_m = np.fmax(_LEAST_MISFIT_M, _MISFIT_STEPS * sample_heights(terrain.dem, lon, lat).roughness_m)
    if len(far := misfit_m[misfit_m.abs() > allowed_m].sort_values(key=abs, ascending=False)):
        listed = name_some(f"{stations['station'][row]} ({metres:+.0f} m)" for row, metres in far.items())
        message = Text(
            f"The heights of {counted(len(far), 'station')} are far from the DEM's: {listed}. The correction is "
            "that of "
            "the DEM's surface, but the anomalies use the stations' heights: check those and the coordinates.",
            f"{len(far)} 个测点的高程与 DEM 相差较大：{listed}。地形改正按 DEM 表面计算，而重力异常采用测点高程，"
            "请核对高程和坐标。",
        )
        subject = name_all(stations["station"][far.index])
        yield judged("terrain_height", "broken", subject, message, float(far.abs().max()), _LEAST_MISFIT_M, "m")
    pixel_m = terrain.dem.steps_deg(lon, lat)[:, 1] * KM_PER_DEGREE * 1000
    if len(coarse := stations["station"][(pixel_m > _COARSEST_PIXEL_M) & dem_height_m.notna()]):
        message = Text(
            f"The DEM's pixels are up to {pixel_m.max():.0f} m wide at {counted(len(coarse), 'station')}. They "
            "hide the "
            "nearest slopes, so corrections in hills come out too small. Add a finer DEM around the stations.",
            f"{len(coarse)} 个测点处的 DEM 像元宽达 {pixel_m.max():.0f} m，无法反映近区地形，山区地形改正将偏小。"
            "请补充测点附近更精细的 DEM。",
        )
        yield judged("terrain_dem_coarse", "broken", name_some(coarse), message, pixel_m.max(), _COARSEST_PIXEL_M, "m")
