"""A synthetic mountain front, and the gravity field that follows from it."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, signal, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve_triangular

from gravgis.core.arrays import Floats, Integers

GRAVITATION_MGAL = 6.6743e-11 * 1e5
DENSITY_KG_M3 = 2670.0

_STEPS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]


def smooth_noise(random: np.random.Generator, shape: tuple[int, ...], pixels: float) -> Floats:
    """Noise of unit variance that is smooth over so many pixels."""
    spectrum = ndimage.fourier_gaussian(np.fft.fft2(random.standard_normal(shape)), pixels)
    noise: Floats = np.fft.ifft2(spectrum).real
    return noise / float(noise.std())


def eroded_terrain_m(random: np.random.Generator, shape: tuple[int, int], pixel_m: float) -> Floats:
    """Rivers in balance with an uplift that grows to the north-west: slope falls with the area drained."""
    down, across = np.meshgrid(np.linspace(0, 1, shape[0]), np.linspace(0, 1, shape[1]), indexing="ij")
    inland = 1 - 0.72 * across - 0.28 * down + 0.03 * smooth_noise(random, shape, 40)
    steepness = np.interp(inland, [0.25, 0.42, 0.58, 0.8, 1.0], [0.004, 0.09, 0.22, 0.42, 0.55])
    steepness *= np.exp(0.12 * smooth_noise(random, shape, 12))
    outlet = (across == 1) | ((down == 1) & (across > 0.35))
    resistance = np.exp(sum(0.55 * smooth_noise(random, shape, pixels) for pixels in (1, 3, 9, 27)))
    height_m = _cost_from_outlets(np.asarray(resistance), outlet)
    for _ in range(25):
        receiver, length = _steepest_descent(height_m, outlet, random)
        upstream_first = np.argsort(-height_m.ravel(), kind="stable")
        flow = _flow_matrix(receiver, upstream_first)
        drained, rise = np.empty(receiver.size), np.empty(receiver.size)
        drained[upstream_first] = spsolve_triangular(flow, np.ones(receiver.size), lower=True)
        step_m = steepness.ravel() * (1 + drained / 4) ** -0.42 * length * pixel_m
        rise[upstream_first] = spsolve_triangular(flow.T.tocsr(), step_m[upstream_first], lower=False)
        height_m = rise.reshape(shape)
    return np.asarray(np.round(460 + ndimage.gaussian_filter(height_m, 0.8)))


def _cost_from_outlets(resistance: Floats, outlet: Floats) -> Floats:
    """A first surface with no pits."""
    numbers = np.arange(resistance.size).reshape(resistance.shape)
    starts = np.concatenate([numbers[:-1].ravel(), numbers[:, :-1].ravel()])
    ends = np.concatenate([numbers[1:].ravel(), numbers[:, 1:].ravel()])
    graph = sparse.csr_matrix((resistance.ravel()[starts], (starts, ends)), (numbers.size, numbers.size))
    cost = csgraph.dijkstra(graph, directed=False, indices=np.flatnonzero(outlet), min_only=True)
    return np.asarray(cost.reshape(resistance.shape))


def _steepest_descent(height_m: Floats, outlet: Floats, random: np.random.Generator) -> tuple[Integers, Floats]:
    """Each pixel's receiver and its distance. Chance keeps the rivers off the grid's eight directions."""
    rows, columns = height_m.shape
    padded = np.pad(height_m, 1, constant_values=np.inf)
    lengths = np.array([np.hypot(*step) for step in _STEPS])
    drops = np.array([height_m - padded[1 + d : 1 + d + rows, 1 + a : 1 + a + columns] for d, a in _STEPS])
    best = (drops / lengths[:, None, None] * random.uniform(0.5, 1, drops.shape)).argmax(axis=0).ravel()
    offsets = np.array([down * columns + across for down, across in _STEPS])
    flows = ~outlet.astype(bool).ravel()
    return np.arange(height_m.size) + offsets[best] * flows, lengths[best] * flows


def _flow_matrix(receiver: Integers, upstream_first: Integers) -> sparse.csr_array:
    rank = np.argsort(upstream_first)
    donors = np.flatnonzero(receiver != np.arange(receiver.size))
    inflow = sparse.csr_array((np.ones(len(donors)), (rank[receiver[donors]], rank[donors])), (rank.size, rank.size))
    return sparse.eye_array(rank.size, format="csr") - inflow


def free_air_field_mgal(random: np.random.Generator, height_m: Floats, pixel_m: float) -> Floats:
    """On the ground: the terrain's pull, its isostatic root at 35 km, and buried bodies."""
    plate_mgal = 2 * np.pi * GRAVITATION_MGAL * DENSITY_KG_M3 * height_m
    padded = np.pad(plate_mgal, 400, mode="edge")
    wavenumber = 2 * np.pi * np.hypot(np.fft.fftfreq(padded.shape[0])[:, None], np.fft.rfftfreq(padded.shape[1]))
    root_mgal = np.fft.irfft2(np.fft.rfft2(padded) * np.exp(-wavenumber * 35_000 / pixel_m), padded.shape)
    bodies_mgal = sum(
        size * smooth_noise(random, height_m.shape, km * 1000 / pixel_m) for size, km in ((9, 14), (2, 4))
    )
    return np.asarray(
        plate_mgal - _terrain_correction_mgal(height_m, pixel_m) - root_mgal[400:-400, 400:-400] + bodies_mgal
    )


def _terrain_correction_mgal(height_m: Floats, pixel_m: float) -> Floats:
    """Moritz's linear approximation, Gρ/2 ∫ (H − Hp)² / r³, to 20 km."""
    reach = round(20_000 / pixel_m)
    distance_m = pixel_m * np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1])
    kernel = np.where((distance_m > 0) & (distance_m <= 20_000), pixel_m**2 / np.maximum(distance_m, 1) ** 3, 0)
    padded = np.pad(height_m, reach, mode="reflect")
    first, second = (signal.fftconvolve(padded**power, kernel, "valid") for power in (1, 2))
    return np.asarray(
        GRAVITATION_MGAL * DENSITY_KG_M3 / 2 * (second - 2 * height_m * first + height_m**2 * kernel.sum())
    )
