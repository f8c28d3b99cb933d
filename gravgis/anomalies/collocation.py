"""Least-squares collocation from the nearest stations, with an unknown local mean."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from gravgis.anomalies.covariance import Covariance, distances_km
from gravgis.arrays import Floats, Integers

NEIGHBOURS = 32
CHUNK = 512  # systems solved at once

# The fitted covariance counts for this many stations against a neighbourhood's own roughness.
_PRIOR_STATIONS = 6


@dataclass(frozen=True, eq=False)
class Observations:
    """Each may be the mean of `count` stations; `noise_mgal2` is the stated variance of that mean."""

    points_km: Floats
    values_mgal: Floats
    height_m: Floats
    noise_mgal2: Floats
    count: Floats

    def __len__(self) -> int:
        return len(self.values_mgal)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points_km, balanced_tree=False)

    def nearest(self, points_km: Floats, most: int = NEIGHBOURS) -> Integers:
        return np.asarray(self.tree.query(points_km, np.arange(1, min(most, len(self)) + 1))[1])

    def merged(self, bins: Integers) -> Observations:
        """One observation for each bin, at the centre of its stations."""
        _, bins = np.unique(bins, return_inverse=True)
        count = np.bincount(bins).astype(float)

        def mean(values: Floats) -> Floats:
            return np.asarray(np.bincount(bins, values) / count)

        points_km = np.column_stack([mean(axis) for axis in self.points_km.T])
        return Observations(
            points_km, mean(self.values_mgal), mean(self.height_m), mean(self.noise_mgal2) / count, count
        )

    def covariances(self, model: Covariance, members: Integers) -> Floats:
        """Signal and noise among these observations, for one set of them or a stack of sets."""
        matrix = model(distances_km(self.points_km[members], self.points_km[members]))
        diagonal = np.arange(members.shape[-1])
        matrix[..., diagonal, diagonal] += np.maximum(
            model.nugget_mgal2 / self.count[members], self.noise_mgal2[members]
        )
        return matrix


@dataclass(frozen=True, eq=False)
class Estimate:
    """`height_m` is the stations' heights under the same weights: the height that the estimate has seen."""

    value_mgal: Floats
    variance_mgal2: Floats
    height_m: Floats

    @classmethod
    def joined(cls, parts: list[Estimate]) -> Estimate:
        return cls(*(np.concatenate([[], *(vars(part)[name] for part in parts)]) for name in cls.__match_args__))


@dataclass(frozen=True, eq=False)
class Weights:
    """A row of `weights` over `members` for each target.

    `roughness` is how far those members' scatter exceeds the model's: the factor for the variance.
    """

    members: Integers
    weights: Floats
    model_variance_mgal2: Floats
    roughness: Floats

    def apply(self, observations: Observations) -> Estimate:
        return Estimate(
            (self.weights * observations.values_mgal[self.members]).sum(axis=1),
            self.model_variance_mgal2 * self.roughness,
            (self.weights * observations.height_m[self.members]).sum(axis=1),
        )


def solve_weights(
    observations: Observations,
    model: Covariance,
    members: Integers,
    towards: Floats,
    own_mgal2: Floats | float,
) -> Weights:
    """The best weights that sum to one.

    `towards` is each member's covariance with the target, and `own_mgal2` the target's variance.
    """
    values = observations.values_mgal[members]
    values = values - values.mean(axis=1, keepdims=True)
    sides = np.stack([towards, np.ones_like(towards), values], axis=-1)
    simple, of_mean, of_values = np.moveaxis(np.linalg.solve(observations.covariances(model, members), sides), -1, 0)
    precision = of_mean.sum(axis=1)
    shortfall = 1 - simple.sum(axis=1)
    variance = own_mgal2 - (simple * towards).sum(axis=1) + shortfall**2 / precision
    scatter = (values * of_values).sum(axis=1) - of_values.sum(axis=1) ** 2 / precision
    # The mean of the variance's posterior, as in a Student prediction.
    roughness = (_PRIOR_STATIONS + scatter) / (_PRIOR_STATIONS + members.shape[1] - 3)
    return Weights(members, simple + of_mean * (shortfall / precision)[:, None], np.maximum(variance, 0), roughness)


def predict_points(observations: Observations, model: Covariance, points_km: Floats) -> Estimate:
    """What a station at each point would read, so the variance includes the nugget."""
    return _predict(observations, model, points_km, observations.nearest(points_km))


def leave_one_out(observations: Observations, model: Covariance, chosen: Integers) -> Estimate:
    """Each chosen observation, predicted from the others."""
    points_km = observations.points_km[chosen]
    members = observations.nearest(points_km, NEIGHBOURS + 1)
    own_last = np.argsort(members == chosen[:, None], axis=1, kind="stable")
    return _predict(observations, model, points_km, np.take_along_axis(members, own_last, axis=1)[:, :-1])


def _predict(observations: Observations, model: Covariance, points_km: Floats, members: Integers) -> Estimate:
    own_mgal2 = model.local_mgal2 + model.regional_mgal2 + model.nugget_mgal2
    parts = []
    for start in range(0, len(points_km), CHUNK):
        some = slice(start, start + CHUNK)
        towards = model(distances_km(points_km[some, None], observations.points_km[members[some]]))[:, 0]
        parts.append(solve_weights(observations, model, members[some], towards, own_mgal2).apply(observations))
    return Estimate.joined(parts)
