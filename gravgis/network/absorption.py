"""How much of an error in a loop, a route or a segment the meters' estimated terms would hide."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats
from gravgis.network.equations import less_drift, picker, steps
from gravgis.network.layout import Layout
from gravgis.network.methods import Adjusted
from gravgis.network.model import PROBING_WEIGHT
from gravgis.network.terms import term_values
from gravgis.reduction.observations import Observed


@dataclass(frozen=True, eq=False)
class Shown:
    """The least share of an error that still shows once the terms have been fitted to it, from 0 to 1."""

    walks: Floats  # of one in any of its segments, or in the control value at either end
    segments: Floats  # of one in any meter's differences


def shown_shares(observed: Observed, layout: Layout, adjusted: Adjusted) -> Shown:
    differences, setups = observed.differences, adjusted.setups
    numbers = pd.Index(setups["setup"])
    by_setup, by_control = _responses(adjusted)
    # An error in a difference is a step in all the readings after it.
    later = numbers.get_indexer(differences[["from_setup", "to_setup"]].max(axis="columns"))
    signed = (differences["direction"] * differences["weight"]).to_numpy()[:, None]
    causes = np.cumsum(by_setup[::-1], axis=0)[::-1][later] * signed
    effects = less_drift(steps(differences, numbers, "setup"), differences, observed.lines) @ term_values(
        list(adjusted.meter_terms), setups
    )
    pairs = [differences["segment"], differences["meter"]]
    own = 1 + (pd.DataFrame(causes).groupby(pairs).sum() * pd.DataFrame(effects).groupby(pairs).mean()).sum(axis=1)

    in_segment = picker(pd.RangeIndex(len(layout.graph.starts)), differences["segment"]).T
    by_line = pd.DataFrame(effects).groupby([differences["segment"], differences["line"]]).mean()
    signs = sparse.coo_array(layout.graph.signs(layout.walks))
    on_walks = signs @ by_line.groupby("segment").mean().to_numpy()
    hidden = np.zeros(len(layout.walks))
    np.maximum.at(hidden, signs.row, -signs.data * (on_walks[signs.row] * (in_segment @ causes)[signs.col]).sum(axis=1))
    for place, walk in enumerate(layout.walks):
        if not walk.is_loop:
            start, end = by_control[[walk.nodes[0], walk.nodes[-1]]] @ on_walks[place]
            hidden[place] = max(hidden[place], -start, end)
    return Shown(np.clip(1 - hidden, 0, 1), np.clip(own.groupby("segment").min().to_numpy(), 0, 1))


def _responses(adjusted: Adjusted) -> tuple[Floats, Floats]:
    """What 1 mGal more in each set-up, and in each station's control value, adds to each of the meters' terms."""
    model, system, count = adjusted.fit.model, adjusted.fit.system, len(adjusted.meter_terms)
    # Rows that observe only the terms, and too weakly to change anything, give the terms' columns of N⁻¹.
    probes = sparse.eye_array(system.design.shape[1], format="csr")[-count:]
    weights = np.concatenate([system.weights, np.full(count, PROBING_WEIGHT)])
    observed = np.vstack([np.zeros((len(system.weights), count)), np.eye(count) / PROBING_WEIGHT])
    inverse = LeastSquares(sparse.vstack([system.design, probes], format="csr"), weights).unknowns(observed)
    by_row = (system.weights[:, None] * (system.design @ inverse))[: len(model.equations.rows)]
    return model.equations.setups.T @ by_row, -model.equations.stations.T @ by_row
