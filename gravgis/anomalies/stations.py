"""Anomalies at stations (GB/T 17944-2018 9.2)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.normal_gravity import (
    free_air_correction_mgal,
    normal_gravity_mgal,
    somigliana_gravity_mgal,
)
from gravgis.standards.editions import FREE_AIR_MGAL_M, Edition

NormalFormula = Literal["series", "closed"]

_GREATEST_FREE_AIR_MGAL = 500.0  # reached on only a few summits and volcanic islands
_LEAST_STATIONS, _LEAST_SCATTER_MGAL = 8, 3.0
_GREATEST_MEAN_MGAL = 120.0
_FOOT_M = 0.3048


def free_air_anomaly_mgal(gravity_mgal: Floats, normal_mgal: Floats, lat_deg: Floats, height_m: Floats) -> Floats:
    """Δg = G − γ0 + the height term, eq. 12."""
    return gravity_mgal - normal_mgal + free_air_correction_mgal(lat_deg, height_m)


def bouguer_anomaly_mgal(free_air_mgal: Floats, height_m: Floats, edition: Edition) -> Floats:
    """The free-air anomaly less 0.1119 H. Eq. 13 misprints the first term as the Bouguer anomaly itself."""
    return free_air_mgal - edition.plate_mgal_m * height_m


def add_anomalies(
    stations: pd.DataFrame, edition: Edition, formula: NormalFormula, findings: list[Finding]
) -> pd.DataFrame:
    """The stations with `normal_gravity_mgal`, `free_air_mgal` and `bouguer_mgal`."""
    lat, height_m, gravity = (stations[name].to_numpy() for name in ("lat", "height_m", "gravity_mgal"))
    if "height_sd_m" in stations:
        of_gravity_mgal = np.nan_to_num(stations.get("gravity_sd_mgal", 0.0))
        stations = stations.assign(
            free_air_sd_mgal=np.hypot(of_gravity_mgal, FREE_AIR_MGAL_M * stations["height_sd_m"])
        )
    normal = somigliana_gravity_mgal(lat) if formula == "closed" else normal_gravity_mgal(lat, edition)
    free_air = free_air_anomaly_mgal(gravity, normal, lat, height_m)
    extreme = abs(free_air) > _GREATEST_FREE_AIR_MGAL
    if extreme.any():
        names, worst = name_some(stations["station"][extreme]), float(abs(free_air).max())
        message = Text(
            f"The free-air anomaly reaches {worst:.0f} mGal at {names}, which is hardly possible. Check the "
            "heights and their unit, the gravity values, and whether latitude and longitude are swapped.",
            f"测点 {names} 的空间异常达 {worst:.0f} mGal，几乎不可能。请检查高程及其单位、重力值，以及经纬度是否颠倒。",
        )
        clause = edition.cite("anomaly")
        findings.append(
            Finding("anomaly_extreme", "fail", names, message, worst, _GREATEST_FREE_AIR_MGAL, "mGal", clause)
        )
    findings += _check_other_readings(stations, edition)
    return stations.assign(
        normal_gravity_mgal=normal,
        free_air_mgal=free_air,
        bouguer_mgal=bouguer_anomaly_mgal(free_air, height_m, edition),
    )


def _check_other_readings(stations: pd.DataFrame, edition: Edition) -> Iterator[Finding]:
    """Would the field be far smoother, or far nearer to normal, with the table read in another way?"""
    lon, lat, height_m, gravity = stations[["lon", "lat", "height_m", "gravity_mgal"]].to_numpy().T

    def misfit_mgal(lat_deg: Floats, metres: Floats) -> tuple[float, float]:
        free_air = free_air_anomaly_mgal(gravity, normal_gravity_mgal(lat_deg, edition), lat_deg, metres)
        return float(np.std(bouguer_anomaly_mgal(free_air, metres, edition))), abs(float(np.mean(free_air)))

    scatter, offset = misfit_mgal(lat, height_m)
    others = {Text("the heights in feet", "高程以英尺为单位"): (lat, height_m * _FOOT_M)}
    if np.abs(lon).max() <= 90:
        others[Text("latitude and longitude swapped", "经纬度互换")] = lon, height_m
    for what, reading in others.items() if len(lat) >= _LEAST_STATIONS and scatter > _LEAST_SCATTER_MGAL else ():
        other_scatter, other_offset = misfit_mgal(*reading)
        is_smoother = other_scatter < 0.7 * scatter and other_offset < offset
        if is_smoother or (reading[0] is lon and offset > max(_GREATEST_MEAN_MGAL, 3 * other_offset)):
            mean, spread = f"{offset:.0f} → {other_offset:.0f} mGal", f"{scatter:.1f} → {other_scatter:.1f} mGal"
            message = Text(
                f"The anomalies are far more likely with {what} (free-air mean {mean}, Bouguer scatter {spread}). "
                "Check the table.",
                f"若{what.zh}，重力异常将合理得多（空间异常均值 {mean}，布格异常离散度 {spread}）。请核对表格。",
            )
            yield Finding("unit_doubtful", "warning", "stations", message)
