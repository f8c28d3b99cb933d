"""The area-weighted mean of a field over graticule cells, with the error of that mean."""

from __future__ import annotations

import math
from functools import lru_cache, partial

import numpy as np

from gravgis.anomalies.collocation import RUN, Observations, Weights, solve_weights
from gravgis.anomalies.covariance import Covariance
from gravgis.core.arrays import Floats, Integers
from gravgis.core.parallel import in_parallel, runs
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.standards.terrain import BASIC_CELL_ARCMIN

_NODES_A_SIDE = 6
_MOST_NODES_A_SIDE = 36
_BINS_A_SIDE = 4
_MOST_PARTS = 12
_LARGE_CELLS_A_TASK = 32


def block_weights(
    observations: Observations, model: Covariance, grid: CellGrid, cells: Integers, progress: Progress
) -> tuple[Observations, list[Weights]]:
    """The observations after binning, and their weights for one run of the cells after another.

    A cell larger than 5′ is the mean of its 5′ parts, each from its own neighbours. Their errors are
    correlated, so the variance is that of the combined weights, not a sum over the parts.
    """
    parts, observations = _parts_a_side(grid), binned(observations, grid)
    west, south = (corner[cells] for corner in grid.corners_deg())
    tasks = [(west[run], south[run]) for run in runs(len(cells), RUN if parts == 1 else _LARGE_CELLS_A_TASK)]
    work = partial(_weights_of_run, observations.indexed(), model, grid.cell_deg, parts)
    answers = in_parallel(work, tasks, progress, Text("Predicting cell means", "推估格网平均值"))
    return observations, [weights for some in answers for weights in some]


def binned(observations: Observations, grid: CellGrid) -> Observations:
    part_deg = grid.cell_deg / _parts_a_side(grid)
    return observations.merged(bins_of(observations.points_km, part_deg / _BINS_A_SIDE))


def _parts_a_side(grid: CellGrid) -> int:
    return min(math.ceil(grid.cell_arcmin / BASIC_CELL_ARCMIN), _MOST_PARTS)


def _weights_of_run(
    observations: Observations, model: Covariance, size_deg: float, parts: int, corners: tuple[Floats, Floats]
) -> list[Weights]:
    if parts == 1:
        return [_small_cell_weights(observations, model, *corners, size_deg)]
    return [
        _large_cell_weights(observations, model, west, south, size_deg, parts)
        for west, south in np.column_stack(corners)[..., None]
    ]


def bins_of(points_km: Floats, size_deg: float) -> Integers:
    """Crowded stations are averaged in small bins, so that a cell's neighbours reach all around it."""
    x, y, z = points_km.T.copy()
    lon = np.degrees(np.arctan2(y, x))
    column = np.floor((lon + 360 * (lon < 0)) / size_deg + 1e-6).astype(np.int64)
    row = np.floor((np.degrees(np.arctan2(z, np.sqrt(x**2 + y**2))) + 90) / size_deg + 1e-6).astype(np.int64)
    return np.asarray(row * (column.max() + 1) + column)


def cell_nodes(west: Floats, south: Floats, size_deg: float, side: int) -> tuple[Floats, Floats]:
    """Evenly spaced points in each cell, and the share of its area that each stands for."""
    along = (np.arange(side) + 0.5) / side * size_deg
    lon, lat = west[:, None, None] + along, south[:, None, None] + along[:, None]
    shares = np.cos(np.radians(lat[..., 0])).repeat(side, axis=1)
    return sphere_points_km(lon, lat).reshape(-1, side**2, 3), shares / shares.sum(axis=1, keepdims=True)


def _own_variance_mgal2(model: Covariance, south: Floats, size_deg: float, side: int) -> Floats:
    """The variance of a cell's true mean, which depends on its latitude alone."""
    latitudes, which = np.unique(south, return_inverse=True)
    nodes, shares = cell_nodes(np.zeros(len(latitudes)), latitudes, size_deg, side)
    return np.asarray((shares * model.with_sums(nodes, shares, nodes)).sum(axis=1)[which])


def _small_cell_weights(
    observations: Observations, model: Covariance, west: Floats, south: Floats, size_deg: float
) -> Weights:
    nodes, shares = cell_nodes(west, south, size_deg, _NODES_A_SIDE)
    members = observations.nearest(nodes.mean(axis=1))
    towards = model.with_sums(nodes, shares, observations.points_km.take(members, axis=0))
    own_mgal2 = _own_variance_mgal2(model, south, size_deg, _NODES_A_SIDE)
    return solve_weights(observations, model, members, towards, own_mgal2)


def _large_cell_weights(
    observations: Observations, model: Covariance, west: Floats, south: Floats, size_deg: float, parts: int
) -> Weights:
    """For one cell."""
    along = np.arange(parts) * size_deg / parts
    small = _small_cell_weights(
        observations, model, west + np.tile(along, parts), south + np.repeat(along, parts), size_deg / parts
    )
    part_shares = cell_nodes(west, south, size_deg, parts)[1][0]
    members, which = np.unique(small.members, return_inverse=True)
    weights = np.bincount(which.ravel(), (small.weights * part_shares[:, None]).ravel()).astype(float)
    side = min(parts * _NODES_A_SIDE, _MOST_NODES_A_SIDE)
    nodes, shares = cell_nodes(west, south, size_deg, side)
    towards = model.with_sums(nodes, shares, observations.points_km[None, members])[0]
    own_mgal2 = _cached_own_variance_mgal2(model, float(south[0]), size_deg, side)
    variance = own_mgal2 - 2 * weights @ towards + weights @ observations.covariances(model, members) @ weights
    roughness = np.average(small.roughness, weights=small.model_variance_mgal2 + 1e-12)
    return Weights(members[None], weights[None], np.array([max(variance, 0.0)]), np.array([roughness]))


@lru_cache(maxsize=4)
def _cached_own_variance_mgal2(model: Covariance, south: float, size_deg: float, side: int) -> float:
    return float(_own_variance_mgal2(model, np.array([south]), size_deg, side)[0])
