"""What a station would give at places where there is none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.anomalies.collocation import greatest_shifts_mgal, predict_points
from gravgis.anomalies.doubt import MATERIAL_MGAL, RESTS_ON_DOUBTFUL, possible_errors_mgal
from gravgis.anomalies.field import Field
from gravgis.anomalies.gridding import FieldModel, restore
from gravgis.anomalies.terrain import Corrections
from gravgis.core.arrays import Flags, Floats
from gravgis.core.doubt import with_doubt
from gravgis.core.progress import silent
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.terrain.sampling import sample_heights


@dataclass(frozen=True, eq=False)
class Predictions:
    """`points` have their anomalies, which are NaN far from the stations."""

    points: pd.DataFrame
    terrain: Corrections | None  # what was restored


def predict_at(model: FieldModel, points: pd.DataFrame) -> Predictions:
    """At each point's own height, or else the DEM's."""
    lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
    points_km, terrain = sphere_points_km(lon, lat), None
    height_m, height_variance_m2 = _heights(model, points)
    bouguer = predict_points(model.bouguer.observations, model.bouguer.model, points_km)
    if model.terrain:
        terrain = Corrections(model.terrain, model.terrain.corrections(lon, lat, silent).set_axis(points.index))
        unknown_off_dem = np.where(np.isnan(terrain.terrain_mgal), np.nan, 0.0)
        restored = restore(model, bouguer, height_m, height_variance_m2, terrain.terrain_mgal, unknown_off_dem)
    else:
        restored = restore(model, bouguer, height_m, height_variance_m2)
    free_air_mgal, variance = restored.free_air_mgal, restored.variance_mgal2
    is_moved = _is_moved(model, model.bouguer, points_km)
    if (unknown := np.isnan(height_m)).any():
        direct = predict_points(model.free_air.observations, model.free_air.model, points_km[unknown])
        free_air_mgal[unknown], variance[unknown] = direct.value_mgal, direct.variance_mgal2
        is_moved[unknown] |= _is_moved(model, model.free_air, points_km[unknown])
    answers = {"free_air_mgal": free_air_mgal, **restored.parts_mgal, "error_mgal": np.sqrt(variance)}
    answered = np.where(model.bouguer.reaches(lon, lat), 1.0, np.nan)
    points = points.assign(height_m=height_m, **{name: values * answered for name, values in answers.items()})
    return Predictions(with_doubt(points, [(RESTS_ON_DOUBTFUL, is_moved & (answered == 1))]), terrain)


def _is_moved(model: FieldModel, field: Field, points_km: Floats) -> Flags:
    if (errors_mgal := possible_errors_mgal(model, field)) is None:
        return np.zeros(len(points_km), dtype=bool)
    return greatest_shifts_mgal(field.observations, field.model, points_km, errors_mgal) >= MATERIAL_MGAL


def _heights(model: FieldModel, points: pd.DataFrame) -> tuple[Floats, Floats]:
    """And their variances, which only those from the DEM have."""
    lon, lat, height_m = points[["lon", "lat", "height_m"]].to_numpy(copy=True).T
    variance_m2 = np.zeros(len(points))
    if model.dem and model.dem_error and (lacking := np.isnan(height_m)).any():
        height_m[lacking] = sample_heights(model.dem, lon[lacking], lat[lacking]).bilinear_m
        variance_m2[lacking] = model.dem_error.point_m**2
    return height_m, variance_m2
