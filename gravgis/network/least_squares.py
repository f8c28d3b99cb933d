"""Sparse weighted least squares (GB/T 20256-2006 eq. 24-28), for networks of any kind."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from gravgis.arrays import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """X = N⁻¹ AᵀPL and V = AX − L."""

    unknowns: Floats
    residuals: Floats
    weighted_squares: float  # VᵀPV
    factor: SuperLU | None

    @cached_property
    def cofactors(self) -> Floats:
        """The diagonal of Q = N⁻¹ (eq. 28)."""
        return np.zeros(0) if self.factor is None else _inverse_diagonal(self.factor)


def solve(design: sparse.csr_array, observed: Floats, weights: Floats) -> Solution:
    """Solve error equations whose normal matrix is regular."""
    if design.shape[1] == 0:
        return Solution(np.zeros(0), -observed, float(weights @ observed**2), None)
    weighted = (design.T @ sparse.diags_array(weights)).tocsr()
    # Symmetric ordering without pivoting makes SuperLU's factors L and D Lᵀ.
    factor = splu((weighted @ design).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    unknowns = factor.solve(weighted @ observed)
    unknowns += factor.solve(weighted @ (observed - design @ unknowns))  # recovers digits lost in N
    residuals = design @ unknowns - observed
    return Solution(unknowns, residuals, float(weights @ residuals**2), factor)


def _inverse_diagonal(factor: SuperLU) -> Floats:
    """Takahashi's recurrence, which needs the inverse only where the factor is not zero.

    Each column needs a dense block of the inverse, and that block lies within its parent's in the
    elimination tree. A block is dropped once its last child is done.
    """
    lower = sparse.tril(factor.L, k=-1, format="csc")
    lower.sort_indices()
    pivots = factor.U.diagonal()
    size = len(pivots)
    stored = np.split(lower.indices, lower.indptr[1:-1])
    patterns = list(stored)
    children = np.zeros(size, dtype=int)
    for pattern in patterns:  # entries that cancelled to zero are missing from the stored factor
        if len(pattern):
            children[pattern[0]] += 1
        if len(pattern) > 1:
            patterns[pattern[0]] = np.union1d(patterns[pattern[0]], pattern[1:])

    diagonal = 1 / pivots
    blocks: dict[int, Floats] = {}
    for column in reversed(range(size)):
        pattern = patterns[column]
        block = np.empty((len(pattern) + 1, len(pattern) + 1))
        if len(pattern):
            parent = int(pattern[0])
            places = np.searchsorted(patterns[parent], pattern, side="right")
            block[1:, 1:] = blocks[parent][places[:, None], places]
            multipliers = np.zeros(len(pattern))
            values = lower.data[lower.indptr[column] : lower.indptr[column + 1]]
            multipliers[np.searchsorted(pattern, stored[column])] = values
            block[0, 1:] = block[1:, 0] = -block[1:, 1:] @ multipliers
            diagonal[column] -= block[0, 1:] @ multipliers
            children[parent] -= 1
            if not children[parent]:
                del blocks[parent]
        block[0, 0] = diagonal[column]
        if children[column]:
            blocks[column] = block
    return np.asarray(diagonal[factor.perm_c])
