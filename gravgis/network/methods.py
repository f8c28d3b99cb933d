"""How a network is adjusted: the user's choices, and the step from observations to an adjustment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.core.arrays import Integers
from gravgis.network.adjustment import Adjustment, adjust
from gravgis.network.equations import difference_equations
from gravgis.network.joint import joint_parts, setup_equations
from gravgis.network.terms import meter_terms
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed

# Nearer than this, the fit gains more by shrinking every difference than the control values cost it.
_LEAST_CONTROL_SPAN_MGAL = 10.0


@dataclass(frozen=True)
class Method:
    name: Literal["standard", "joint"]
    drift_degree: int
    scale_degree: int
    periods: tuple[float, ...]
    control_weight: float
    weight_meters: bool


@dataclass(frozen=True, eq=False)
class Adjusted:
    adjustment: Adjustment
    parts: Integers  # of each station, as the method found them
    held_meters: set[str]  # whose scale was asked for, but had to be held
    added_mgal: pd.Series  # to each set-up, by the meters' terms


def adjust_by(
    method: Method,
    observed: Observed,
    known: pd.DataFrame,
    parts: Integers,
    calibrations: Mapping[str, Meter],
    rest_h: float,
) -> Adjusted:
    setups = observed.setups[observed.setups["setup"].isin(observed.sheets["setup"])].reset_index(drop=True)
    names, known_mgal = known.index, known["gravity_mgal"].to_numpy()
    if method.name == "joint":
        parts = joint_parts(setups, observed.differences, names)
    held = _meters_that_set_the_scale(setups, known, parts, calibrations) if method.scale_degree else set()
    meters = meter_terms(setups, method.scale_degree, method.periods, held)
    if method.name == "joint":
        equations = setup_equations(
            setups, observed.differences, meters, names, known_mgal, parts, method.drift_degree, rest_h
        )
    else:
        equations = difference_equations(observed.differences, observed.lines, setups, meters, names, known_mgal, parts)
    adjustment = adjust(equations, known, method.control_weight, method.weight_meters)
    values_mgal = np.array([adjustment.terms.get(term, (0.0, 0.0))[0] for term in meters.terms])
    return Adjusted(adjustment, parts, held, pd.Series(meters.matrix() @ values_mgal, index=setups["setup"]))


def _meters_that_set_the_scale(
    setups: pd.DataFrame, known: pd.DataFrame, parts: Integers, calibrations: Mapping[str, Meter]
) -> set[str]:
    """Where the control cannot, one meter of each part must: a calibrated one, and of those the busiest."""
    by_part = known["gravity_mgal"].groupby(parts)
    scaled = by_part.max() - by_part.min() >= _LEAST_CONTROL_SPAN_MGAL
    part = parts[known.index.get_indexer(setups["station"])]
    settled, held = set(setups["meter"][scaled.to_numpy()[part]]), set()
    for _, meters in setups["meter"].groupby(part):
        counts = meters.value_counts().sort_index()
        if settled.isdisjoint(counts.index):
            held.add(
                max(counts.index, key=lambda name: (calibrations.get(name, Meter()).scale is not None, counts[name]))
            )
        settled |= set(counts.index)
    return held
