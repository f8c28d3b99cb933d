"""How a network is adjusted: the user's choices, and the step from observations to an adjustment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from gravgis.core.arrays import Floats, Integers
from gravgis.network.adjustment import Adjustment, adjustment_of
from gravgis.network.calibration import Calibration, plan_calibration
from gravgis.network.equations import difference_equations
from gravgis.network.fit import Fit, fit_model
from gravgis.network.joint import joint_parts, setup_equations
from gravgis.network.model import build_model
from gravgis.network.terms import Term, meter_terms
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed


@dataclass(frozen=True)
class Method:
    name: Literal["standard", "joint"]
    drift_degree: int
    scale_degree: int
    periods: tuple[float, ...]
    control_weight: float
    weight_meters: bool
    calibrate: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Adjusted:
    adjustment: Adjustment
    parts: Integers  # of each station, as the method found them
    calibration: Calibration
    setups: pd.DataFrame  # those in the equations, without the meters' terms
    fit: Fit
    standard: Adjustment  # before any allowance for suspects
    # By the place of each significant suspect: how far it moves any station, and how far it or a rival may move each.
    reach_mgal: Mapping[int, float] = field(default_factory=dict)
    moved_mgal: Mapping[int, Floats] = field(default_factory=dict)

    @property
    def meter_terms(self) -> dict[Term, float]:
        """The scale and periodic terms that were estimated, in mGal. They are the last of the unknowns."""
        terms = self.adjustment.terms
        return {term: value for term, (value, _) in terms.items() if term.kind in ("scale", "cosine", "sine")}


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
    degree = max(method.scale_degree, int(bool(method.calibrate)))
    calibration = plan_calibration(
        method.calibrate,
        degree > 0,
        bool(method.periods),
        calibrations,
        observed.differences,
        known["gravity_mgal"],
        parts,
    )
    meters = meter_terms(setups, degree, calibration.scaled_meters, method.periods, calibration.periodic_meters)
    if method.name == "joint":
        equations = setup_equations(
            setups, observed.differences, meters, names, known_mgal, parts, method.drift_degree, rest_h
        )
    else:
        equations = difference_equations(observed.differences, observed.lines, setups, meters, names, known_mgal, parts)
    fit = fit_model(build_model(equations, known, method.control_weight, method.weight_meters))
    adjustment = adjustment_of(fit)
    return Adjusted(adjustment, parts, calibration, setups, fit, adjustment)
