"""Relief and mean height per cell."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.compiled import kernel
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.terrain.dem import Dem, Patch

_LEAST_OVERLAP = 1e-3  # of a pixel; less is rounding in the file's georeferencing


@dataclass(frozen=True, eq=False)
class Relief:
    """One value for each cell. Heights are those of its land, NaN where it has none."""

    coverage: Floats  # the share of the cell that is not void
    land_fraction: Floats
    lowest_m: Floats
    highest_m: Floats
    mean_height_m: Floats

    @classmethod
    def unknown(cls, cells: int) -> Relief:
        return cls(np.zeros(cells), np.zeros(cells), *(np.full(cells, np.nan) for _ in range(3)))

    @property
    def relief_m(self) -> Floats:
        """ΔH of GB/T 17944-2018 eq. 1."""
        return self.highest_m - self.lowest_m

    @property
    def mean_surface_m(self) -> Floats:
        """The mean height of the covered part, with the sea at 0."""
        covered = np.where(self.coverage > 0, self.coverage, np.nan)
        surface: Floats = np.nan_to_num(self.mean_height_m) * self.land_fraction / covered
        return surface

    def fill(self, numbers: Integers, part: Relief) -> None:
        for field in fields(self):
            getattr(self, field.name)[numbers] = getattr(part, field.name)


def measure_relief(dem: Dem, grid: CellGrid, wanted: Flags, progress: Progress) -> Relief:
    relief = Relief.unknown(len(grid))
    for numbers, part in dem.map_tiles(_of_tile, grid, wanted, progress, Text("Reading the DEM", "读取 DEM")):
        relief.fill(numbers, part)
    return relief


def _of_tile(tile: CellGrid, numbers: Integers, patch: Patch) -> tuple[Integers, Relief]:
    return numbers, relief_in_patch(patch, patch.with_sea_at(np.nan), tile)


def overlaps(pixel_edges: Floats, cell_edges: Floats) -> list[tuple[slice, Floats]]:
    """Along one axis, for each cell: the pixels that reach into it, and the share of the cell that each takes."""
    step = pixel_edges[1] - pixel_edges[0]
    edges = (cell_edges - pixel_edges[0]) / step
    spans = []
    for start, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        slack = _LEAST_OVERLAP * min(1.0, end - start)
        first, stop = int(start + slack), int(np.ceil(end - slack))
        inside = np.diff(np.clip(np.arange(first, stop + 1), start, end))
        spans.append((slice(first, stop), inside / inside.sum()))
    return spans


def relief_in_patch(patch: Patch, land_m: Floats, grid: CellGrid) -> Relief:
    """Every pixel that reaches into a cell counts for its extremes, and by its area there for its mean."""
    (rows, down), (columns, across) = (
        _packed(overlaps(*edges))
        for edges in ((patch.lat_edges_deg, grid.lat_edges_deg), (patch.lon_edges_deg, grid.lon_edges_deg))
    )
    shrink = np.cos(np.radians(patch.lat_edges_deg[1:] + patch.step_lat / 2))
    down *= shrink.take(rows[:, :1] + np.arange(down.shape[1]), mode="clip")
    down /= down.sum(axis=1, keepdims=True)
    coverage, land, total_m, lowest_m, highest_m = _summarise(patch.height_m, land_m, rows, down, columns, across)
    unless_sea = np.where(land > 0, 1, np.nan)
    return Relief(
        coverage.round(9), land.round(9), lowest_m * unless_sea, highest_m * unless_sea, total_m / (land * unless_sea)
    )


def _packed(spans: list[tuple[slice, Floats]]) -> tuple[Integers, Floats]:
    """Each span's first and last-plus-one pixel, and the shares padded with zeros."""
    shares = np.zeros((len(spans), max(len(some) for _, some in spans)))
    for row, (_, some) in zip(shares, spans, strict=True):
        row[: len(some)] = some
    return np.array([(pixels.start, pixels.stop) for pixels, _ in spans]), shares


@kernel
def _summarise(
    height_m: Floats, land_m: Floats, rows: Integers, down: Floats, columns: Integers, across: Floats
) -> Floats:
    """For each cell: the shares covered and on land, the sum of heights by share, and the extremes."""
    cells, width = np.zeros((5, len(rows) * len(columns))), land_m.shape[1]
    for band in range(len(rows)):
        covered, land, total_m = np.zeros(width), np.zeros(width), np.zeros(width)
        lowest_m, highest_m = np.full(width, np.inf, np.float32), np.full(width, -np.inf, np.float32)
        for row in range(rows[band, 0], rows[band, 1]):
            share, surface, ground = down[band, row - rows[band, 0]], height_m[row], land_m[row]
            for n in range(width):
                value_m = ground[n]
                covered[n] += 0.0 if np.isnan(surface[n]) else share
                land[n] += 0.0 if np.isnan(value_m) else share
                total_m[n] += 0.0 if np.isnan(value_m) else share * value_m
                lowest_m[n] = value_m if value_m < lowest_m[n] else lowest_m[n]
                highest_m[n] = value_m if value_m > highest_m[n] else highest_m[n]
        for column in range(len(columns)):
            cell = cells[:, band * len(columns) + column]
            cell[3], cell[4] = np.inf, -np.inf
            for n in range(columns[column, 0], columns[column, 1]):
                share = across[column, n - columns[column, 0]]
                cell[0], cell[1] = cell[0] + share * covered[n], cell[1] + share * land[n]
                cell[2], cell[3] = cell[2] + share * total_m[n], min(cell[3], lowest_m[n])
                cell[4] = max(cell[4], highest_m[n])
    return cells
