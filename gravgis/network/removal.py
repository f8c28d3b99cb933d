"""A few faults taken out of a solved system, as further unknowns that border its normal matrix."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Flags, Floats

_LEAST_PIVOT = 1e-3  # a fault whose size is 30 times less certain than one observation does not show


@dataclass(frozen=True, eq=False)
class FaultColumns:
    """What each fault of size 1 adds to the rows, and its size and error as the search found them."""

    columns: Floats
    sizes: Floats
    size_sds: Floats

    @classmethod
    def none(cls, rows: int) -> FaultColumns:
        return cls(np.zeros((rows, 0)), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Removal:
    """`moves` and `patterns` are what each fault of size 1 adds to the unknowns, and leaves unexplained."""

    faults: FaultColumns
    moves: Floats
    patterns: Floats
    sizes: Floats
    cofactors: Floats  # of the sizes
    freedom: int  # that they cost
    redundancy_numbers: Floats  # what each row loses of its own
    residuals_mgal: Floats  # without the faults


def remove(faults: FaultColumns, system: LeastSquares, residuals_mgal: Floats, unit_sd_mgal: float) -> Removal:
    moves, patterns = _effects(faults, system)
    weighted = patterns * system.weights[:, None]
    sizes, cofactors, shows = _solve(
        weighted.T @ patterns, -weighted.T @ residuals_mgal, faults.sizes, faults.size_sds / unit_sd_mgal
    )
    lost = (weighted @ cofactors * patterns).sum(axis=1)
    return Removal(faults, moves, patterns, sizes, cofactors, int(shows.sum()), lost, residuals_mgal + patterns @ sizes)


def exchanges(
    removal: Removal, place: int, rivals: FaultColumns, system: LeastSquares, unit_sd_mgal: float
) -> Iterator[tuple[Floats, Floats]]:
    """With each rival in turn at that place among the faults: all their sizes, and what they add to the unknowns."""
    moves, patterns = _effects(rivals, system)
    misfit = removal.patterns @ removal.sizes - removal.residuals_mgal
    theirs, own = removal.patterns.T * system.weights, patterns.T * system.weights
    normal, right, shared = theirs @ removal.patterns, theirs @ misfit, own @ removal.patterns
    found, found_sds = removal.faults.sizes.copy(), removal.faults.size_sds.copy()
    for rival, pattern in enumerate(patterns.T):
        normal[place, :] = normal[:, place] = shared[rival]
        normal[place, place], right[place] = own[rival] @ pattern, own[rival] @ misfit
        found[place], found_sds[place] = rivals.sizes[rival], rivals.size_sds[rival]
        sizes = _solve(normal, right, found, found_sds / unit_sd_mgal)[0]
        yield sizes, removal.moves @ sizes + (moves[:, rival] - removal.moves[:, place]) * sizes[place]


def _effects(faults: FaultColumns, system: LeastSquares) -> tuple[Floats, Floats]:
    moves = system.unknowns(faults.columns) if len(faults.sizes) else np.zeros((system.design.shape[1], 0))
    return moves, faults.columns - system.design @ moves


def _solve(normal: Floats, right: Floats, found: Floats, found_sds: Floats) -> tuple[Floats, Floats, Flags]:
    """The sizes, their cofactors, and which faults show. One that does not keeps the size that the search found.

    The search knows the meter's usual drift, and so sees a tare that its line's own drift has swallowed.
    """
    left, priors = normal.copy(), np.zeros(len(right))
    for place in range(len(right)):
        if left[place, place] < _LEAST_PIVOT:
            priors[place] = found_sds[place] ** -2
        left -= np.outer(left[place], left[place]) / (left[place, place] + priors[place])
    cofactors = np.linalg.inv(normal + np.diag(priors))
    return cofactors @ (right + priors * found), cofactors, priors == 0
