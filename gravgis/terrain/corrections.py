"""Terrain corrections: exact prisms around the station, then rings of ever coarser blocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats, Integers
from gravgis.core.parallel import in_parallel, runs
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import metres_per_degree
from gravgis.standards.terrain import GRAVITATIONAL_CONSTANT_MGAL
from gravgis.terrain.dem import Dem, Lattice
from gravgis.terrain.prisms import SIDE, add_near_ground, add_ring
from gravgis.terrain.pyramid import Pyramid
from gravgis.terrain.windows import held_open

_GROUP_PIXELS = 512  # stations within such a square share their blocks
_MOST_IN_A_GROUP = 2000
_COLUMNS = ["terrain_mgal", "dem_height_m", "void_share", "outside_share"]


@dataclass(frozen=True)
class TerrainModel:
    dem: Dem
    radius_km: float
    density_kg_m3: float

    def corrections(self, lon_deg: Floats, lat_deg: Floats, progress: Progress) -> pd.DataFrame:
        """For stations that stand on the DEM, whatever their own heights: a misfit must dig no pit.

        A row for each point, NaN where the DEM has no height. The shares are of the circle's area.
        """
        members, groups = [], []
        for lattice, points, lon in self.dem.lattices(lon_deg, lat_deg):
            down, across = (lattice.north - lat_deg[points]) / lattice.step_lat, (lon - lattice.west) / lattice.step_lon
            places = np.column_stack([down, across])
            for group in _groups(places):
                members.append(points[group])
                groups.append((lattice, places[group]))
        work = partial(_summed, Pyramid(self.dem), 1000 * self.radius_km)
        answers = in_parallel(work, groups, progress, Text("Computing terrain corrections", "计算地形改正"))
        rows = np.full((len(lon_deg), len(_COLUMNS)), np.nan)
        for points, answer in zip(members, answers, strict=True):
            rows[points] = answer
        rows[:, 0] *= GRAVITATIONAL_CONSTANT_MGAL * self.density_kg_m3
        return pd.DataFrame(rows, columns=_COLUMNS)


def _groups(places: Floats) -> list[Integers]:
    """Neighbouring groups follow each other, so that the coarse tiles are still at hand."""
    squares = np.column_stack([places // (4 * _GROUP_PIXELS), places // _GROUP_PIXELS])
    order = np.lexsort((places[:, 0], *squares.T[::-1]))
    starts = np.flatnonzero(np.diff(squares[order], axis=0).any(axis=1)) + 1
    return [group[run] for group in np.split(order, starts) for run in runs(len(group), _MOST_IN_A_GROUP)]


def _summed(pyramid: Pyramid, radius_m: float, group: tuple[Lattice, Floats]) -> Floats:
    """For each row and column on the lattice: metres of rock, the DEM's height, and the shares that are lacking."""
    lattice, places = group
    lat_deg = lattice.north - places[:, 0] * lattice.step_lat
    pixels_m = np.column_stack(metres_per_degree(lat_deg)[::-1]) * (lattice.step_lat, lattice.step_lon)
    sums, windows = np.zeros((len(places), 3)), _windows(places)
    with held_open():
        corner, blocks = _blocks(pyramid, lattice, 0, windows)
        heights_m = add_near_ground(blocks, places - corner, windows - corner, pixels_m, radius_m, sums)
        for level in count(1):
            if pixels_m.min() * 2 ** (level - 1) * (SIDE / 2 - 1) > 1.05 * radius_m:
                break
            places, holes, windows = places / 2, windows // 2, _windows(places / 2)
            corner, blocks = _blocks(pyramid, lattice, level, windows)
            rows_deg = lattice.north - (corner[0] + np.arange(blocks.shape[1]) + 0.5) * 2**level * lattice.step_lat
            narrowing = np.cos(np.radians(np.r_[rows_deg, lat_deg]))
            frames = (places - corner, windows - corner, holes - corner)
            add_ring(blocks, *frames, pixels_m * 2**level, narrowing, heights_m, radius_m, sums)
    found = np.column_stack([sums[:, 0], heights_m, sums[:, 1:] / (np.pi * radius_m**2)])
    return np.where(np.isnan(heights_m)[:, None], np.nan, found)


def _windows(places: Floats) -> Integers:
    """The first row and column of each. They are even, so that it is a whole number of the next level's blocks."""
    return np.asarray(2 * np.round(places / 2).astype(np.int64) - SIDE // 2)


def _blocks(pyramid: Pyramid, lattice: Lattice, level: int, windows: Integers) -> tuple[Integers, Floats]:
    corner, end = windows.min(axis=0) - 1, windows.max(axis=0) + SIDE + 1
    return corner, pyramid.blocks(lattice, level, range(corner[0], end[0]), range(corner[1], end[1]))
