"""The error that each cell's mean will have, from the covariance of the stations already observed.

A collocation's error depends on where the stations are and not on what they read, so it is known
before anybody goes there.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from gravgis.anomalies.block_means import block_weights
from gravgis.anomalies.collocation import Observations
from gravgis.anomalies.covariance import Covariance
from gravgis.anomalies.dem_error import measure_dem_error
from gravgis.anomalies.field import Field, fit_field
from gravgis.anomalies.gridding import LEAST_STATIONS_FOR_VERDICT
from gravgis.anomalies.stations import add_anomalies
from gravgis.core.arrays import Floats, Integers
from gravgis.core.progress import silent
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.standards.editions import Edition
from gravgis.terrain.dem import Dem


@dataclass(frozen=True, eq=False)
class Forecast:
    """`floor_mgal2` is the DEM's part, which no station removes."""

    model: Covariance
    height_trend_mgal_m: float
    floor_mgal2: float

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Forecast:
        return cls(Covariance(**stored["model"]), stored["height_trend_mgal_m"], stored["floor_mgal2"])

    def variances_mgal2(
        self, places: Observations, grid: CellGrid, cells: Integers, roughness: Floats, mean_height_m: Floats
    ) -> Floats:
        """As `grid` will compute them, with each cell as rough as its present neighbours show."""
        merged, weights = block_weights(places, self.model, grid, cells, silent)
        parts = [(part.model_variance_mgal2, part.apply(merged).height_m) for part in weights]
        variance, seen_m = (np.concatenate(values) for values in zip(*parts, strict=True))
        off_m = np.nan_to_num(mean_height_m - seen_m)
        return np.asarray(variance * roughness + (self.height_trend_mgal_m * off_m) ** 2 + self.floor_mgal2)


@dataclass(frozen=True, eq=False)
class ForecastFit:
    """There is no `forecast` from too few stations."""

    forecast: Forecast | None
    roughness: Floats  # of each cell; NaN where the stations are too few or too far to tell
    stations_given: int
    stations_usable: int  # with gravity and a height, each place once


@dataclass(frozen=True, eq=False)
class Seen:
    """The `stations` with gravity and a height, each place once, and their Bouguer field if they are enough."""

    stations: pd.DataFrame
    field: Field | None
    stations_given: int


def places_of(lon_deg: Floats, lat_deg: Floats, height_m: Floats) -> Observations:
    """Observations that have yet to be made."""
    nothing = np.zeros(len(lon_deg))
    return Observations(sphere_points_km(lon_deg, lat_deg), nothing, height_m, nothing, nothing + 1)


def fit_seen(stations: pd.DataFrame, edition: Edition) -> Seen:
    usable = stations.dropna(subset=["height_m", "gravity_mgal"]) if "gravity_mgal" in stations else stations[:0]
    usable = usable.drop_duplicates(["lon", "lat"])  # a copy would pass for a perfect repeat
    if len(usable) < LEAST_STATIONS_FOR_VERDICT:
        return Seen(usable, None, len(stations))
    # A constant changes no covariance, so relative gravity serves too, and its size is not judged.
    return Seen(usable, fit_field(add_anomalies(usable, edition, "series"), "bouguer_mgal"), len(stations))


def fit_forecast(seen: Seen, dem: Dem, grid: CellGrid, edition: Edition) -> ForecastFit:
    observed, field = seen.stations, seen.field
    if field is None:
        return ForecastFit(None, np.full(len(grid), np.nan), seen.stations_given, len(observed))
    dem_error = measure_dem_error(dem, *observed[["lon", "lat", "height_m"]].to_numpy(dtype=float).T)
    forecast = Forecast(field.model, field.height_trend_mgal_m, (edition.plate_mgal_m * dem_error.mean_m) ** 2)
    return ForecastFit(forecast, _roughness(field, grid), seen.stations_given, len(observed))


def _roughness(field: Field, grid: CellGrid) -> Floats:
    near = np.flatnonzero(field.reaches_cells(grid))
    roughness = np.full(len(grid), np.nan)
    _, weights = block_weights(field.observations, field.model, grid, near, silent)
    roughness[near] = np.concatenate([[], *(part.roughness for part in weights)])
    return roughness
