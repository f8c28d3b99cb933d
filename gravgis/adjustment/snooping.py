"""The search for blunders, for networks of any kind: which single fault best explains the residuals?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats, Integers

_FALSE_ALARM_RATE = 0.01  # for the whole search
_PRIOR_FREEDOM = 3.0  # what the usual precision counts for beside the network's own
RIVAL_CHI_SQUARED = 6.0  # a fault that explains this much less is still a twentieth as likely
LEAST_VISIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Blunder:
    """`faults` are the best explanation and then its rivals, each with the size that it would need."""

    faults: Integers
    sizes: Floats
    size_sd: float
    statistic: float
    unknowns: Floats  # with this blunder and all before it taken out
    others_chi_squared: Floats  # likewise, of the other faults that have its penalty


@dataclass(frozen=True)
class Precision:
    """Of an observation of unit weight: what is usual, the best that is believed, and the worst that is permitted."""

    usual: float
    best: float
    permitted: float

    def estimate(self, squares: float, freedom: float) -> float:
        """From a network's sum of squared residuals, drawn towards the usual."""
        return max(math.sqrt((squares + _PRIOR_FREEDOM * self.usual**2) / (freedom + _PRIOR_FREEDOM)), self.best)


def critical_chi_squared(tests: int) -> float:
    """What the best of so many faults must explain, to be significant."""
    return float(stats.norm.isf(_FALSE_ALARM_RATE / 2 / tests) ** 2)


def snoop(
    design: sparse.csr_array,
    observed: Floats,
    faults: sparse.csc_array,
    penalties: Floats,
    redundancy: float,
    precision: Precision,
    least: int,
    most: int,
) -> Iterator[Blunder]:
    """Blunders in order of significance, each looked for with those before it taken out (Baarda's w-test).

    Rows have unit weight. Each column of `faults` is what one fault of size 1 adds to the observations,
    and its `penalties` entry, in χ², is how much less likely such a fault is beforehand. The first
    `least` blunders are given even if they are not significant.
    """
    seen_by_unknowns = (faults.T @ design).tocsr()
    system = LeastSquares(design, np.ones(len(observed)), also=seen_by_unknowns)
    squares = np.asarray(faults.multiply(faults).sum(axis=0)).ravel()
    visible = squares - system.cofactors_of(seen_by_unknowns)
    misfit = -system.residuals(observed)
    taken: list[int] = []
    patterns: list[Floats] = []
    for found in range(most):
        testable = visible > LEAST_VISIBLE * np.maximum(squares, 1)
        if not testable.any():
            return
        sizes = np.where(testable, faults.T @ misfit / np.where(testable, visible, 1), 0.0)
        explained = sizes**2 * visible
        freedom = max(redundancy - found - 1, 0.0)
        left = max(float(misfit @ misfit - explained.max()), 0.0)
        # Several blunders at once inflate the estimate, and would hide each other behind it.
        unit_sd = min(precision.estimate(left, freedom), precision.permitted)
        chi_squared = explained / unit_sd**2
        if found >= least and chi_squared.max() < critical_chi_squared(int(testable.sum())):
            return
        score = np.where(testable, chi_squared - penalties, -np.inf)
        best = int(score.argmax())
        pattern = -system.residuals(faults[:, [best]].toarray()[:, 0])
        pattern -= sum((earlier @ pattern) * earlier for earlier in patterns)
        pattern /= np.linalg.norm(pattern)
        shared = faults.T @ pattern
        close = testable & (chi_squared > chi_squared[best] - RIVAL_CHI_SQUARED) & (shared**2 > 0.5 * visible)
        rivals = np.flatnonzero(close & (np.arange(len(score)) != best))
        ranked = np.concatenate([[best], rivals[np.argsort(-score[rivals], kind="stable")]])

        taken.append(best)
        patterns.append(pattern)
        size_sd = unit_sd / math.sqrt(visible[best])
        misfit = misfit - (pattern @ misfit) * pattern
        visible = visible - shared**2
        basis, columns = np.array(patterns), faults[:, taken]
        together = np.linalg.solve(basis @ columns, basis @ observed)
        unknowns = system.unknowns(observed - columns @ together)
        alike = (visible > LEAST_VISIBLE * np.maximum(squares, 1)) & (penalties == penalties[best])
        others = (faults.T @ misfit)[alike] ** 2 / visible[alike] / unit_sd**2
        yield Blunder(ranked, sizes[ranked], size_sd, math.sqrt(chi_squared[best]), unknowns, others)
