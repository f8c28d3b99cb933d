"""A DEM in blocks of 1, 2, 4, … pixels, read a tile at a time."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np
from rasterio.fill import fillnodata

from gravgis.core.arrays import Flags, Floats
from gravgis.core.compiled import kernel
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.terrain.dem import Dem, Lattice

_TILE_BLOCKS = 128
_MOST_SAMPLES_A_SIDE = 8
_CACHED_TILES = 48  # for each level, or the many fine ones would drive out the costly coarse ones
_WIDEST_FILL_KM = 1.0


class Pyramid:
    """The sea is at 0. Rows and columns count from the lattice's origin, and may be negative."""

    def __init__(self, dem: Dem) -> None:
        self._dem = dem
        self._tiles = cache(lambda level: lru_cache(_CACHED_TILES)(self._read_tile))

    def __reduce__(self) -> tuple[type[Pyramid], tuple[Dem]]:
        return Pyramid, (self._dem,)

    def blocks(self, lattice: Lattice, level: int, rows: range, columns: range) -> Floats:
        """Layers of the mean height, its spread, and the shares that are known, void and outside the DEM.

        Rows run from north to south. Voids that were filled count as known too.
        """
        window = np.empty((5, len(rows), len(columns)), dtype=np.float32)
        for down, from_rows, to_rows in _pieces(rows):
            for across, from_columns, to_columns in _pieces(columns):
                tile = self._tiles(level)(lattice, level, down, across)
                window[:, to_rows, to_columns] = tile[:, from_rows, from_columns]
        return window

    def _read_tile(self, lattice: Lattice, level: int, down: int, across: int) -> Floats:
        samples = min(2**level, _MOST_SAMPLES_A_SIDE)
        side = _TILE_BLOCKS * samples
        # Whole pixels apart, and on their centres.
        stride = 2**level // samples
        lon = lattice.west + ((across * side + np.arange(side)) * stride + stride // 2 + 0.5) * lattice.step_lon
        lat = lattice.north - ((down * side + np.arange(side)) * stride + stride // 2 + 0.5) * lattice.step_lat
        # A projected or coarser file's pixels would make terraces on this lattice, which matter only close by.
        patch = self._dem.at_crossings(lon, lat, lattice.step_lon * stride, lattice.step_lat * stride, level == 0)
        height_m = patch.with_sea_at(0)
        void = np.isnan(height_m)
        if void.any():
            void &= self._dem.spans(lon, lat)
        reach = _WIDEST_FILL_KM / (patch.step_lat * KM_PER_DEGREE)
        if void.any() and reach >= 1:
            filled = fillnodata(height_m.copy(), (~np.isnan(height_m)).astype(np.uint8), reach)
            height_m[void] = filled[void]
        return _block_statistics(height_m, void, samples)


@kernel
def _block_statistics(height_m: Floats, void: Flags, samples: int) -> Floats:
    tile = np.empty((5, _TILE_BLOCKS, _TILE_BLOCKS), dtype=np.float32)
    for row in range(_TILE_BLOCKS):
        for column in range(_TILE_BLOCKS):
            total_m = square_m2 = known = voids = outside = 0.0
            for down in range(row * samples, (row + 1) * samples):
                for across in range(column * samples, (column + 1) * samples):
                    value_m = np.float64(height_m[down, across])
                    voids += void[down, across]
                    if np.isnan(value_m):
                        outside += not void[down, across]
                    else:
                        total_m, square_m2, known = total_m + value_m, square_m2 + value_m**2, known + 1
            mean_m = total_m / max(known, 1.0)
            tile[0, row, column] = mean_m
            tile[1, row, column] = np.sqrt(max(square_m2 / max(known, 1.0) - mean_m**2, 0.0))
            tile[2, row, column], tile[3, row, column] = known / samples**2, voids / samples**2
            tile[4, row, column] = outside / samples**2
    return tile


def _pieces(span: range) -> list[tuple[int, slice, slice]]:
    """Along one axis: each tile that the span meets, its part of the tile, and that part's place in the span."""
    pieces = []
    for tile in range(span.start // _TILE_BLOCKS, (span.stop - 1) // _TILE_BLOCKS + 1):
        origin = tile * _TILE_BLOCKS
        first, last = max(span.start, origin), min(span.stop, origin + _TILE_BLOCKS)
        pieces.append((tile, slice(first - origin, last - origin), slice(first - span.start, last - span.start)))
    return pieces
