"""One anomaly at the stations, with what they tell of its errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.anomalies.collocation import Estimate, Observations, leave_one_out
from gravgis.anomalies.covariance import Covariance, fit_covariance
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.errors import TooFewStations
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.standards.editions import EDITIONS, FREE_AIR_MGAL_M

LEAST_PLACES = 5
_MOST_TRIALS = 3000
_LEAST_REACH_KM, _MOST_REACH_KM = 25.0, 100.0
_SIGNIFICANT = 3.0  # standard errors


@dataclass(frozen=True, eq=False)
class Field:
    """`height_trend_mgal_m` is how far the values still follow height; 0 unless that is significant."""

    observations: Observations
    order: Integers  # each observation's row in the table
    model: Covariance
    trial_rms_mgal: float
    height_trend_mgal_m: float
    reach_km: float  # further than this from every station, there is no answer

    def extrapolation_variance_mgal2(self, estimate: Estimate, height_m: Floats) -> Floats:
        """For a target above or below its stations.

        The trend widens the error and is not corrected for: fitted in the valleys, it does not hold on
        the ridges.
        """
        return (self.height_trend_mgal_m * (height_m - estimate.height_m)) ** 2

    def reaches(self, lon_deg: Floats, lat_deg: Floats, radius_km: Floats | float = 0.0) -> Flags:
        """Whether there is an answer anywhere within this radius of each place."""
        distance_km, _ = self.observations.tree.query(sphere_points_km(lon_deg, lat_deg))
        return np.asarray(distance_km <= self.reach_km + radius_km)

    def reaches_cells(self, grid: CellGrid) -> Flags:
        return self.reaches(*grid.centres_deg(), np.sqrt(grid.areas_km2() / 2))

    def of(self, stations: pd.DataFrame, column: str) -> Field:
        """Another anomaly of the same stations."""
        return _fitted(self.observations.with_values(stations[column].to_numpy()[self.order]), self.order)


def fit_field(stations: pd.DataFrame, column: str) -> Field:
    """Fit the covariance of one column, then try it by leaving stations out one at a time."""
    lon, lat, values, height_m, sd_mgal = (
        stations[name].to_numpy(dtype=float) if name in stations else np.zeros(len(stations))
        for name in ("lon", "lat", column, "height_m", "gravity_sd_mgal")
    )
    if "height_sd_m" in stations:
        per_m = FREE_AIR_MGAL_M - EDITIONS[2018].plate_mgal_m * (column != "free_air_mgal")
        sd_mgal = np.hypot(np.nan_to_num(sd_mgal), per_m * np.nan_to_num(stations["height_sd_m"].to_numpy(dtype=float)))
    order = np.argsort(lat + 1j * lon)  # the file's order must not matter
    places = int(np.count_nonzero(np.diff(lat[order] + 1j * lon[order]))) + bool(len(order))
    if places < len(order):
        order = order[
            np.argsort(
                np.cumsum(np.diff(lat[order] + 1j * lon[order], prepend=0) != 0) + 1j * values[order], kind="stable"
            )
        ]
    if places < LEAST_PLACES:
        raise TooFewStations(
            Text(
                f"a grid needs stations in at least {LEAST_PLACES} places, and there are {places}.",
                f"格网化至少需要 {LEAST_PLACES} 个不同位置的测点，现仅有 {places} 个。",
            )
        )
    points_km, noise_mgal2 = sphere_points_km(lon[order], lat[order]), np.nan_to_num(sd_mgal[order]) ** 2
    return _fitted(Observations(points_km, values[order], height_m[order], noise_mgal2, np.ones(len(order))), order)


def _fitted(observations: Observations, order: Integers) -> Field:
    points_km, values, height_m = observations.points_km, observations.values_mgal, observations.height_m
    model = fit_covariance(observations.tree, values)
    tried = np.random.default_rng(0).permutation(len(values))[:_MOST_TRIALS]
    trial = leave_one_out(observations, model, tried)
    misses, scale = values[tried] - trial.value_mgal, np.sqrt(trial.variance_mgal2)
    trend = _significant_slope((height_m[tried] - trial.height_m) / scale, misses / scale)
    spacing_km = np.quantile(observations.tree.query(points_km[tried], [2])[0], 0.9)
    reach_km = float(np.clip(3 * spacing_km, _LEAST_REACH_KM, _MOST_REACH_KM))
    return Field(observations, order, model, float(np.sqrt(np.mean(misses**2))), trend, reach_km)


def _significant_slope(causes: Floats, effects: Floats) -> float:
    spread = float(causes @ causes)
    if spread < 1e-6:
        return 0.0
    slope = float(causes @ effects) / spread
    error = float(np.linalg.norm(causes * (effects - slope * causes))) / spread
    return slope if abs(slope) > _SIGNIFICANT * max(error, 1 / np.sqrt(spread)) else 0.0
