"""Findings on the anomalies at stations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from gravgis.anomalies.checks.terrain import check_station_terrain
from gravgis.anomalies.stations import StationAnomalies, bouguer_anomaly_mgal, free_air_anomaly_mgal
from gravgis.core.arrays import Floats
from gravgis.core.doubt import with_named_doubt
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.geodesy.normal_gravity import normal_gravity_mgal
from gravgis.geodesy.points import km_from_first_entry
from gravgis.reduction.station_accuracy import ACCURACY_DOUBTS, check_station_accuracy
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import judged, source_of
from gravgis.terrain.spread import SAME_PLACE_KM

_GREATEST_FREE_AIR_MGAL = 500.0  # reached on only a few summits and volcanic islands
_LEAST_STATIONS, _LEAST_SCATTER_MGAL = 8, 3.0
_GREATEST_MEAN_MGAL = 120.0
_FOOT_M = 0.3048
_DOUBTS = ACCURACY_DOUBTS | {
    "anomaly_extreme": Text("anomaly hardly possible", "异常值几乎不可能"),
    "terrain_missing": Text("no terrain correction", "缺少地形改正"),
}


def check_stations(anomalies: StationAnomalies, limits: Limits) -> Iterator[Finding]:
    yield from check_station_accuracy(anomalies.stations, limits)
    yield from _check_ids(anomalies.stations, limits)
    yield from _check_extremes(anomalies.stations)
    yield from _check_other_readings(anomalies.stations, limits.edition)
    if anomalies.terrain:
        yield from check_station_terrain(anomalies.stations, anomalies.terrain)


def with_failures_marked(stations: pd.DataFrame, findings: Iterable[Finding]) -> pd.DataFrame:
    """The stations that failed one of `check_stations` are doubtful."""
    return with_named_doubt(stations, findings, _DOUBTS)


def _check_ids(stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """An id that stands twice at one place is a station that was observed twice."""
    if not source_of("station_id_shared", limits) or stations["station"].is_unique:
        return
    repeats = stations.loc[stations["station"].duplicated(keep=False), ["station", "lon", "lat"]]
    if len(shared := repeats["station"][km_from_first_entry(repeats) > SAME_PLACE_KM]):
        message = Text(
            f"These ids name more than one place: {name_some(shared)}. Give each station its own.",
            f"以下点号对应多个点位：{name_some(shared)}。请为每个测点编唯一的点号。",
        )
        yield judged("station_id_shared", "broken", name_all(shared), message, under=limits)
    else:
        yield judged("station_id_shared", "met", "all", Text("Each id names one place.", "点号均唯一。"), under=limits)


def _check_extremes(stations: pd.DataFrame) -> Iterator[Finding]:
    free_air = stations["free_air_mgal"].to_numpy()
    extreme = abs(free_air) > _GREATEST_FREE_AIR_MGAL
    if extreme.any():
        names, worst = name_some(stations["station"][extreme]), float(abs(free_air).max())
        message = Text(
            f"The free-air anomaly reaches {worst:.0f} mGal at {names}, which is hardly possible. Check the "
            "heights and their unit, the gravity values, and whether latitude and longitude are swapped.",
            f"测点 {names} 的空间异常达 {worst:.0f} mGal，几乎不可能。请检查高程及其单位、重力值，以及经纬度是否颠倒。",
        )
        subject = name_all(stations["station"][extreme])
        yield judged("anomaly_extreme", "broken", subject, message, worst, _GREATEST_FREE_AIR_MGAL, "mGal")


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
            yield judged("unit_doubtful", "noted", "stations", message)
