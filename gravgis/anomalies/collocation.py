"""Least-squares collocation from the nearest stations, with an unknown local mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gravgis.anomalies.covariance import Covariance
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.parallel import in_parallel, runs
from gravgis.core.progress import silent
from gravgis.core.text import Text

NEIGHBOURS = 32
RUN = 4096  # predictions in one task

_STAGE = Text("Predicting", "推估")
# The fitted covariance counts for this many stations against a neighbourhood's own roughness.
PRIOR_STATIONS = 6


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

    def __getitem__(self, kept: Flags) -> Observations:
        return Observations(*(vars(self)[name][kept] for name in self.__match_args__))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points_km, 16, compact_nodes=False, balanced_tree=False)

    def nearest(self, points_km: Floats, most: int = NEIGHBOURS) -> Integers:
        return np.asarray(self.tree.query(points_km, np.arange(1, min(most, len(self)) + 1))[1])

    def merged(self, bins: Integers) -> Observations:
        """One observation for each bin, at the centre of its stations."""
        bins = pd.factorize(bins, sort=True)[0]
        count = np.bincount(bins).astype(float)

        def mean(values: Floats) -> Floats:
            return np.asarray(np.bincount(bins, values) / count)

        points_km = np.column_stack([mean(axis) for axis in self.points_km.T])
        return Observations(
            points_km, mean(self.values_mgal), mean(self.height_m), mean(self.noise_mgal2) / count, count
        )

    def indexed(self) -> Observations:
        """With the tree built, which each worker would otherwise do for itself."""
        _ = self.tree
        return self

    def with_values(self, values_mgal: Floats) -> Observations:
        other = replace(self, values_mgal=values_mgal)
        vars(other)["tree"] = self.tree
        return other

    def covariances(self, model: Covariance, members: Integers) -> Floats:
        """Signal and noise among these observations."""
        return model.between(self.points_km[members], self.points_km[members]) + np.diag(self._noise(model, members))

    def solve(self, model: Covariance, members: Integers, *sides: Floats) -> Floats:
        """C⁻¹ b for each side b, which has a row for each row of `members`."""
        return model.solve(self.points_km, members, self._noise(model, members), np.stack(sides))[0]

    def _noise(self, model: Covariance, members: Integers) -> Floats:
        return np.asarray(np.maximum(model.nugget_mgal2 / self.count[members], self.noise_mgal2[members]))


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

    def greatest_shift_mgal(self, errors_mgal: Floats) -> Floats:
        """Of each target, if the observations are wrong by so much, each in the worst direction."""
        return np.asarray((np.abs(self.weights) * errors_mgal[self.members]).sum(axis=1))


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
    simple, of_mean, of_values = observations.solve(model, members, towards, np.ones_like(towards), values)
    precision = of_mean.sum(axis=1)
    shortfall = 1 - simple.sum(axis=1)
    variance = own_mgal2 - (simple * towards).sum(axis=1) + shortfall**2 / precision
    scatter = (values * of_values).sum(axis=1) - of_values.sum(axis=1) ** 2 / precision
    # The mean of the variance's posterior, as in a Student prediction.
    roughness = (PRIOR_STATIONS + scatter) / (PRIOR_STATIONS + members.shape[1] - 3)
    return Weights(members, simple + of_mean * (shortfall / precision)[:, None], np.maximum(variance, 0), roughness)


def predict_points(observations: Observations, model: Covariance, points_km: Floats) -> Estimate:
    """What a station at each point would read, so the variance includes the nugget."""
    tasks = [points_km[run] for run in runs(len(points_km), RUN)]
    return Estimate.joined(in_parallel(partial(_at_points, observations, model), tasks, silent, _STAGE))


def greatest_shifts_mgal(
    observations: Observations, model: Covariance, points_km: Floats, errors_mgal: Floats
) -> Floats:
    """How far such errors of the observations can move the prediction at each point."""
    parts = (points_km[run] for run in runs(len(points_km), RUN))
    weights = (_point_weights(observations, model, part, observations.nearest(part)) for part in parts)
    return np.concatenate([[], *(part.greatest_shift_mgal(errors_mgal) for part in weights)])


def leave_one_out(
    observations: Observations, model: Covariance, chosen: Integers, neighbours: int = NEIGHBOURS
) -> Estimate:
    """Each chosen observation, predicted from the others."""
    tasks = [chosen[run] for run in runs(len(chosen), RUN)]
    return Estimate.joined(in_parallel(partial(_left_out, observations, model, neighbours), tasks, silent, _STAGE))


def _at_points(observations: Observations, model: Covariance, points_km: Floats) -> Estimate:
    return _point_weights(observations, model, points_km, observations.nearest(points_km)).apply(observations)


def _left_out(observations: Observations, model: Covariance, neighbours: int, chosen: Integers) -> Estimate:
    points_km = observations.points_km[chosen]
    members = observations.nearest(points_km, neighbours + 1)
    # Among stations at one place, the chosen one may come later than first, or not at all.
    others = np.where(members[:, 1:] == chosen[:, None], members[:, :1], members[:, 1:])
    return _point_weights(observations, model, points_km, others).apply(observations)


def _point_weights(observations: Observations, model: Covariance, points_km: Floats, members: Integers) -> Weights:
    own_mgal2 = model.local_mgal2 + model.regional_mgal2 + model.nugget_mgal2
    towards = model.with_sums(
        points_km[:, None], np.ones((len(members), 1)), observations.points_km.take(members, axis=0)
    )
    return solve_weights(observations, model, members, towards, own_mgal2)
