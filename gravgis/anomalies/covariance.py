"""The covariance of an anomaly field, and its fit to the stations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from gravgis.arrays import Floats, Integers

_GROUP_SIZE = 32
_GROUPS_PER_LEVEL = 96
_THINNING = 6
_LEAST_NUGGET_MGAL2 = 1e-4  # no meter does better than 0.01 mGal


@dataclass(frozen=True)
class Covariance:
    """Two Matérn (ν = 3/2) fields, local and regional, and a nugget for noise and the very local."""

    local_mgal2: float
    local_km: float
    regional_mgal2: float
    regional_km: float
    nugget_mgal2: float

    def __call__(self, distance_km: Floats) -> Floats:
        """The covariance of the signal, without the nugget."""
        local = _matern(distance_km, self.local_km)
        local *= self.local_mgal2
        local += self.regional_mgal2 * _matern(distance_km, self.regional_km)
        return local


def _matern(distance_km: Floats, range_km: float) -> Floats:
    scaled = distance_km * (-np.sqrt(3) / range_km)
    correlation: Floats = np.exp(scaled)
    correlation *= 1 - scaled
    return correlation


def distances_km(points_km: Floats, others_km: Floats) -> Floats:
    """Between all pairs, for stacks of point sets. Each set is centred first, to keep its digits."""
    origin = points_km[..., :1, :]
    points_km, others_km = points_km - origin, others_km - origin
    squared = points_km @ (-2 * others_km.swapaxes(-1, -2))
    squared += (points_km**2).sum(axis=-1)[..., :, None]
    squared += (others_km**2).sum(axis=-1)[..., None, :]
    distances: Floats = np.sqrt(np.maximum(squared, 0, out=squared), out=squared)
    return distances


def fit_covariance(points_km: Floats, values_mgal: Floats) -> Covariance:
    """Restricted maximum likelihood over groups of neighbouring stations, each with its own mean.

    The ranges are bounded by the groups' own sizes: beyond those the data say nothing, and a free
    fit drifts off to a singular model.
    """
    groups = _groups(points_km)
    distances = distances_km(points_km[groups], points_km[groups])
    values = values_mgal[groups] - values_mgal[groups].mean(axis=1, keepdims=True)
    sides = np.stack([values, np.ones_like(values)], axis=-1)
    spacing = max(float(np.median(np.sort(distances, axis=-1)[:, :, 1], axis=1).min()), 1e-3)
    extent = max(float(distances.max()), 10 * spacing)
    freedom = groups.size - len(groups)

    def model(logs: Floats, scale: float) -> Covariance:
        local_km, regional_km, local_share, nugget_share = np.exp(logs).tolist()
        return Covariance(scale * local_share, local_km, scale, regional_km, scale * nugget_share)

    def profile(logs: Floats) -> tuple[float, float]:
        """The overall variance that suits these shapes best, and −2 log likelihood for each observation."""
        shape = model(logs, 1.0)
        lower = np.linalg.cholesky(shape(distances) + shape.nugget_mgal2 * np.eye(groups.shape[1]))
        white = _forward_substitute(lower, sides)
        products = white.swapaxes(1, 2) @ white
        squares = products[:, 0, 0] - products[:, 0, 1] ** 2 / products[:, 1, 1]
        scale = max(float(squares.sum()) / freedom, 1e-12)
        determinants = 2 * np.log(np.diagonal(lower, axis1=1, axis2=2)).sum() + np.log(products[:, 1, 1]).sum()
        return scale, float(np.log(scale) + determinants / freedom)

    bounds = np.log([(spacing / 2, extent), (2 * spacing, 3 * extent), (1e-6, 1e2), (1e-8, 1e2)])
    middle = np.sqrt(spacing * extent)
    starts = [
        (min(3 * spacing, middle), extent / 2, 0.03, 1e-3),
        (spacing, max(middle, 2 * spacing), 0.1, 1e-2),
    ]
    fits = (
        minimize(
            lambda logs: profile(logs)[1],
            np.log(start),
            method="L-BFGS-B",
            bounds=bounds,
            options={"eps": 1e-4, "ftol": 1e-5, "maxiter": 40},
        )
        for start in starts
    )
    best = min(fits, key=lambda fit: fit.fun).x
    fitted = model(best, profile(best)[0])
    return Covariance(**vars(fitted) | {"nugget_mgal2": max(fitted.nugget_mgal2, _LEAST_NUGGET_MGAL2)})


def _forward_substitute(lower: Floats, sides: Floats) -> Floats:
    """L⁻¹ b for a stack of small systems, which SciPy would solve one at a time."""
    solved = np.empty_like(sides)
    for row in range(lower.shape[1]):
        known = (lower[:, row, None, :row] @ solved[:, :row])[:, 0]
        solved[:, row] = (sides[:, row] - known) / lower[:, row, row, None]
    return solved


def _groups(points_km: Floats) -> Integers:
    """Neighbourhoods among all stations, then among ever fewer, so that every distance is seen."""
    shuffled = np.random.default_rng(0).permutation(len(points_km))
    size = min(_GROUP_SIZE, len(shuffled))
    groups = []
    count, most = len(shuffled), _GROUPS_PER_LEVEL
    while count >= size:
        members = shuffled[:count]
        seeds = members[: min(most, -(-2 * count // size))]
        groups.append(members[KDTree(points_km[members], balanced_tree=False).query(points_km[seeds], size)[1]])
        count, most = count // _THINNING, _GROUPS_PER_LEVEL // 4
    return np.vstack(groups)
