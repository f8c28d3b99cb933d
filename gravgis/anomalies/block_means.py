"""The area-weighted mean of a field over graticule cells, with the error of that mean."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gravgis.anomalies.collocation import CHUNK, Estimate, Observations, Weights, solve_weights
from gravgis.anomalies.covariance import Covariance, distances_km
from gravgis.arrays import Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.progress import Progress
from gravgis.standards.terrain import BASIC_CELL_ARCMIN
from gravgis.text import Text

_NODES_A_SIDE = 6
_MOST_NODES_A_SIDE = 36
_BINS_A_SIDE = 4
_MOST_PARTS = 12


def block_means(
    observations: Observations, model: Covariance, grid: CellGrid, cells: Integers, progress: Progress
) -> Estimate:
    """The mean over each of `cells`."""
    merged, weights = block_weights(observations, model, grid, cells, progress)
    return Estimate.joined([part.apply(merged) for part in weights])


def block_weights(
    observations: Observations, model: Covariance, grid: CellGrid, cells: Integers, progress: Progress
) -> tuple[Observations, list[Weights]]:
    """The observations after binning, and their weights for one run of the cells after another.

    A cell larger than 5′ is the mean of its 5′ parts, each from its own neighbours. Their errors are
    correlated, so the variance is that of the combined weights, not a sum over the parts.
    """
    parts = min(math.ceil(grid.cell_arcmin / BASIC_CELL_ARCMIN), _MOST_PARTS)
    part_deg = grid.cell_deg / parts
    observations = observations.merged(bins_of(observations.points_km, part_deg / _BINS_A_SIDE))
    west, south = (corner[cells] for corner in grid.corners_deg())
    runs = []
    step = CHUNK if parts == 1 else 1
    for start in range(0, len(cells), step):
        progress(start / len(cells), Text("Predicting cell means", "推估格网平均值"))
        some = slice(start, start + step)
        if parts == 1:
            weights = _small_cell_weights(observations, model, west[some], south[some], part_deg)
        else:
            weights = _large_cell_weights(observations, model, west[some], south[some], grid.cell_deg, parts)
        runs.append(weights)
    return observations, runs


def bins_of(points_km: Floats, size_deg: float) -> Integers:
    """Crowded stations are averaged in small bins, so that a cell's neighbours reach all around it."""
    x, y, z = points_km.T
    column = np.floor(np.degrees(np.arctan2(y, x)) % 360 / size_deg + 1e-6).astype(np.int64)
    row = np.floor((np.degrees(np.arctan2(z, np.hypot(x, y))) + 90) / size_deg + 1e-6).astype(np.int64)
    return np.asarray(row * (column.max() + 1) + column)


def cell_nodes(west: Floats, south: Floats, size_deg: float, side: int) -> tuple[Floats, Floats]:
    """Evenly spaced points in each cell, and the share of its area that each stands for."""
    along = (np.arange(side) + 0.5) / side * size_deg
    lon, lat = west[:, None] + np.tile(along, side), south[:, None] + np.repeat(along, side)
    shares = np.cos(np.radians(lat))
    return sphere_points_km(lon, lat), shares / shares.sum(axis=1, keepdims=True)


def _own_variance_mgal2(model: Covariance, south: Floats, size_deg: float, side: int) -> Floats:
    """The variance of a cell's true mean, which depends on its latitude alone."""
    latitudes, which = np.unique(south, return_inverse=True)
    nodes, shares = cell_nodes(np.zeros(len(latitudes)), latitudes, size_deg, side)
    return np.asarray((shares[:, None] @ model(distances_km(nodes, nodes)) @ shares[..., None])[which, 0, 0])


def _small_cell_weights(
    observations: Observations, model: Covariance, west: Floats, south: Floats, size_deg: float
) -> Weights:
    nodes, shares = cell_nodes(west, south, size_deg, _NODES_A_SIDE)
    members = observations.nearest(nodes.mean(axis=1))
    towards = (shares[:, None] @ model(distances_km(nodes, observations.points_km[members])))[:, 0]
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
    towards = shares[0] @ model(distances_km(nodes[0], observations.points_km[members]))
    own_mgal2 = _cached_own_variance_mgal2(model, float(south[0]), size_deg, side)
    variance = own_mgal2 - 2 * weights @ towards + weights @ observations.covariances(model, members) @ weights
    roughness = np.average(small.roughness, weights=small.model_variance_mgal2 + 1e-12)
    return Weights(members[None], weights[None], np.array([max(variance, 0.0)]), np.array([roughness]))


@lru_cache(maxsize=4)
def _cached_own_variance_mgal2(model: Covariance, south: float, size_deg: float, side: int) -> float:
    return float(_own_variance_mgal2(model, np.array([south]), size_deg, side)[0])
