"""A DEM in blocks of 1, 2, 4, … pixels, read a tile at a time."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rasterio.fill import fillnodata

from gravgis.arrays import Flags, Floats
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.terrain.dem import Dem, Lattice

_TILE_BLOCKS = 128
_MOST_SAMPLES_A_SIDE = 8
_CACHED_TILES = 160
_WIDEST_FILL_KM = 1.0


class Blocks(NamedTuple):
    """Rows from north to south. The last three are shares of a block; voids that were filled count as `known` too."""

    mean_m: Floats
    spread_m: Floats
    known: Floats
    void: Floats
    outside: Floats


class Pyramid:
    """The sea is at 0. Rows and columns count from the lattice's origin, and may be negative."""

    def __init__(self, dem: Dem) -> None:
        self._dem = dem
        self._tile = lru_cache(_CACHED_TILES)(self._read_tile)

    def blocks(self, lattice: Lattice, level: int, rows: range, columns: range) -> Blocks:
        window = np.empty((len(Blocks._fields), len(rows), len(columns)))
        for down, from_rows, to_rows in _pieces(rows):
            for across, from_columns, to_columns in _pieces(columns):
                window[:, to_rows, to_columns] = self._tile(lattice, level, down, across)[:, from_rows, from_columns]
        return Blocks(*window)

    def _read_tile(self, lattice: Lattice, level: int, down: int, across: int) -> Floats:
        samples = min(2**level, _MOST_SAMPLES_A_SIDE)
        side = _TILE_BLOCKS * samples
        # Whole pixels apart, and on their centres.
        stride = 2**level // samples
        lon = lattice.west + ((across * side + np.arange(side)) * stride + stride // 2 + 0.5) * lattice.step_lon
        lat = lattice.north - ((down * side + np.arange(side)) * stride + stride // 2 + 0.5) * lattice.step_lat
        # A projected or coarser file's pixels would make terraces on this lattice, which matter only close by.
        patch = self._dem.at_crossings(lon, lat, lattice.step_lon * stride, lattice.step_lat * stride, level == 0)
        height_m = np.where(patch.sea(), np.float32(0), patch.height_m)
        outside = np.isnan(height_m) & ~self._dem.spans(lon, lat)
        void = np.isnan(height_m) & ~outside
        reach = _WIDEST_FILL_KM / (patch.step_lat * KM_PER_DEGREE)
        if void.any() and reach >= 1:
            filled = fillnodata(height_m.copy(), (~np.isnan(height_m)).astype(np.uint8), reach)
            height_m[void] = filled[void]

        def block_means(values: Floats | Flags) -> Floats:
            by_rows = values.reshape(_TILE_BLOCKS, samples, side).sum(axis=1, dtype=float)
            return np.asarray(by_rows.reshape(_TILE_BLOCKS, _TILE_BLOCKS, samples).sum(axis=2) / samples**2)

        known, height_m = block_means(~np.isnan(height_m)), np.nan_to_num(height_m).astype(float)
        mean_m, square_m2 = (block_means(power) / np.maximum(known, 1e-9) for power in (height_m, height_m**2))
        spread_m = np.sqrt(np.maximum(square_m2 - mean_m**2, 0))
        return np.array([mean_m, spread_m, known, block_means(void), block_means(outside)], dtype=np.float32)


def _pieces(span: range) -> list[tuple[int, slice, slice]]:
    """Along one axis: each tile that the span meets, its part of the tile, and that part's place in the span."""
    pieces = []
    for tile in range(span.start // _TILE_BLOCKS, (span.stop - 1) // _TILE_BLOCKS + 1):
        origin = tile * _TILE_BLOCKS
        first, last = max(span.start, origin), min(span.stop, origin + _TILE_BLOCKS)
        pieces.append((tile, slice(first - origin, last - origin), slice(first - span.start, last - span.start)))
    return pieces
