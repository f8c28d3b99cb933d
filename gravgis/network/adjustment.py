"""The adjustment of either method's equations, and its statistics (GB/T 20256-2006 10.3)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Flags, Floats
from gravgis.network.equations import Equations
from gravgis.network.terms import Term

LEAST_METER_REDUNDANCY = 3.0  # for a meter to have a variance of its own

_LEAST_UNIT_SD_MGAL = 0.0004  # a difference of two readings rounded to 0.001 mGal
_MOST_ITERATIONS = 30
# A term whose effect is 100 times less certain than one observation is, in practice, not determined.
_GREATEST_TERM_COFACTOR, _PROBING_WEIGHT = 1e4, 1e-8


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
    mean_sd_mgal: float  # eq. 31


def adjust(equations: Equations, known: pd.DataFrame, control_weight: float, weight_meters: bool) -> Adjustment:
    """`known` has a row for every station, with NaN for those that are not control.

    A part without control has its first station held at 0. A control value's weight is
    `control_weight` × m0² / m² (eq. 23). With `weight_meters`, each meter's variance weights its observations.
    """
    is_control, known_sd = known["gravity_mgal"].notna().to_numpy(), known["gravity_sd_mgal"].to_numpy()
    tied = np.isin(equations.parts, equations.parts[is_control])
    weighted = is_control & (known_sd > 0)
    free = ~((is_control & ~weighted) | (~tied & ~pd.Series(equations.parts).duplicated().to_numpy()))
    rows, count = equations.rows, len(equations.rows)
    stations = sparse.eye_array(len(known), format="csr")
    whole = sparse.block_array(
        [
            [equations.stations[:, free], equations.columns],
            [stations[weighted][:, free], None],
            [None, equations.constraints],
        ],
        format="csr",
    )
    observed = np.concatenate([equations.observed_mgal, np.zeros(whole.shape[0] - count)])
    stated_weights = np.concatenate([control_weight / known_sd[weighted] ** 2, np.ones(equations.constraints.shape[0])])

    def weights(unit_sd_mgal: float, by_meter: Floats | float) -> Floats:
        return np.concatenate([rows["weight"] * by_meter, unit_sd_mgal**2 * stated_weights])

    unit_sd, by_meter = equations.nominal_sd_mgal, np.ones(count)
    kept = _determinable(whole, weights(unit_sd, 1.0), equations.terms)
    design = whole[:, np.concatenate([np.ones(free.sum(), dtype=bool), kept])]
    redundancy = max(0, round(rows["weight"].sum() - rows["spent"].sum() + len(stated_weights) - design.shape[1]))
    for _ in range(_MOST_ITERATIONS):  # the weights depend on the variances, and those on the weights
        system = LeastSquares(design, weights(unit_sd, by_meter))
        unknowns = system.unknowns(observed)
        residuals = design @ unknowns - observed
        assumed = unit_sd, by_meter
        if redundancy:
            unit_sd = max(math.sqrt(system.weights @ residuals**2 / redundancy), _LEAST_UNIT_SD_MGAL)
        if weight_meters:
            meter_sd = rows["meter"].map(_meter_variances(rows, system, residuals[:count])["sd_mgal"]).fillna(unit_sd)
            by_meter = (unit_sd / meter_sd.to_numpy()) ** 2
        settled = not len(stated_weights) or math.isclose(unit_sd, assumed[0], rel_tol=1e-4)
        if settled and np.allclose(by_meter, assumed[1], rtol=1e-3):
            break

    gravity_mgal, sd_mgal = equations.start_mgal.copy(), np.zeros(len(known))
    errors = unit_sd * np.sqrt(system.cofactors)  # eq. 30
    gravity_mgal[free] += unknowns[: free.sum()]
    sd_mgal[free] = errors[: free.sum()]
    columns = {
        term: place
        for place, term in enumerate((t for t, k in zip(equations.terms, kept, strict=True) if k), free.sum())
    }
    new, shares = free & ~is_control, np.maximum(_own_redundancy(rows, system).to_numpy(), 0.0)
    spread = unit_sd * np.sqrt(np.where(shares > 0.01, shares, np.nan) / system.weights[:count])
    return Adjustment(
        stations=pd.DataFrame(
            {
                "gravity_mgal": gravity_mgal,
                "gravity_sd_mgal": sd_mgal,
                "is_control": is_control,
                "tied_to_control": tied,
            },
            index=known.index,
        ),
        observations=rows.drop(columns=["weight", "spent"]).assign(
            residual_mgal=residuals[:count], redundancy=shares, standardised_residual=residuals[:count] / spread
        ),
        meters=_meter_variances(rows, system, residuals[:count]),
        terms={term: (float(unknowns[place]), float(errors[place])) for term, place in columns.items()},
        periodic_covariances={
            term: unit_sd**2 * _cofactor_with_next(system, place)
            for term, place in columns.items()
            if term.kind == "cosine"
        },
        undetermined=[term for term in equations.terms if term not in columns],
        unit_sd_mgal=unit_sd,
        nominal_sd_mgal=equations.nominal_sd_mgal,
        redundancy=redundancy,
        mean_sd_mgal=math.sqrt(np.mean(sd_mgal[new] ** 2)) if new.any() else 0.0,
    )


def _determinable(design: sparse.csr_array, weights: Floats, terms: list[Term]) -> Flags:
    """Probe each term with a very weak prior, and hold those that the data add nothing to, the least needed first."""
    # Offsets are always determined, since every part has a datum. A cosine and its sine go together.
    ranks = np.array([{"offset": 0, "drift": 2 * t.degree, "scale": 2 * t.degree + 1}.get(t.kind, 99) for t in terms])
    pair = np.array([place - (term.kind == "sine") for place, term in enumerate(terms)])
    kept, first = np.ones(len(terms), dtype=bool), design.shape[1] - len(terms)
    while (kept & (ranks > 0)).any():
        present = design[:, np.concatenate([np.ones(first, dtype=bool), kept])]
        probed = sparse.eye_array(present.shape[1], format="csr")[first + np.flatnonzero(ranks[kept] > 0)]
        priors = np.full(probed.shape[0], _PROBING_WEIGHT)
        system = LeastSquares(sparse.vstack([present, probed], format="csr"), np.concatenate([weights, priors]))
        loose = np.zeros(len(terms), dtype=bool)
        loose[kept & (ranks > 0)] = system.cofactors_of(probed) > _GREATEST_TERM_COFACTOR
        if not loose.any():
            break
        kept &= ~np.isin(pair, pair[loose & (ranks == ranks[loose].max())])
    return kept


def _own_redundancy(rows: pd.DataFrame, system: LeastSquares) -> pd.Series:
    """Each observation's redundancy number, less what went into its line's drift or belongs to its twin."""
    return system.redundancy_numbers[: len(rows)] - rows["spent"] - (1 - rows["weight"])


def _meter_variances(rows: pd.DataFrame, system: LeastSquares, residuals_mgal: Floats) -> pd.DataFrame:
    """Förstner's estimate: each meter's squared residuals over its share of the redundancy."""
    shares = _own_redundancy(rows, system)
    sums = (
        pd.DataFrame({"squares": rows["weight"] * residuals_mgal**2, "redundancy": shares}).groupby(rows["meter"]).sum()
    )
    variance = sums["squares"] / sums["redundancy"].where(sums["redundancy"] >= LEAST_METER_REDUNDANCY)
    return pd.DataFrame(
        {
            "observations": rows.groupby("meter").size(),
            "redundancy": sums["redundancy"].clip(lower=0),
            "sd_mgal": np.sqrt(variance).clip(lower=_LEAST_UNIT_SD_MGAL),
        }
    )


def _cofactor_with_next(system: LeastSquares, place: int) -> float:
    both = sparse.csr_array(([1.0, 1.0], ([0, 0], [place, place + 1])), shape=(1, system.design.shape[1]))
    return float(system.cofactors_of(both)[0] - system.cofactors[place : place + 2].sum()) / 2
