"""Blunders taken out together: the scatter that is left, and the other faults that would explain as much."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.adjustment.snooping import LEAST_VISIBLE, RIVAL_CHI_SQUARED, Precision, critical_chi_squared
from gravgis.core.arrays import Floats, Integers

_PARALLEL = 0.999  # the squared correlation of two faults that leave the same misfit
_AT_ONCE = 64  # right-hand sides, to bound the memory


class Rivals(NamedTuple):
    """Faults that could each stand for one blunder, with the size that each would need."""

    faults: Integers
    sizes: Floats
    size_sds: Floats


class Explanation:
    """Of equations and faults as `snoop` takes them. `taken` are those of `found` that are significant together."""

    def __init__(
        self,
        design: sparse.csr_array,
        observed: Floats,
        faults: sparse.csc_array,
        found: Sequence[int],
        redundancy: int,
        precision: Precision,
    ) -> None:
        seen_by_unknowns = (faults.T @ design).tocsr()
        self._system = LeastSquares(design, np.ones(len(observed)), also=seen_by_unknowns)
        self._faults, self._misfit = faults, -self._system.residuals(observed)
        squares = np.asarray(faults.multiply(faults).sum(axis=0)).ravel()
        self._visible = squares - self._system.cofactors_of(seen_by_unknowns)
        self._least_visible = LEAST_VISIBLE * np.maximum(squares, 1)
        critical = critical_chi_squared(max(int((self._visible > self._least_visible).sum()), 1))
        self.taken = list(found)
        self._patterns = -self._system.residuals(faults[:, self.taken].toarray())
        while True:
            cofactors = np.linalg.inv(self._patterns.T @ self._patterns)
            self.sizes = cofactors @ (self._patterns.T @ self._misfit)
            self.squares = float(((self._misfit - self._patterns @ self.sizes) ** 2).sum())
            self.freedom = redundancy - len(self.taken)
            self._unit_sd = precision.estimate(self.squares, self.freedom)
            explained = self.sizes**2 / cofactors.diagonal()
            if not self.taken or explained.min() >= critical * self._unit_sd**2:
                break
            del self.taken[weakest := int(explained.argmin())]
            self._patterns = np.delete(self._patterns, weakest, axis=1)

    def rivals(self, number: int) -> Rivals:
        """Of one blunder, itself among them, with all the others taken out."""
        basis = np.linalg.qr(np.column_stack([self._others(number), self._patterns[:, number]]))[0]
        others, shared = basis[:, :-1], self._faults.T @ basis
        visible = self._visible - (shared[:, :-1] ** 2).sum(axis=1)
        alike = np.flatnonzero((visible > self._least_visible) & (shared[:, -1] ** 2 > 0.5 * visible))
        alike = np.union1d(alike, [self.taken[number]])
        visible = visible[alike]
        sizes = self._faults[:, alike].T @ (self._misfit - others @ (others.T @ self._misfit)) / visible
        chi_squared = sizes**2 * visible / self._unit_sd**2
        close = chi_squared > chi_squared[alike == self.taken[number]] - RIVAL_CHI_SQUARED
        return Rivals(alike[close], sizes[close], self._unit_sd / np.sqrt(visible[close]))

    def alternatives(self, rivals: Sequence[Rivals]) -> Iterator[Explanation]:
        """With a blunder changed for a rival that leaves another misfit, so that the others need other sizes too."""
        for number, own in enumerate(rivals if len(rivals) > 1 else ()):
            left, pattern = own.faults, self._patterns[:, number]
            while True:
                shared = self._faults[:, left].T @ pattern
                left = left[shared**2 < _PARALLEL * self._visible[left] * (pattern @ pattern)]
                if not len(left):
                    break
                fault, left = int(left[0]), left[1:]
                pattern = -self._system.residuals(self._faults[:, [fault]].toarray()[:, 0])
                other = copy(self)
                other.taken, other._patterns = self.taken.copy(), self._patterns.copy()
                other.taken[number], other._patterns[:, number] = fault, pattern
                other.sizes = np.linalg.lstsq(other._patterns, self._misfit)[0]
                yield other

    def reach(self, rivals: Sequence[Rivals], held: sparse.csc_array, free: Integers) -> Floats:
        """How far each point would move if the blunders were taken out: the most, whichever of `rivals` they are.

        `free` are the points that the unknowns stand for. `held` is what each fault puts into the other points.
        """

        def moves(faults: Integers) -> Floats:
            moved = held[:, faults].toarray()
            moved[free] = self._system.unknowns(self._faults[:, faults].toarray())
            return np.asarray(moved)

        of_taken = moves(np.array(self.taken, dtype=int))
        best = of_taken @ self.sizes
        highest, lowest = best.copy(), best.copy()
        for number, own in enumerate(rivals):
            others, of_others = self._others(number), np.delete(of_taken, number, axis=1)
            fit = np.linalg.solve(others.T @ others, others.T)
            high, low = np.full(len(best), -np.inf), np.full(len(best), np.inf)
            for part in batches(len(own.faults)):
                faults, sizes = own.faults[part], own.sizes[part]
                other_sizes = (fit @ self._misfit)[:, None] - (fit @ self._faults[:, faults]) * sizes
                moved = moves(faults) * sizes + of_others @ other_sizes
                high, low = np.maximum(high, moved.max(axis=1)), np.minimum(low, moved.min(axis=1))
            highest += high - best
            lowest += low - best
        return np.asarray(np.maximum(np.abs(highest), np.abs(lowest)))

    def _others(self, number: int) -> Floats:
        return np.delete(self._patterns, number, axis=1)


def batches(count: int) -> Iterator[slice]:
    return (slice(start, start + _AT_ONCE) for start in range(0, count, _AT_ONCE))
