"""Terrain corrections: exact prisms around the station, then rings of ever coarser blocks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from gravgis.arrays import Floats
from gravgis.geodesy.ellipsoid import metres_per_degree
from gravgis.progress import Progress
from gravgis.standards.terrain import GRAVITATIONAL_CONSTANT_MGAL
from gravgis.terrain.dem import Dem, Lattice
from gravgis.terrain.prisms import columns_m, drop_m, prisms_m
from gravgis.terrain.pyramid import Blocks, Pyramid
from gravgis.text import Text

_HALF_WINDOW = 20  # blocks from the station to where the next coarser ones take over
_GROUP_DEG = 0.1  # stations this close share their tiles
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
        pyramid, rows = Pyramid(self.dem), np.full((len(lon_deg), len(_COLUMNS)), np.nan)
        for done, point in enumerate(np.lexsort((lon_deg, lat_deg // _GROUP_DEG))):
            if done % 50 == 0:
                progress(done / len(rows), Text("Computing terrain corrections", "计算地形改正"))
            lon, lat = float(lon_deg[point]), float(lat_deg[point])
            if lattice := self.dem.lattice_at(lon, lat):
                rows[point] = _Surroundings(pyramid, lattice, lon, lat, 1000 * self.radius_km).summed()
        rows[:, 0] *= GRAVITATIONAL_CONSTANT_MGAL * self.density_kg_m3
        return pd.DataFrame(rows, columns=_COLUMNS)


class _Surroundings:
    """The ground around one station. `row` and `column` are its place on the lattice, in pixels."""

    def __init__(self, pyramid: Pyramid, lattice: Lattice, lon_deg: float, lat_deg: float, radius_m: float) -> None:
        self.pyramid, self.lattice, self.lat_deg, self.radius_m = pyramid, lattice, lat_deg, radius_m
        self.row = (lattice.north - lat_deg) / lattice.step_lat
        self.column = (lon_deg - lattice.west) / lattice.step_lon
        east_m, north_m = metres_per_degree(lat_deg)
        self.pixel_m = (east_m * lattice.step_lon, north_m * lattice.step_lat)

    def summed(self) -> Floats:
        """Metres of rock, the DEM's height, and the shares of voids and of what lies beyond the DEM."""
        rows, columns = self._window(0)
        height_m, sums = self._near(rows, columns)
        if math.isnan(height_m):
            return np.full(len(_COLUMNS), np.nan)
        for level in count(1):
            if self._reach_m(level - 1, rows, columns) > 1.05 * self.radius_m:
                break
            inner, (rows, columns) = (rows, columns), self._window(level)
            sums += self._ring(level, rows, columns, inner, height_m)
        return np.array([sums[0], height_m, *sums[1:] / (np.pi * self.radius_m**2)])

    def _window(self, level: int) -> tuple[range, range]:
        """Even at both ends, so that it is a whole number of the next level's blocks."""
        rows, columns = (2 * round(place / 2 ** (level + 1)) for place in (self.row, self.column))
        return range(rows - _HALF_WINDOW, rows + _HALF_WINDOW), range(columns - _HALF_WINDOW, columns + _HALF_WINDOW)

    def _reach_m(self, level: int, rows: range, columns: range) -> float:
        return float(min(self.pixel_m) * 2**level * (min(len(rows), len(columns)) / 2 - 1))

    def _near(self, rows: range, columns: range) -> tuple[float, Floats]:
        """Prisms on pixels moved to centre on the station, so that it never stands at the foot of a step."""
        wide = self.pyramid.blocks(
            self.lattice, 0, range(rows.start - 1, rows.stop + 1), range(columns.start - 1, columns.stop + 1)
        )
        (down, row_edges), (across, column_edges) = _centred(self.row, rows), _centred(self.column, columns)
        layers = np.array(wide._replace(mean_m=wide.mean_m * wide.known))
        layers = layers[:, :-1] * (1 - down) + layers[:, 1:] * down
        blocks = Blocks(*(layers[:, :, :-1] * (1 - across) + layers[:, :, 1:] * across))
        heights_m = blocks.mean_m / np.maximum(blocks.known, 1e-9)
        own = tuple(int(np.searchsorted(edges, 0)) - 1 for edges in (row_edges, column_edges))
        if blocks.known[own] < 0.2:
            return math.nan, np.zeros(3)
        east_m, south_m = column_edges * self.pixel_m[0], row_edges * self.pixel_m[1]
        distance_m = np.hypot((east_m[1:] + east_m[:-1]) / 2, (south_m[1:, None] + south_m[:-1, None]) / 2)
        effects_m = prisms_m(east_m, south_m, heights_m - heights_m[own], drop_m(distance_m))
        area_m2 = np.diff(south_m)[:, None] * np.diff(east_m)
        return float(heights_m[own]), self._within_radius(effects_m, area_m2, blocks, distance_m, 0)

    def _ring(self, level: int, rows: range, columns: range, inner: tuple[range, range], height_m: float) -> Floats:
        blocks, size = self.pyramid.blocks(self.lattice, level, rows, columns), 2**level
        down = (np.arange(rows.start, rows.stop)[:, None] + 0.5) * size - self.row
        across = (np.arange(columns.start, columns.stop) + 0.5) * size - self.column
        # Meridians converge: each row has its own width.
        shrink = np.cos(np.radians(self.lat_deg - down * self.lattice.step_lat)) / math.cos(math.radians(self.lat_deg))
        distance_m = np.hypot(across * self.pixel_m[0] * np.sqrt(np.abs(shrink)), down * self.pixel_m[1])
        hole = tuple(
            slice(span.start // 2 - outer.start, span.stop // 2 - outer.start)
            for span, outer in zip(inner, (rows, columns), strict=True)
        )
        distance_m[hole] = 10 * self.radius_m + size * max(self.pixel_m)
        sides_m = (size * self.pixel_m[0], size * self.pixel_m[1])
        effects_m = columns_m(distance_m, sides_m, blocks.mean_m - height_m, blocks.spread_m) * shrink
        return self._within_radius(effects_m, sides_m[0] * sides_m[1] * shrink, blocks, distance_m, level)

    def _within_radius(
        self, effects_m: Floats, area_m2: Floats, blocks: Blocks, distance_m: Floats, level: int
    ) -> Floats:
        inside = np.clip((self.radius_m - distance_m) / (2**level * np.mean(self.pixel_m)) + 0.5, 0, 1)
        parts = (effects_m * blocks.known, area_m2 * blocks.void, area_m2 * blocks.outside)
        return np.array([(part * inside).sum() for part in parts])


def _centred(place: float, span: range) -> tuple[float, Floats]:
    """Along one axis: the weight of the next pixel, and the moved pixels' edges from the station, cut to the span."""
    shift = (place - 0.5) % 1
    edges = np.arange(span.start - 1, span.stop + 1) + shift
    return shift, np.clip(edges, span.start, span.stop) - place
