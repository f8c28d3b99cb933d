"""Mean anomalies by remove, collocate, restore.

Stations sit in valleys, so their free-air anomalies are too low for their cell. The Bouguer anomaly
is smooth: it is predicted instead, and the plate is put back at the cell's mean height.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gravgis.anomalies.collocation import Estimate
from gravgis.anomalies.dem_error import DemError, measure_dem_error
from gravgis.anomalies.field import Field, fit_field
from gravgis.anomalies.screening import screen
from gravgis.anomalies.terrain import plate_mgal_m
from gravgis.core.arrays import Flags, Floats
from gravgis.standards.editions import Edition
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import Dem

LEAST_STATIONS_FOR_VERDICT = 30


@dataclass(frozen=True, eq=False)
class FieldModel:
    """What the stations tell of the field: all that cell means, predictions and surfaces are made from."""

    stations: pd.DataFrame  # those in use
    screened: pd.DataFrame  # and the suspects, even if they were dropped
    copies: pd.Series  # the ids of those that only repeat another
    bouguer: Field  # the complete anomaly, if there is `terrain`
    dem: Dem | None
    dem_error: DemError | None
    terrain: TerrainModel | None
    edition: Edition

    @property
    def has_enough_stations(self) -> bool:
        """Fewer do not show how the field varies, and give errors that may be many times too small."""
        return len(self.stations) >= LEAST_STATIONS_FOR_VERDICT

    @cached_property
    def free_air(self) -> Field:
        """The last resort, where no height is known to restore the plate at."""
        return self.bouguer.of(self.stations, "free_air_mgal")


@dataclass(frozen=True, eq=False)
class Restored:
    """The free-air anomaly at each target, and in `parts_mgal` the Bouguer anomalies and the terrain, by column."""

    free_air_mgal: Floats
    variance_mgal2: Floats
    parts_mgal: dict[str, Floats]


def fit_model(
    stations: pd.DataFrame, dem: Dem | None, terrain: TerrainModel | None, edition: Edition, drop_suspects: bool
) -> FieldModel:
    """`stations` has positions, heights and anomalies. With `terrain`, that is removed as well as the plate."""
    column = "complete_bouguer_mgal" if terrain else "bouguer_mgal"
    is_copy = _copies(stations)  # they would pass for perfect repeats
    usable = ~is_copy & stations[column].notna()
    used = stations if usable.all() else stations[usable]
    bouguer = fit_field(used, column)
    screened = screen(used, bouguer, dem, plate_mgal_m(edition, terrain))
    if drop_suspects and (suspect := screened["suspect_kind"] != "").any():
        used = used[~suspect]
        bouguer = fit_field(used, column)
    dem_error = measure_dem_error(dem, *used[["lon", "lat", "height_m"]].to_numpy().T) if dem else None
    return FieldModel(used, screened, stations["station"][is_copy], bouguer, dem, dem_error, terrain, edition)


def restore(
    model: FieldModel,
    bouguer: Estimate,
    height_m: Floats,
    height_variance_m2: Floats,
    terrain_mgal: Floats | None = None,
    terrain_variance_mgal2: Floats | float = 0.0,
) -> Restored:
    """Put the plate back at these heights, and the terrain if it was removed."""
    plate = plate_mgal_m(model.edition, model.terrain)
    free_air_mgal = bouguer.value_mgal + plate * height_m
    variance = bouguer.variance_mgal2 + model.bouguer.extrapolation_variance_mgal2(bouguer, height_m)
    variance += plate**2 * height_variance_m2
    if terrain_mgal is None:
        return Restored(free_air_mgal, variance, {"bouguer_mgal": bouguer.value_mgal})
    free_air_mgal -= terrain_mgal
    parts_mgal = {
        "complete_bouguer_mgal": bouguer.value_mgal,
        "bouguer_mgal": free_air_mgal - model.edition.plate_mgal_m * height_m,
        "terrain_mgal": terrain_mgal,
    }
    return Restored(free_air_mgal, variance + terrain_variance_mgal2, parts_mgal)


def _copies(stations: pd.DataFrame) -> Flags:
    rows = stations[["lon", "lat", "height_m", "gravity_mgal"]]
    mixed = rows["lon"] * np.pi + rows["lat"] * np.e  # one number is quicker to compare than four
    is_copy = mixed.duplicated(keep=False).to_numpy(copy=True)
    is_copy[is_copy] = rows[is_copy].duplicated()
    return np.asarray(is_copy)
