"""A model solved, with the weights that its own variances give (GB/T 20256-2006 eq. 23-29)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats
from gravgis.network.model import Model
from gravgis.network.removal import FaultColumns, Removal, remove

LEAST_METER_REDUNDANCY = 3.0  # for a meter to have a variance of its own

_LEAST_UNIT_SD_MGAL = 0.0004  # a difference of two readings rounded to 0.001 mGal
_MOST_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class Fit:
    """`unknowns` are those of `system`, which knows of no fault. The variances are without the faults of `removal`."""

    model: Model
    system: LeastSquares
    unknowns: Floats
    removal: Removal
    unit_sd_mgal: float  # the meters' nominal precision where there is no redundancy
    meters: pd.DataFrame  # each one's observations, redundancy and sd_mgal


def fit_model(model: Model, faults: FaultColumns | None = None, earlier: LeastSquares | None = None) -> Fit:
    """An `earlier` system of this model is used again if the weights are the same."""
    rows, nominal_sd = model.equations.rows, model.equations.nominal_sd_mgal
    faults = faults or FaultColumns.none(len(model.observed_mgal))
    unit_sd, by_meter = nominal_sd, np.ones(len(rows))
    for _ in range(_MOST_ITERATIONS):  # the weights depend on the variances, and those on the weights
        weights, assumed = model.weights(unit_sd, by_meter), (unit_sd, by_meter)
        system = (
            earlier if earlier and np.array_equal(earlier.weights, weights) else LeastSquares(model.design, weights)
        )
        unknowns = system.unknowns(model.observed_mgal)
        removal = remove(faults, system, model.design @ unknowns - model.observed_mgal, unit_sd)
        if (redundancy := model.redundancy - removal.freedom) > 0:
            unit_sd = max(math.sqrt(weights @ removal.residuals_mgal**2 / redundancy), _LEAST_UNIT_SD_MGAL)
        if model.weight_meters:
            meter_sd = rows["meter"].map(_meter_variances(rows, system, removal)["sd_mgal"]).fillna(unit_sd)
            by_meter = (unit_sd / meter_sd.to_numpy()) ** 2
        settled = not len(model.stated_weights) or math.isclose(unit_sd, assumed[0], rel_tol=1e-4)
        if settled and np.allclose(by_meter, assumed[1], rtol=1e-3):
            break
    return Fit(model, system, unknowns, removal, unit_sd, _meter_variances(rows, system, removal))


def own_redundancy(rows: pd.DataFrame, system: LeastSquares) -> pd.Series:
    """Each observation's redundancy number, less what went into its line's drift or belongs to its twin."""
    return system.redundancy_numbers[: len(rows)] - rows["spent"] - (1 - rows["weight"])


def _meter_variances(rows: pd.DataFrame, system: LeastSquares, removal: Removal) -> pd.DataFrame:
    """Förstner's estimate: each meter's squared residuals over its share of the redundancy."""
    shares = own_redundancy(rows, system) - removal.redundancy_numbers[: len(rows)]
    squares = rows["weight"] * removal.residuals_mgal[: len(rows)] ** 2
    sums = pd.DataFrame({"squares": squares, "redundancy": shares}).groupby(rows["meter"]).sum()
    variance = sums["squares"] / sums["redundancy"].where(sums["redundancy"] >= LEAST_METER_REDUNDANCY)
    return pd.DataFrame(
        {
            "observations": rows.groupby("meter").size(),
            "redundancy": sums["redundancy"].clip(lower=0),
            "sd_mgal": np.sqrt(variance).clip(lower=_LEAST_UNIT_SD_MGAL),
        }
    )
