"""Sparse weighted least squares (GB/T 20256-2006 eq. 24-28), for networks of any kind."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gravgis.adjustment.selected_inverse import SelectedInverse
from gravgis.core.arrays import Flags, Floats

_MOST_SPARSE_TERMS = 48  # a longer row is cheaper to solve for than to look up


class LeastSquares:
    """Error equations V = AX − L whose normal matrix is regular, factored once for any number of L.

    `cofactors_of` works for combinations of unknowns that meet in a row of the design or of `also`.
    """

    def __init__(self, design: sparse.csr_array, weights: Floats, also: sparse.csr_array | None = None) -> None:
        self.design, self.weights = design, weights
        self._weighted = (design.T @ sparse.diags_array(weights)).tocsr()
        rows = design if also is None else sparse.vstack([design, also[_is_short(also != 0)]])
        rows = (rows != 0).astype(float)
        links, normal = (rows.T @ rows).tocoo(), (self._weighted @ design).tocoo()
        # Explicit zeros make the ordering allow for the entries of the inverse that will be asked for.
        entries = np.concatenate([normal.data, np.zeros(links.nnz)])
        places = np.concatenate([normal.row, links.row]), np.concatenate([normal.col, links.col])
        self._normal = sparse.csc_array((entries, places), shape=normal.shape)
        # Symmetric ordering without pivoting makes SuperLU's factors L and D Lᵀ.
        options = {"SymmetricMode": True}
        self._factor = splu(self._normal, "MMD_AT_PLUS_A", 0.0, options=options) if design.shape[1] else None

    def unknowns(self, observed: Floats) -> Floats:
        """X = N⁻¹ AᵀPL, with a column for each column of L."""
        unknowns = self._times_inverse(self._weighted @ observed)
        return unknowns + self._times_inverse(self._weighted @ (observed - self.design @ unknowns))  # digits lost in N

    def residuals(self, observed: Floats) -> Floats:
        return np.asarray(self.design @ self.unknowns(observed) - observed)

    @cached_property
    def cofactors(self) -> Floats:
        """The diagonal of Q = N⁻¹ (eq. 28)."""
        return self.cofactors_of(sparse.eye_array(self.design.shape[1], format="csr"))

    @cached_property
    def redundancy_numbers(self) -> Floats:
        """The share of each observation's own error that shows in its residual."""
        return np.clip(1 - self.weights * self.cofactors_of(self.design), 0, 1)

    def cofactors_of(self, rows: sparse.csr_array) -> Floats:
        """f Q fᵀ for each row f."""
        rows = rows.copy()
        rows.eliminate_zeros()
        cofactors, short = np.zeros(rows.shape[0]), _is_short(rows)
        if self._factor is not None:
            cofactors[short] = self._inverse.quadratic_forms(rows[short])
            for row in np.flatnonzero(~short):
                dense = rows[[row]].toarray()[0]
                cofactors[row] = dense @ self._times_inverse(dense)
        return cofactors

    @cached_property
    def _inverse(self) -> SelectedInverse:
        return SelectedInverse(self._factor, self._normal)

    def _times_inverse(self, sides: Floats) -> Floats:
        return sides if self._factor is None else np.asarray(self._factor.solve(sides))


def _is_short(rows: sparse.csr_array) -> Flags:
    return np.asarray(np.diff(rows.indptr) <= _MOST_SPARSE_TERMS)
