"""The entries of a sparse matrix's inverse where its factor is not zero: all that errors need."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from gravgis.core.arrays import Floats, Integers


class SelectedInverse:
    """Takahashi's recurrence on L D Lᵀ, for every stored entry of the matrix, its explicit zeros too.

    Each column needs a dense block of the inverse, and that block lies within its parent's in the
    elimination tree. A block is dropped once its last child is done.
    """

    def __init__(self, factor: SuperLU, matrix: sparse.csc_array) -> None:
        self._order, self._size = factor.perm_c.astype(np.int64), matrix.shape[0]
        patterns = self._fill_in(matrix.tocoo())
        lengths = np.array([len(pattern) for pattern in patterns])
        starts = np.concatenate([[0], np.cumsum(lengths)])
        self._keys = np.repeat(np.arange(self._size), lengths) * self._size + np.concatenate(patterns)
        lower = factor.L.tocoo()  # it omits entries that cancelled to zero
        multipliers = np.zeros(len(self._keys))
        real = lower.data != 0
        multipliers[self._places(lower.row[real], lower.col[real])] = lower.data[real]

        self._values = np.empty(len(self._keys))
        inverse_pivots = 1 / factor.U.diagonal()
        children = np.bincount([pattern[1] for pattern in patterns if len(pattern) > 1], minlength=self._size).tolist()
        blocks: dict[int, Floats] = {}
        for column in reversed(range(self._size)):
            pattern, own = patterns[column], slice(starts[column], starts[column + 1])
            block = np.empty((len(pattern), len(pattern)))
            block[0, 0] = inverse_pivots[column]
            if len(pattern) > 1:
                parent, below = int(pattern[1]), multipliers[own][1:]
                places = np.searchsorted(patterns[parent], pattern[1:])
                block[1:, 1:] = inner = blocks[parent][places[:, None], places]
                block[0, 1:] = block[1:, 0] = edge = -inner @ below
                block[0, 0] -= edge @ below
                children[parent] -= 1
                if not children[parent]:
                    del blocks[parent]
            self._values[own] = block[0]
            if children[column]:
                blocks[column] = block

    def quadratic_forms(self, rows: sparse.csr_array) -> Floats:
        """f Q fᵀ for each row f."""
        lengths, forms = np.diff(rows.indptr), np.zeros(rows.shape[0])
        for length in np.unique(lengths[lengths > 0]):
            alike = np.flatnonzero(lengths == length)
            terms = rows.indptr[alike, None] + np.arange(length)
            columns, factors = self._order[rows.indices[terms]], rows.data[terms]
            for term in range(length):
                entries = self._values[self._places(columns[:, term, None], columns)]
                forms[alike] += factors[:, term] * (entries * factors).sum(axis=1)
        return forms

    def _places(self, rows: Integers, columns: Integers) -> Integers:
        keys = np.minimum(rows, columns).astype(np.int64) * self._size + np.maximum(rows, columns)
        places = np.searchsorted(self._keys, keys)
        if not np.array_equal(self._keys[places], keys):
            raise LookupError("an entry outside the factor's pattern was asked for")
        return np.asarray(places)

    def _fill_in(self, matrix: sparse.coo_array) -> list[Integers]:
        """The rows of each column of L, from the diagonal down."""
        rows, columns = self._order[matrix.row], self._order[matrix.col]
        below = rows >= columns
        lower = sparse.csc_array((np.ones(below.sum()), (rows[below], columns[below])), shape=matrix.shape)
        patterns = np.split(lower.indices, lower.indptr[1:-1])
        for pattern in patterns:
            if len(pattern) > 2:
                patterns[pattern[1]] = np.union1d(patterns[pattern[1]], pattern[1:])
        return list(patterns)
