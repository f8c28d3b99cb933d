"""Wrong clocks and zones, caught from the tide that is left in the readings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.network.equations import picker, steps
from gravgis.reduction.clock import how_to_mend
from gravgis.reduction.tide import shifted_tides_mgal

_SHIFTS_H = np.arange(-16.0, 17)
_MOST_DIFFERENCES = 2000
_LEAST_FREEDOM = 6
_LEAST_EVIDENCE = 25.0  # twice the log likelihood ratio
_LEAST_SHIFT_H = 2  # ocean loading alone can mimic one hour
_LEAST_SD_MGAL = 0.004


def check_tide_fit(differences: pd.DataFrame, setups: pd.DataFrame) -> Iterator[Finding]:
    """For each meter by itself: would its repeated stations agree far better with the tide of another hour, or none?"""
    for meter, own in differences.groupby("meter"):
        own = own.head(_MOST_DIFFERENCES)
        visited = setups[setups["setup"].isin(own[["from_setup", "to_setup"]].to_numpy().ravel())]
        if visited["lon"].isna().any():
            continue
        stations, lines = pd.Index(visited["station"].unique()), pd.Index(own["line"].unique())
        drifts = sparse.diags_array(own["moving_h"].to_numpy()) @ picker(lines, own["line"])
        design = sparse.hstack([steps(own, stations, "station"), drifts], format="csr")
        # A very weak prior on every unknown stands in for a datum, and for the drift of open lines.
        weights = np.concatenate([own["weight"], np.full(design.shape[1], 1e-10)])
        system = LeastSquares(sparse.vstack([design, sparse.eye_array(design.shape[1])], format="csr"), weights)
        freedom = float((system.redundancy_numbers[: len(own)] - (1 - own["weight"])).sum())
        if freedom < _LEAST_FREEDOM:
            continue
        tides = shifted_tides_mgal(visited["lon"].to_numpy(), visited["lat"].to_numpy(), visited["time_utc"], _SHIFTS_H)
        changes = np.column_stack([tides, np.zeros(len(visited))]) - tides[:, _SHIFTS_H == 0]
        observed = (
            own["difference_mgal"].to_numpy()[:, None] + steps(own, pd.Index(visited["setup"]), "setup") @ changes
        )
        residuals = system.residuals(np.vstack([observed, np.zeros((design.shape[1], observed.shape[1]))]))[: len(own)]
        sd_mgal = np.maximum(np.sqrt(own["weight"].to_numpy() @ residuals**2 / freedom), _LEAST_SD_MGAL)
        as_given, best = float(sd_mgal[:-1][_SHIFTS_H == 0][0]), int(sd_mgal.argmin())
        if 2 * freedom * np.log(as_given / sd_mgal[best]) < _LEAST_EVIDENCE or sd_mgal[best] > 0.85 * as_given:
            continue
        gain = f"{as_given:.3f} → {sd_mgal[best]:.3f} mGal"
        if best == len(_SHIFTS_H):
            message = Text(
                f"The readings of {meter} agree far better without our tide correction (scatter {gain}), so they "
                "hold one already. Use `tide=False`, or give the raw readings.",
                f"{meter} 的读数不加固体潮改正时明显更一致（中误差 {gain}），说明已经改正过。请用 `tide=False`，"
                "或提供原始读数。",
            )
            yield Finding("tide_applied_twice", "fail", meter, message, as_given, float(sd_mgal[best]), "mGal")
        elif abs(shift_h := float(_SHIFTS_H[best])) >= _LEAST_SHIFT_H:
            advice = how_to_mend(meter, shift_h)
            message = Text(
                f"The readings of {meter} follow the tide far better with their times moved by about {shift_h:+g} h "
                f"(scatter {gain}): the clock or the zone is wrong. {advice}",
                f"{meter} 的时间加约 {shift_h:+g} h 后，读数与固体潮明显更相符（中误差 {gain}）：时钟或时区有误。"
                f"{advice.zh}",
            )
            yield Finding("clock_error", "fail", meter, message, shift_h, unit="h")
