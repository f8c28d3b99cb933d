"""The inner loops of collocation. `shape` is the local and regional variances, each followed by √3 over its range."""

from __future__ import annotations

import math

import numpy as np

from gravgis.core.arrays import Floats, Integers
from gravgis.core.compiled import inlined, kernel

Shape = tuple[float, float, float, float]

_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
_LN2 = math.log(2)
_LANES = 64  # systems that are solved side by side, one in each lane of the vector registers


@inlined
def _decay(x: float) -> float:
    """exp(−x) to full precision. The library's own would stop a loop from using vector registers."""
    x = min(x, 700.0)
    halvings = np.int32(x * (1 / _LN2) + 0.5)
    r, t = halvings * _LN2 - x, _TAYLOR
    series = (((((t[0] * r + t[1]) * r + t[2]) * r + t[3]) * r + t[4]) * r + t[5]) * r + t[6]
    series = (((((series * r + t[7]) * r + t[8]) * r + t[9]) * r + t[10]) * r + t[11]) * r + t[12]
    return series * np.int64((1023 - np.int64(halvings)) << 52).view(np.float64)


@inlined
def _covariance(x_km: float, y_km: float, z_km: float, shape: Shape) -> float:
    """Two Matérn functions of ν = 3/2."""
    distance_km = math.sqrt(x_km * x_km + y_km * y_km + z_km * z_km)
    local, regional = distance_km * shape[1], distance_km * shape[3]
    return shape[0] * (1 + local) * _decay(local) + shape[2] * (1 + regional) * _decay(regional)


@kernel
def covariance_matrix(points_km: Floats, others_km: Floats, shape: Shape) -> Floats:
    matrix, others = np.empty((len(points_km), len(others_km))), others_km.T.copy()
    for row in range(len(points_km)):
        x, y, z = points_km[row, 0], points_km[row, 1], points_km[row, 2]
        for n in range(len(others_km)):
            matrix[row, n] = _covariance(others[0, n] - x, others[1, n] - y, others[2, n] - z, shape)
    return matrix


@kernel
def weighted_covariances(sources_km: Floats, weights: Floats, targets_km: Floats, shape: Shape) -> Floats:
    """For a stack of point sets: each target's covariance with the weighted sum of the sources."""
    sums, targets = np.zeros(targets_km.shape[:2]), np.empty((3, targets_km.shape[1]))
    for one in range(len(sums)):
        for n in range(targets.shape[1]):
            for axis in range(3):
                targets[axis, n] = targets_km[one, n, axis]
        for source in range(sources_km.shape[1]):
            x, y, z = sources_km[one, source, 0], sources_km[one, source, 1], sources_km[one, source, 2]
            weight = weights[one, source]
            for n in range(targets.shape[1]):
                sums[one, n] += weight * _covariance(targets[0, n] - x, targets[1, n] - y, targets[2, n] - z, shape)
    return sums


@kernel
def solve_neighbourhoods(
    points_km: Floats, members: Integers, noise_mgal2: Floats, sides: Floats, shape: Shape
) -> tuple[Floats, Floats]:
    """C⁻¹ b and log |C| for each row of `members`, where C is their covariance with `noise_mgal2` on its diagonal.

    `sides` is indexed by side, system and member.
    """
    (systems, size), count = members.shape, len(sides)
    solved, log_determinants = np.empty_like(sides), np.zeros(systems)
    places, noise = np.zeros((size, 3, _LANES)), np.ones((size, _LANES))
    lower, unknowns = np.empty((size * (size + 1) // 2, _LANES)), np.zeros((count, size, _LANES))
    for first in range(0, systems, _LANES):
        lanes = min(_LANES, systems - first)
        for lane in range(lanes):
            for n in range(size):
                noise[n, lane] = noise_mgal2[first + lane, n]
                for axis in range(3):
                    places[n, axis, lane] = points_km[members[first + lane, n], axis]
                for side in range(count):
                    unknowns[side, n, lane] = sides[side, first + lane, n]
        _factorise(places, noise, shape, lower)
        for side in range(count):
            _substitute(lower, unknowns[side])
        for lane in range(lanes):
            product = 1.0
            for n in range(size):
                product *= lower[n * (n + 3) // 2, lane]
                if n % 8 == 7 or n == size - 1:
                    log_determinants[first + lane] -= 2 * math.log(product)
                    product = 1.0
                for side in range(count):
                    solved[side, first + lane, n] = unknowns[side, n, lane]
    return solved, log_determinants


@inlined
def _factorise(places: Floats, noise: Floats, shape: Shape, lower: Floats) -> None:
    """Cholesky's factor, packed row by row, with the reciprocals on its diagonal."""
    lanes = lower.shape[1]
    rest = np.empty(lanes)
    for i in range(len(places)):
        row = i * (i + 1) // 2
        for j in range(i + 1):
            other = j * (j + 1) // 2
            for n in range(lanes):
                x, y = places[i, 0, n] - places[j, 0, n], places[i, 1, n] - places[j, 1, n]
                rest[n] = _covariance(x, y, places[i, 2, n] - places[j, 2, n], shape)
            for k in range(0, j - 1, 2):
                a, b, c, d = row + k, other + k, row + k + 1, other + k + 1
                for n in range(lanes):
                    rest[n] -= lower[a, n] * lower[b, n] + lower[c, n] * lower[d, n]
            if j % 2:
                for n in range(lanes):
                    rest[n] -= lower[row + j - 1, n] * lower[other + j - 1, n]
            if j < i:
                for n in range(lanes):
                    rest[n] *= lower[other + j, n]
            else:  # only rounding can make the signal's remaining variance negative
                for n in range(lanes):
                    rest[n] = 1 / math.sqrt(max(rest[n], 0.0) + noise[i, n])
            for n in range(lanes):
                lower[row + j, n] = rest[n]


@inlined
def _substitute(lower: Floats, unknowns: Floats) -> None:
    size, lanes = unknowns.shape
    rest = np.empty(lanes)
    for step in range(2 * size):  # forwards, then backwards
        i = step if step < size else 2 * size - 1 - step
        for n in range(lanes):
            rest[n] = unknowns[i, n]
        for k in range(i) if step < size else range(i + 1, size):
            entry = max(i, k) * (max(i, k) + 1) // 2 + min(i, k)
            for n in range(lanes):
                rest[n] -= lower[entry, n] * unknowns[k, n]
        for n in range(lanes):
            unknowns[i, n] = rest[n] * lower[i * (i + 3) // 2, n]
