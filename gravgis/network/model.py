"""Either method's equations with their datum, their weighted control, and the terms that they can determine."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Flags, Floats
from gravgis.network.equations import Equations
from gravgis.network.terms import Term

# A term whose effect is 100 times less certain than one observation is, in practice, not determined.
GREATEST_TERM_COFACTOR, PROBING_WEIGHT = 1e4, 1e-8


@dataclass(frozen=True, eq=False)
class Model:
    """The rows are the observations, the weighted control values and the constraints, in that order.

    The unknowns are the free stations, then `terms`. `stations` says of each whether it `is_control`,
    `is_weighted`, `is_free` and `tied_to_control`.
    """

    equations: Equations
    stations: pd.DataFrame
    terms: list[Term]
    design: sparse.csr_array
    observed_mgal: Floats
    stated_weights: Floats  # of the rows after the observations, for an error of unit weight of 1 mGal
    redundancy: int
    weight_meters: bool

    def weights(self, unit_sd_mgal: float, by_meter: Floats | float) -> Floats:
        return np.concatenate([self.equations.rows["weight"] * by_meter, unit_sd_mgal**2 * self.stated_weights])

    def in_full(self, unknowns: Floats) -> Floats:
        """A row for every station and then each term, with 0 for a station that is held."""
        is_unknown = np.concatenate([self.stations["is_free"], np.ones(len(self.terms), dtype=bool)])
        full = np.zeros((len(is_unknown), *unknowns.shape[1:]))
        full[is_unknown] = unknowns
        return full


def build_model(equations: Equations, known: pd.DataFrame, control_weight: float, weight_meters: bool) -> Model:
    """`known` has a row for every station, with NaN for those that are not control.

    A part without control has its first station held at 0. A control value's weight is
    `control_weight` × m0² / m² (eq. 23). With `weight_meters`, each meter's variance weights its observations.
    """
    is_control, known_sd = known["gravity_mgal"].notna().to_numpy(), known["gravity_sd_mgal"].to_numpy()
    tied = np.isin(equations.parts, equations.parts[is_control])
    weighted = is_control & (known_sd > 0)
    free = ~((is_control & ~weighted) | (~tied & ~pd.Series(equations.parts).duplicated().to_numpy()))
    rows, stations = equations.rows, sparse.eye_array(len(known), format="csr")
    whole = sparse.block_array(
        [
            [equations.stations[:, free], equations.columns],
            [stations[weighted][:, free], None],
            [None, equations.constraints],
        ],
        format="csr",
    )
    stated_weights = np.concatenate([control_weight / known_sd[weighted] ** 2, np.ones(equations.constraints.shape[0])])
    nominal_weights = np.concatenate([rows["weight"], equations.nominal_sd_mgal**2 * stated_weights])
    kept = _determinable(whole, nominal_weights, equations.terms)
    design = whole[:, np.concatenate([np.ones(free.sum(), dtype=bool), kept])]
    roles = {"is_control": is_control, "is_weighted": weighted, "is_free": free, "tied_to_control": tied}
    return Model(
        equations=equations,
        stations=pd.DataFrame(roles, index=known.index),
        terms=list(compress(equations.terms, kept)),
        design=design,
        observed_mgal=np.concatenate([equations.observed_mgal, np.zeros(len(stated_weights))]),
        stated_weights=stated_weights,
        redundancy=max(0, round(rows["weight"].sum() - rows["spent"].sum() + len(stated_weights) - design.shape[1])),
        weight_meters=weight_meters,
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
        priors = np.full(probed.shape[0], PROBING_WEIGHT)
        system = LeastSquares(sparse.vstack([present, probed], format="csr"), np.concatenate([weights, priors]))
        loose = np.zeros(len(terms), dtype=bool)
        loose[kept & (ranks > 0)] = system.cofactors_of(probed) > GREATEST_TERM_COFACTOR
        if not loose.any():
            break
        kept &= ~np.isin(pair, pair[loose & (ranks == ranks[loose].max())])
    return kept
