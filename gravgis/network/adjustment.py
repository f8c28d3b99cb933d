"""The adjustment of drift-corrected segment differences (GB/T 20256-2006 10.3)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.arrays import Floats, Integers
from gravgis.network.least_squares import solve
from gravgis.standards.orders import METER_PRECISION_MGAL

NOMINAL_DIFFERENCE_SD_MGAL = METER_PRECISION_MGAL * math.sqrt(2)

_LEAST_UNIT_SD_MGAL = 0.0004  # a difference of two readings rounded to 0.001 mGal
_MOST_ITERATIONS = 20


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`stations` has `gravity_mgal`, `gravity_sd_mgal`, `is_control` and `tied_to_control`."""

    stations: pd.DataFrame
    unit_sd_mgal: float  # m0 of eq. 29; the meters' nominal precision where there is no redundancy
    redundancy: int
    mean_sd_mgal: float  # eq. 31


def adjust_differences(
    differences: pd.DataFrame, names: pd.Index, parts: Integers, control: pd.DataFrame, lines: pd.DataFrame
) -> Adjustment:
    """Gravity at each of `names`, whose connected parts are numbered in `parts`.

    A part without control has its first station held at 0. Each drift that a line took
    from its own closure has used up one observation, so it counts in t of eq. 29: otherwise loops
    that close by construction would pass for perfect agreement.
    """
    known = control.reindex(names)
    is_control = known["gravity_mgal"].notna().to_numpy()
    tied = np.isin(parts, parts[is_control])
    known_sd = known["gravity_sd_mgal"].to_numpy()
    weighted = is_control & (known_sd > 0)
    fixed = (is_control & ~weighted) | (~tied & ~pd.Series(parts).duplicated().to_numpy())
    # Each station starts from a value of its part, so that the solver sees hundreds of mGal, not a million.
    start_mgal = known["gravity_mgal"].fillna(known["gravity_mgal"].groupby(parts).transform("first"))
    gravity_mgal = start_mgal.fillna(0.0).to_numpy(copy=True)

    stations = sparse.eye_array(len(names), format="csr")
    ties = (
        stations[names.get_indexer(differences["to_station"])]
        - stations[names.get_indexer(differences["from_station"])]
    )
    design = sparse.vstack([ties - _drift_from_control(differences, lines, names), stations[weighted]], format="csr")[
        :, ~fixed
    ]  # eq. 18, then eq. 17
    observed = np.concatenate([differences["difference_mgal"] - ties @ gravity_mgal, np.zeros(weighted.sum())])
    drifts = int((lines["kind"] != "open").sum())
    redundancy = max(0, round(differences["weight"].sum() + weighted.sum() - design.shape[1] - drifts))

    def weights(unit_sd_mgal: float) -> Floats:
        return np.concatenate([differences["weight"], (unit_sd_mgal / known_sd[weighted]) ** 2])

    unit_sd = NOMINAL_DIFFERENCE_SD_MGAL
    for _ in range(_MOST_ITERATIONS):  # the control's weights depend on m0 (eq. 23), and m0 on them
        solution = solve(design, observed, weights(unit_sd))
        assumed = unit_sd
        if redundancy:
            unit_sd = max(math.sqrt(solution.weighted_squares / redundancy), _LEAST_UNIT_SD_MGAL)
        if not weighted.any() or math.isclose(unit_sd, assumed, rel_tol=1e-5):
            break
    gravity_mgal[~fixed] += solution.unknowns
    sd_mgal = np.zeros(len(names))
    sd_mgal[~fixed] = unit_sd * np.sqrt(solution.cofactors)  # eq. 30
    new = ~fixed & ~is_control
    return Adjustment(
        pd.DataFrame(
            {
                "gravity_mgal": gravity_mgal,
                "gravity_sd_mgal": sd_mgal,
                "is_control": is_control,
                "tied_to_control": tied,
            },
            index=names,
        ),
        unit_sd,
        redundancy,
        math.sqrt(np.mean(sd_mgal[new] ** 2)) if new.any() else 0.0,
    )


def _drift_from_control(differences: pd.DataFrame, lines: pd.DataFrame, names: pd.Index) -> sparse.csr_array:
    """How each difference of a connected line moves with the control values that gave its drift.

    Left out, those differences would seem to confirm the very values that they were fitted to.
    """
    line = lines.set_index("line").loc[differences["line"]]
    share = np.where(line["kind"] == "connected", differences["moving_h"] / line["moving_h"].to_numpy(), 0.0)
    stations = sparse.eye_array(len(names), format="csr")
    ends = stations[names.get_indexer(line["to_station"])] - stations[names.get_indexer(line["from_station"])]
    return sparse.diags_array(share) @ ends
