"""The results of either method's adjustment, and its statistics (GB/T 20256-2006 10.3)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats
from gravgis.network.fit import Fit, own_redundancy
from gravgis.network.terms import Term


@dataclass(frozen=True, eq=False)
class Adjustment:
    stations: pd.DataFrame  # gravity_mgal, gravity_sd_mgal, is_control, tied_to_control
    observations: pd.DataFrame  # with residual_mgal, redundancy and standardised_residual
    meters: pd.DataFrame  # each one's observations, redundancy and sd_mgal
    terms: dict[Term, tuple[float, float]]  # value and standard error, in mGal
    periodic_covariances: dict[Term, float]  # of each cosine term with its sine
    undetermined: list[Term]
    unit_sd_mgal: float  # m0 of eq. 29; the meters' nominal precision where there is no redundancy
    nominal_sd_mgal: float
    redundancy: int
    mean_sd_mgal: float  # eq. 31; with suspects, that or the rms of the stated errors, whichever is greater
    clean_unit_sd_mgal: float | None = None  # m0 without the suspects, if there are any


def adjustment_of(fit: Fit) -> Adjustment:
    errors_mgal = fit.unit_sd_mgal * np.sqrt(fit.model.in_full(fit.system.cofactors))  # eq. 30
    return tabulate(fit, fit.unknowns, errors_mgal, fit.unit_sd_mgal)


def tabulate(fit: Fit, unknowns: Floats, errors_mgal: Floats, unit_sd_mgal: float) -> Adjustment:
    """`errors_mgal` has a row for every station, and then for each term."""
    model, system, equations = fit.model, fit.system, fit.model.equations
    rows, count, values_mgal = equations.rows, len(model.stations), model.in_full(unknowns)
    stations = pd.DataFrame(
        {"gravity_mgal": equations.start_mgal + values_mgal[:count], "gravity_sd_mgal": errors_mgal[:count]},
        index=model.stations.index,
    ).join(model.stations[["is_control", "tied_to_control"]])
    new_mgal = stations["gravity_sd_mgal"][model.stations["is_free"] & ~stations["is_control"]]
    residuals = (model.design @ unknowns - model.observed_mgal)[: len(rows)]
    shares = np.maximum(own_redundancy(rows, system).to_numpy(), 0.0)
    spread = unit_sd_mgal * np.sqrt(np.where(shares > 0.01, shares, np.nan) / system.weights[: len(rows)])
    terms = {
        term: (float(values_mgal[place]), float(errors_mgal[place])) for place, term in enumerate(model.terms, count)
    }
    return Adjustment(
        stations=stations,
        observations=rows.drop(columns=["weight", "spent"]).assign(
            residual_mgal=residuals, redundancy=shares, standardised_residual=residuals / spread
        ),
        meters=fit.meters,
        terms=terms,
        periodic_covariances={
            term: fit.unit_sd_mgal**2 * _cofactor_with_next(system, place)
            for place, term in enumerate(model.terms, len(unknowns) - len(terms))
            if term.kind == "cosine"
        },
        undetermined=[term for term in equations.terms if term not in terms],
        unit_sd_mgal=unit_sd_mgal,
        nominal_sd_mgal=equations.nominal_sd_mgal,
        redundancy=model.redundancy,
        mean_sd_mgal=math.sqrt((new_mgal**2).mean()) if len(new_mgal) else 0.0,
    )


def _cofactor_with_next(system: LeastSquares, place: int) -> float:
    both = sparse.csr_array(([1.0, 1.0], ([0, 0], [place, place + 1])), shape=(1, system.design.shape[1]))
    return float(system.cofactors_of(both)[0] - system.cofactors[place : place + 2].sum()) / 2
