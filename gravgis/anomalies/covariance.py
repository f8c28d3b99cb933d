"""The covariance of an anomaly field, and its fit to the stations."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gravgis.anomalies import kernels
from gravgis.core.arrays import Floats, Integers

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

    def between(self, points_km: Floats, others_km: Floats) -> Floats:
        """The signal's covariance, without the nugget, for all pairs."""
        return kernels.covariance_matrix(_plain(points_km), _plain(others_km), self._shape)

    def with_sums(self, sources_km: Floats, weights: Floats, targets_km: Floats) -> Floats:
        """For stacks of point sets: each target's covariance with the weighted sum of its set's sources."""
        return kernels.weighted_covariances(_plain(sources_km), _plain(weights), _plain(targets_km), self._shape)

    def solve(self, points_km: Floats, members: Integers, noise_mgal2: Floats, sides: Floats) -> tuple[Floats, Floats]:
        """C⁻¹ b for each of `sides`, and log |C|, where C is the signal and noise among each row of `members`."""
        arrays = _plain(points_km), np.require(members, np.int64, ["C", "W"]), _plain(noise_mgal2), _plain(sides)
        return kernels.solve_neighbourhoods(*arrays, self._shape)

    @property
    def _shape(self) -> kernels.Shape:
        root = math.sqrt(3)
        return float(self.local_mgal2), root / self.local_km, float(self.regional_mgal2), root / self.regional_km


def _plain(values: Floats) -> Floats:
    """A kernel would be compiled again for any other kind of array."""
    return np.require(values, float, ["C", "W"])


def fit_covariance(tree: KDTree, values_mgal: Floats) -> Covariance:
    """Restricted maximum likelihood over groups of neighbouring stations, each with its own mean.

    The ranges are bounded by the groups' own sizes: beyond those the data say nothing, and a free
    fit drifts off to a singular model.
    """
    points_km, groups = tree.data, _groups(tree)
    distances = np.array([cdist(points_km[group], points_km[group]) for group in groups])
    values = values_mgal[groups] - values_mgal[groups].mean(axis=1, keepdims=True)
    sides = np.stack([values, np.ones_like(values)])
    spacing = max(float(np.median(np.sort(distances, axis=-1)[:, :, 1], axis=1).min()), 1e-3)
    extent = max(float(distances.max()), 10 * spacing)
    freedom = groups.size - len(groups)

    def model(logs: Floats, scale: float) -> Covariance:
        local_km, regional_km, local_share, nugget_share = np.exp(logs).tolist()
        return Covariance(scale * local_share, local_km, scale, regional_km, scale * nugget_share)

    def profile(logs: Floats) -> tuple[float, float]:
        """The overall variance that suits these shapes best, and −2 log likelihood for each observation."""
        shape = model(logs, 1.0)
        (of_values, of_mean), logarithms = shape.solve(
            points_km, groups, np.full(groups.shape, shape.nugget_mgal2), sides
        )
        precision = of_mean.sum(axis=1)
        squares = (values * of_values).sum(axis=1) - of_values.sum(axis=1) ** 2 / precision
        scale = max(float(squares.sum()) / freedom, 1e-12)
        determinants = logarithms.sum() + np.log(precision).sum()
        return scale, float(np.log(scale) + determinants / freedom)

    bounds = np.log([(spacing / 2, extent), (2 * spacing, 3 * extent), (1e-6, 1e2), (1e-8, 1e2)])
    middle = np.sqrt(spacing * extent)
    starts = [
        (min(3 * spacing, middle), extent / 2, 0.03, 1e-3),
        (spacing, max(middle, 2 * spacing), 0.1, 1e-2),
    ]
    settings = {"method": "L-BFGS-B", "bounds": bounds, "options": {"eps": 1e-4, "ftol": 1e-5, "maxiter": 40}}
    with ThreadPoolExecutor(len(starts)) as pool:
        fits = pool.map(lambda start: minimize(lambda logs: profile(logs)[1], np.log(start), **settings), starts)
        best = min(fits, key=lambda fit: fit.fun).x
    fitted = model(best, profile(best)[0])
    return Covariance(**vars(fitted) | {"nugget_mgal2": max(fitted.nugget_mgal2, _LEAST_NUGGET_MGAL2)})


def _groups(tree: KDTree) -> Integers:
    """Neighbourhoods among all stations, then among ever fewer, so that every distance is seen."""
    points_km = tree.data
    shuffled = np.random.default_rng(0).permutation(len(points_km))
    size = min(_GROUP_SIZE, len(shuffled))
    groups: list[Integers] = []
    count, most = len(shuffled), _GROUPS_PER_LEVEL
    while count >= size:
        members = shuffled[:count]
        seeds = members[: min(most, -(-2 * count // size))]
        if groups:
            groups.append(members[KDTree(points_km[members], balanced_tree=False).query(points_km[seeds], size)[1]])
        else:
            groups.append(tree.query(points_km[seeds], size)[1])
        count, most = count // _THINNING, _GROUPS_PER_LEVEL // 4
    return np.vstack(groups)
