"""Stations that disagree with their neighbours, found by leaving each one out."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gravgis.anomalies.collocation import NEIGHBOURS, PRIOR_STATIONS, Observations, leave_one_out, predict_points
from gravgis.anomalies.covariance import Covariance, fit_covariance
from gravgis.anomalies.field import Field
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.standards.editions import FREE_AIR_MGAL_M
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights

MANY_STATIONS = 200_000  # beyond this, a quick pass chooses the stations to be judged in full

_LEAST_LIMIT = 5.0  # standard errors; real fields have heavier tails than a normal distribution
_FALSE_ALARMS = 0.01  # in a survey of any size
_LEAST_RESIDUAL_MGAL = 1.0
_LEAST_STATIONS = 15
_RIVALS = 8  # neighbours that one wrong station drags along
_MOST_ROUNDS = 4
_QUICK_NEIGHBOURS, _QUICK_LIMIT = 8, 2.5


def suspect_limit(stations: int) -> float:
    """In standard errors. Each is scaled by its own neighbours' scatter, so a residual follows Student's law."""
    return max(_LEAST_LIMIT, -float(stdtrit(NEIGHBOURS + PRIOR_STATIONS - 1, _FALSE_ALARMS / 2 / stations)))


def screen(stations: pd.DataFrame, field: Field, dem: Dem | None, plate_mgal_m: float) -> pd.DataFrame:
    """The stations with `residual_mgal`, `standardised_residual` and `suspect_kind`: "", "height" or "value".

    A wrong station widens the covariance and spoils its neighbours' residuals, so only the worst of each
    neighbourhood is taken at a time, and the rest are judged again without it.
    """
    everything, model, limit = field.observations, field.model, suspect_limit(len(stations))
    suspect, judged = np.zeros(len(everything), dtype=bool), np.arange(len(everything))
    residual_mgal, standardised = np.zeros((2, len(everything)))
    sound, quick_mgal2 = everything, np.inf
    for round_ in range(1 + (_MOST_ROUNDS if len(everything) >= _LEAST_STATIONS else 0)):
        if round_:
            size = np.where(suspect, 0, np.abs(standardised))
            odd = np.flatnonzero((size > limit) & (np.abs(residual_mgal) > _LEAST_RESIDUAL_MGAL))
            if not len(odd):
                break
            around = everything.nearest(everything.points_km[odd])
            suspect[odd[size[odd] >= size[around[:, :_RIVALS]].max(axis=1)]] = True
            sound, judged = everything[~suspect], np.union1d(judged, around)
            model = fit_covariance(sound.tree, sound.values_mgal)
        # Again whenever the model shows that gross errors had blunted it.
        if len(everything) > MANY_STATIONS and (usual_mgal2 := _usual_variance_mgal2(sound, model)) < quick_mgal2 / 2:
            quick = _residuals(everything, sound, model, suspect, np.arange(len(everything)), _QUICK_NEIGHBOURS)
            (residual_mgal[:], standardised[:]), quick_mgal2 = quick, usual_mgal2
            judged = np.flatnonzero((np.abs(standardised) > _QUICK_LIMIT) | suspect)
        residual_mgal[judged], standardised[judged] = _residuals(everything, sound, model, suspect, judged, NEIGHBOURS)
    suspect &= np.abs(standardised) > limit
    rows = np.empty_like(field.order)
    rows[field.order] = np.arange(len(rows))
    suspect, residual_mgal, standardised = suspect[rows], residual_mgal[rows], standardised[rows]
    kind = np.full(len(rows), "", dtype=object)
    kind[suspect] = "value"
    if dem and suspect.any():
        lon, lat, height_m = stations[["lon", "lat", "height_m"]].to_numpy()[suspect].T
        samples = sample_heights(dem, lon, lat)
        misfit_m = height_m - samples.bilinear_m
        by_height_mgal = (FREE_AIR_MGAL_M - plate_mgal_m) * misfit_m * (np.abs(misfit_m) > samples.roughness_m)
        explained = np.abs(residual_mgal[suspect] - by_height_mgal) < np.abs(residual_mgal[suspect]) / 2
        kind[np.flatnonzero(suspect)[explained]] = "height"
    return stations.assign(residual_mgal=residual_mgal, standardised_residual=standardised, suspect_kind=kind)


def _usual_variance_mgal2(sound: Observations, model: Covariance) -> float:
    return float(np.median(leave_one_out(sound, model, np.arange(0, len(sound), len(sound) // 200)).variance_mgal2))


def _residuals(
    everything: Observations, sound: Observations, model: Covariance, suspect: Flags, judged: Integers, neighbours: int
) -> tuple[Floats, Floats]:
    """Each judged station less its prediction from the other sound ones, and that in standard errors."""
    is_suspect = suspect[judged]
    predicted_mgal, variance = np.empty((2, len(judged)))
    for members, estimate in (
        (~is_suspect, leave_one_out(sound, model, (np.cumsum(~suspect) - 1)[judged[~is_suspect]], neighbours)),
        (is_suspect, predict_points(sound, model, everything.points_km[judged[is_suspect]])),
    ):
        predicted_mgal[members], variance[members] = estimate.value_mgal, estimate.variance_mgal2
    residual_mgal = everything.values_mgal[judged] - predicted_mgal
    return residual_mgal, residual_mgal / np.sqrt(variance + everything.noise_mgal2[judged] + 1e-12)
