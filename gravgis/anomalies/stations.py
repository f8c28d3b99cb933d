"""Anomalies at stations (GB/T 17944-2018 9.2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.anomalies.terrain import Corrections, add_terrain, station_corrections
from gravgis.core.arrays import Floats
from gravgis.core.progress import Progress
from gravgis.geodesy.normal_gravity import (
    free_air_correction_mgal,
    normal_gravity_mgal,
    somigliana_gravity_mgal,
)
from gravgis.standards.editions import FREE_AIR_MGAL_M, Edition
from gravgis.terrain.corrections import TerrainModel

NormalFormula = Literal["series", "closed"]

_DERIVED_COLUMNS = ["terrain_mgal", "complete_bouguer_mgal", "dem_height_m", "free_air_sd_mgal"]


@dataclass(frozen=True, eq=False)
class StationAnomalies:
    """`terrain` has the corrections behind the stations' complete Bouguer anomalies, if they have those."""

    stations: pd.DataFrame
    terrain: Corrections | None


def station_anomalies(
    observed: pd.DataFrame, edition: Edition, formula: NormalFormula, terrain: TerrainModel | None, progress: Progress
) -> StationAnomalies:
    # An earlier result's columns would be stale beside the new anomalies.
    stations = add_anomalies(observed.drop(columns=_DERIVED_COLUMNS, errors="ignore"), edition, formula)
    if terrain is None:
        return StationAnomalies(stations, None)
    corrections = station_corrections(stations, terrain, progress)
    return StationAnomalies(add_terrain(stations, corrections, edition), corrections)


def free_air_anomaly_mgal(gravity_mgal: Floats, normal_mgal: Floats, lat_deg: Floats, height_m: Floats) -> Floats:
    """Δg = G − γ0 + the height term, eq. 12."""
    return gravity_mgal - normal_mgal + free_air_correction_mgal(lat_deg, height_m)


def bouguer_anomaly_mgal(free_air_mgal: Floats, height_m: Floats, edition: Edition) -> Floats:
    """The free-air anomaly less 0.1119 H. Eq. 13 misprints the first term as the Bouguer anomaly itself."""
    return free_air_mgal - edition.plate_mgal_m * height_m


def add_anomalies(stations: pd.DataFrame, edition: Edition, formula: NormalFormula) -> pd.DataFrame:
    """The stations with `normal_gravity_mgal`, `free_air_mgal` and `bouguer_mgal`."""
    lat, height_m, gravity = (stations[name].to_numpy() for name in ("lat", "height_m", "gravity_mgal"))
    if "height_sd_m" in stations:
        of_gravity_mgal = np.nan_to_num(stations.get("gravity_sd_mgal", 0.0))
        stations = stations.assign(
            free_air_sd_mgal=np.hypot(of_gravity_mgal, FREE_AIR_MGAL_M * stations["height_sd_m"])
        )
    normal = somigliana_gravity_mgal(lat) if formula == "closed" else normal_gravity_mgal(lat, edition)
    free_air = free_air_anomaly_mgal(gravity, normal, lat, height_m)
    return stations.assign(
        normal_gravity_mgal=normal,
        free_air_mgal=free_air,
        bouguer_mgal=bouguer_anomaly_mgal(free_air, height_m, edition),
    )
