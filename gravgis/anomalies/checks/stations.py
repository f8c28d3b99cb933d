"""Findings on the anomalies at stations."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.anomalies.checks.terrain import check_station_terrain
from gravgis.anomalies.stations import StationAnomalies, bouguer_anomaly_mgal, free_air_anomaly_mgal
from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.normal_gravity import normal_gravity_mgal
from gravgis.reduction.station_accuracy import check_station_accuracy
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits

_GREATEST_FREE_AIR_MGAL = 500.0  # reached on only a few summits and volcanic islands
_LEAST_STATIONS, _LEAST_SCATTER_MGAL = 8, 3.0
_GREATEST_MEAN_MGAL = 120.0
_FOOT_M = 0.3048


def check_stations(anomalies: StationAnomalies, edition: Edition, difficult: bool) -> Iterator[Finding]:
    yield from check_station_accuracy(anomalies.stations, Limits("dense", edition, difficult))
    yield from _check_extremes(anomalies.stations, edition)
    yield from _check_other_readings(anomalies.stations, edition)
    if anomalies.terrain:
        yield from check_station_terrain(anomalies.stations, anomalies.terrain)


def _check_extremes(stations: pd.DataFrame, edition: Edition) -> Iterator[Finding]:
    free_air = stations["free_air_mgal"].to_numpy()
    extreme = abs(free_air) > _GREATEST_FREE_AIR_MGAL
    if extreme.any():
        names, worst = name_some(stations["station"][extreme]), float(abs(free_air).max())
        message = Text(
            f"The free-air anomaly reaches {worst:.0f} mGal at {names}, which is hardly possible. Check the "
            "heights and their unit, the gravity values, and whether latitude and longitude are swapped.",
            f"测点 {names} 的空间异常达 {worst:.0f} mGal，几乎不可能。请检查高程及其单位、重力值，以及经纬度是否颠倒。",
        )
        clause = edition.cite("anomaly")
        yield Finding("anomaly_extreme", "fail", names, message, worst, _GREATEST_FREE_AIR_MGAL, "mGal", clause)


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
