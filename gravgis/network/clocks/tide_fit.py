"""How well each meter's repeated stations would agree with the tide of another hour, or with none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.network.equations import picker, steps
from gravgis.reduction.tide import shifted_tides_mgal
from gravgis.reduction.timing.clock import twin_of
from gravgis.reduction.timing.zones import night_share

SHIFTS_H = np.arange(-16.0, 17)
LEAST_SD_MGAL = 0.004
ALIKE_CHI_SQUARED = 6.0  # a shift that explains this much less is still a twentieth as likely

# Ocean loading can pass for a shift of half an hour, but not for more.
_SHIFTS_H = np.union1d(SHIFTS_H, [-0.5, 0.5])
_LEAST_EVIDENCE = 25.0  # twice the log likelihood ratio
_MOST_SCATTER_LEFT = 0.85
_MOST_DIFFERENCES = 2000
_LEAST_FREEDOM = 6
_MOSTLY = 0.5


@dataclass(frozen=True)
class TideFit:
    """The scatter of a meter's differences as they are, and at its least. `twin_h` fits as well as the best shift."""

    meter: str
    freedom: float
    sd_mgal: float
    best_sd_mgal: float
    best_shift_h: float | None  # None: with no tide at all
    twin_h: float | None = None

    @property
    def is_telling(self) -> bool:
        evidence = 2 * self.freedom * np.log(self.sd_mgal / self.best_sd_mgal)
        is_better = evidence >= _LEAST_EVIDENCE and self.best_sd_mgal <= _MOST_SCATTER_LEFT * self.sd_mgal
        return bool(is_better) and (self.best_shift_h is None or abs(self.best_shift_h) >= 1)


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
    scatter_mgal = np.sqrt(own["weight"].to_numpy() @ residuals**2 / freedom)
    sd_mgal = np.maximum(scatter_mgal, LEAST_SD_MGAL)
    as_given, best = float(sd_mgal[:-1][_SHIFTS_H == 0][0]), int(scatter_mgal.argmin())
    if best == len(_SHIFTS_H):
        return TideFit(meter, freedom, as_given, float(sd_mgal[best]), None)
    shift_h = float(_SHIFTS_H[best])
    twin_h = twin_of(shift_h, _SHIFTS_H, 2 * freedom * np.log(sd_mgal[:-1]), ALIKE_CHI_SQUARED)
    if twin_h is not None:
        shift_h, twin_h = _likelier_first(shift_h, twin_h, visited)
    return TideFit(meter, freedom, as_given, float(sd_mgal[best]), shift_h, twin_h)


def _likelier_first(one_h: float, other_h: float, setups: pd.DataFrame) -> tuple[float, float]:
    """The smaller shift, unless it alone moves most of the work into the night."""
    smaller_h, greater_h = sorted((one_h, other_h), key=abs)
    nights = [night_share(setups["time_utc"], setups["lon"].to_numpy(), hours) for hours in (smaller_h, greater_h)]
    is_odd = abs(smaller_h) >= 1 and nights[0] - nights[1] > _MOSTLY
    return (greater_h, smaller_h) if is_odd else (smaller_h, greater_h)
