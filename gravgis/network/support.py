"""How far the stations move when some of what supports them is wrong, or taken away."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

from gravgis.core.arrays import Flags, Floats
from gravgis.core.doubt import MATERIAL_SHARE
from gravgis.network.equations import steps
from gravgis.network.layers import NetworkLayers
from gravgis.network.solution import Solution
from gravgis.reduction.segments import observed_differences
from gravgis.standards.orders import Limits


class Support:
    """What becomes of the stations without some differences or control values, in a plain adjustment."""

    def __init__(self, solution: Solution, material_mgal: float) -> None:
        self.solution, self.material_mgal = solution, material_mgal

    def resting_on(self, differences: Flags | None = None, control: Collection[str] = ()) -> Flags:
        is_kept = np.ones(len(self._misfits_mgal), dtype=bool) if differences is None else ~differences
        is_held = self._is_held & ~self.solution.stations.index.isin(control)
        shifts_mgal = _shifts_mgal(self._ties[is_kept], self._misfits_mgal[is_kept], is_held)
        return np.asarray(~(np.abs(shifts_mgal - self._usual_shifts_mgal) <= self.material_mgal))

    @cached_property
    def _ties(self) -> sparse.csr_array:
        return steps(self.solution.observed.differences, self.solution.stations.index, "station")

    @cached_property
    def _misfits_mgal(self) -> Floats:
        adjusted_mgal = self._ties @ self.solution.stations["gravity_mgal"].to_numpy()
        return np.asarray(self.solution.observed.differences["difference_mgal"] - adjusted_mgal)

    @cached_property
    def _is_held(self) -> Flags:
        return _datum(self._ties, self.solution.stations["is_control"].to_numpy())

    @cached_property
    def _usual_shifts_mgal(self) -> Floats:
        return _shifts_mgal(self._ties, self._misfits_mgal, self._is_held)


def moved_by_scale(layers: NetworkLayers, meter: str, error_share: float, limits: Limits) -> Flags:
    """The stations that such an error in the meter's scale factor moves materially."""
    in_use = layers.lines["line"][layers.lines["exclusion_row"] == 0]
    differences = observed_differences(layers.line_sheets[layers.line_sheets["line"].isin(in_use)])
    ties = steps(differences, pd.Index(layers.stations["station"]), "station")
    errors_mgal = (error_share * differences["difference_mgal"] * (differences["meter"] == meter)).to_numpy()
    shifts_mgal = _shifts_mgal(ties, errors_mgal, _datum(ties, layers.stations["is_control"].to_numpy()))
    return np.asarray(np.abs(shifts_mgal) > MATERIAL_SHARE * limits.connection_error_mgal)


def _datum(ties: sparse.csr_array, is_control: Flags) -> Flags:
    """The control, and one station of each part that has none."""
    parts = pd.Series(csgraph.connected_components(ties.T @ ties, directed=False)[1])
    return np.asarray(is_control | (~parts.isin(parts[is_control]) & ~parts.duplicated()))


def _shifts_mgal(ties: sparse.csr_array, misfits_mgal: Floats, is_held: Flags) -> Floats:
    """NaN for a station that nothing ties to a held one."""
    normal = (ties.T @ ties).tocsc()
    parts = csgraph.connected_components(normal, directed=False)[1]
    is_free = np.isin(parts, parts[is_held]) & ~is_held
    shifts_mgal = np.where(is_held, 0.0, np.nan)
    if is_free.any():
        shifts_mgal[is_free] = spsolve(normal[is_free][:, is_free], (ties.T @ misfits_mgal)[is_free], "MMD_AT_PLUS_A")
    return shifts_mgal
