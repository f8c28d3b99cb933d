"""How well each meter's repeated stations would agree with the tide of another hour, or with none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.network.equations import picker, steps
from gravgis.reduction.tide import shifted_tides_mgal

_SHIFTS_H = np.arange(-16.0, 17)
_MOST_DIFFERENCES = 2000
_LEAST_FREEDOM = 6
_LEAST_SD_MGAL = 0.004


@dataclass(frozen=True)
class TideFit:
    """The scatter of a meter's differences as they are, and at its least."""

    meter: str
    freedom: float
    sd_mgal: float
    best_sd_mgal: float
    best_shift_h: float | None  # None: with no tide at all


def fit_tides(differences: pd.DataFrame, setups: pd.DataFrame) -> list[TideFit]:
    """Of the meters that have positions and enough repeats, each by itself."""
    fits = (_fit(meter, own.head(_MOST_DIFFERENCES), setups) for meter, own in differences.groupby("meter"))
    return [fit for fit in fits if fit]


def _fit(meter: str, own: pd.DataFrame, setups: pd.DataFrame) -> TideFit | None:
    visited = setups[setups["setup"].isin(own[["from_setup", "to_setup"]].to_numpy().ravel())]
    if visited["lon"].isna().any():
        return None
    stations, lines = pd.Index(visited["station"].unique()), pd.Index(own["line"].unique())
    drifts = sparse.diags_array(own["moving_h"].to_numpy()) @ picker(lines, own["line"])
    design = sparse.hstack([steps(own, stations, "station"), drifts], format="csr")
    # A very weak prior on every unknown stands in for a datum, and for the drift of open lines.
    weights = np.concatenate([own["weight"], np.full(design.shape[1], 1e-10)])
    system = LeastSquares(sparse.vstack([design, sparse.eye_array(design.shape[1])], format="csr"), weights)
    freedom = float((system.redundancy_numbers[: len(own)] - (1 - own["weight"])).sum())
    if freedom < _LEAST_FREEDOM:
        return None
    tides = shifted_tides_mgal(visited["lon"].to_numpy(), visited["lat"].to_numpy(), visited["time_utc"], _SHIFTS_H)
    changes = np.column_stack([tides, np.zeros(len(visited))]) - tides[:, _SHIFTS_H == 0]
    observed = own["difference_mgal"].to_numpy()[:, None] + steps(own, pd.Index(visited["setup"]), "setup") @ changes
    residuals = system.residuals(np.vstack([observed, np.zeros((design.shape[1], observed.shape[1]))]))[: len(own)]
    sd_mgal = np.maximum(np.sqrt(own["weight"].to_numpy() @ residuals**2 / freedom), _LEAST_SD_MGAL)
    as_given, best = float(sd_mgal[:-1][_SHIFTS_H == 0][0]), int(sd_mgal.argmin())
    shift_h = float(_SHIFTS_H[best]) if best < len(_SHIFTS_H) else None
    return TideFit(meter, freedom, as_given, float(sd_mgal[best]), shift_h)
