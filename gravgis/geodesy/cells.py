"""Cells on the graticule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from gravgis.core.arrays import Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.limits import MOST_GRID_CELLS
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import quadrangle_area_km2

# Bounds typed as 103.0833 mean 103°05′: an overhang this small (about 10 m) adds no row of cells.
_SNAP_DEG = 1e-4


class Bounds(NamedTuple):
    """West, south, east and north in degrees. East exceeds 180 where an area crosses that meridian."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon_deg: Floats, lat_deg: Floats) -> Bounds:
        """The box of some points, across 180° where that is the shorter way."""
        signed, eastward = (lon_deg + 180) % 360 - 180, lon_deg % 360
        lon = eastward if np.ptp(eastward) < np.ptp(signed) - 1e-6 else signed
        return cls(float(lon.min()), float(lat_deg.min()), float(lon.max()), float(lat_deg.max()))

    def unwrap(self, lon_deg: Floats) -> Floats:
        """Longitudes moved by whole turns to lie nearest to this box."""
        return lon_deg - 360 * np.round((lon_deg - (self.west + self.east) / 2) / 360)

    def __str__(self) -> str:
        return ",".join(f"{edge:.4f}".rstrip("0").rstrip(".") for edge in self)


@dataclass(frozen=True)
class CellGrid:
    """A block of square graticule cells, numbered row by row from the north-west, like a raster.

    Its corner is kept in whole cells from Greenwich and the equator, so edges never drift. A cell
    owns its western and southern edges.
    """

    cell_arcmin: float
    west_index: int
    south_index: int
    columns: int
    rows: int

    @classmethod
    def covering(cls, bounds: Bounds, cell_arcmin: float, slack_deg: float = _SNAP_DEG) -> CellGrid:
        """Every cell that the bounds reach into by more than the slack."""
        per_degree = 60 / cell_arcmin
        west = math.floor((bounds.west + slack_deg) * per_degree)
        south = math.floor((bounds.south + slack_deg) * per_degree)
        columns = max(1, math.ceil((bounds.east - slack_deg) * per_degree) - west)
        rows = max(1, math.ceil((bounds.north - slack_deg) * per_degree) - south)
        if columns * rows > MOST_GRID_CELLS:
            raise InputError(
                Text(
                    f"the area holds {columns * rows:,} cells of {cell_arcmin:g}′, and the most is "
                    f"{MOST_GRID_CELLS:,}. Check `cell` and `bounds`.",
                    f"测区含 {columns * rows:,} 个 {cell_arcmin:g}′ 格网，上限为 {MOST_GRID_CELLS:,}。"
                    "请检查 `cell` 和 `bounds`。",
                )
            )
        return cls(cell_arcmin, west, south, columns, rows)

    @classmethod
    def holding(cls, lon_deg: Floats, lat_deg: Floats, cell_arcmin: float) -> CellGrid:
        """The smallest block that has a cell for every point."""
        west, south, east, north = Bounds.around(lon_deg, lat_deg)
        return cls.covering(Bounds(west, south, east + 1e-8, north + 1e-8), cell_arcmin, slack_deg=1e-10)

    def __len__(self) -> int:
        return self.rows * self.columns

    @property
    def cell_deg(self) -> float:
        return self.cell_arcmin / 60

    @property
    def lon_edges_deg(self) -> Floats:
        return (self.west_index + np.arange(self.columns + 1)) * self.cell_arcmin / 60

    @property
    def lat_edges_deg(self) -> Floats:
        """From north to south."""
        return (self.south_index + np.arange(self.rows, -1, -1)) * self.cell_arcmin / 60

    @property
    def bounds(self) -> Bounds:
        lon, lat = self.lon_edges_deg, self.lat_edges_deg
        return Bounds(float(lon[0]), float(lat[-1]), float(lon[-1]), float(lat[0]))

    def corners_deg(self) -> tuple[Floats, Floats]:
        """Longitude and latitude of each cell's south-west corner."""
        return np.tile(self.lon_edges_deg[:-1], self.rows), np.repeat(self.lat_edges_deg[1:], self.columns)

    def centres_deg(self) -> tuple[Floats, Floats]:
        west, south = self.corners_deg()
        return west + self.cell_deg / 2, south + self.cell_deg / 2

    def areas_km2(self) -> Floats:
        edges = self.lat_edges_deg
        return np.repeat(quadrangle_area_km2(edges[1:], edges[:-1], self.cell_deg), self.columns)

    def polygons(self) -> Any:
        """One shapely box per cell."""
        east = np.tile(self.lon_edges_deg[1:], self.rows)
        north = np.repeat(self.lat_edges_deg[:-1], self.columns)
        return shapely.box(*self.corners_deg(), east, north)

    def ids(self) -> list[str]:
        """Names from the south-west corner in degrees and minutes, such as N3005E10330."""
        lons = [_angle_name((lon + 180) % 360 - 180, "EW", 3) for lon in self.lon_edges_deg[:-1]]
        return [lat + lon for lat in (_angle_name(a, "NS", 2) for a in self.lat_edges_deg[1:]) for lon in lons]

    def locate(self, lon_deg: Floats, lat_deg: Floats) -> Integers:
        """The number of the cell that holds each point, or -1."""
        column = np.floor(self.bounds.unwrap(lon_deg) / self.cell_deg + 1e-9) - self.west_index
        row = self.rows - 1 - (np.floor(lat_deg / self.cell_deg + 1e-9) - self.south_index)
        inside = (column >= 0) & (column < self.columns) & (row >= 0) & (row < self.rows)
        return np.where(inside, row * self.columns + column, -1).astype(np.int64)

    def block(self, row: int, column: int, rows: int = 1, columns: int = 1) -> CellGrid:
        """A part of this grid, cut off at its southern and eastern edges."""
        rows, columns = min(rows, self.rows - row), min(columns, self.columns - column)
        south = self.south_index + self.rows - row - rows
        return CellGrid(self.cell_arcmin, self.west_index + column, south, columns, rows)

    def tiles(self, side: int) -> Iterator[tuple[CellGrid, Integers]]:
        """Blocks of at most `side` cells each way, each with its cells' numbers in this grid."""
        for row in range(0, self.rows, side):
            for column in range(0, self.columns, side):
                tile = self.block(row, column, side, side)
                rows, columns = row + np.arange(tile.rows), column + np.arange(tile.columns)
                yield tile, (rows[:, None] * self.columns + columns).ravel()

    def split(self, parts: int) -> CellGrid:
        """The same area in cells `parts` times smaller each way."""
        return CellGrid(
            self.cell_arcmin / parts,
            self.west_index * parts,
            self.south_index * parts,
            self.columns * parts,
            self.rows * parts,
        )

    def gather(self, values: Any, parts: int) -> Any:
        """Values of `split(parts)`, rearranged into one row for each of this grid's cells."""
        blocks = np.asarray(values).reshape(self.rows, parts, self.columns, parts)
        return blocks.transpose(0, 2, 1, 3).reshape(len(self), parts * parts)


def _angle_name(angle_deg: float, hemispheres: str, digits: int) -> str:
    minutes, seconds = divmod(round(abs(angle_deg) * 3600), 60)
    name = f"{hemispheres[int(angle_deg < -1e-9)]}{minutes // 60:0{digits}d}{minutes % 60:02d}"
    return f"{name}{seconds:02d}" if seconds else name
