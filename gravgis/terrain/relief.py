"""Relief and mean height per cell."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from gravgis.arrays import Flags, Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.progress import Progress
from gravgis.terrain.dem import Dem, Patch
from gravgis.text import Text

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
    for tile, numbers, patch in dem.tiles(grid, wanted):
        progress(numbers[0] / len(grid), Text("Reading the DEM", "读取 DEM"))
        relief.fill(numbers, relief_in_patch(patch, land_heights_m(patch), tile))
    return relief


def land_heights_m(patch: Patch) -> Floats:
    """The patch's heights with NaN at sea."""
    sea = patch.sea()
    return np.where(sea, np.float32(np.nan), patch.height_m) if sea.any() else patch.height_m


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
    columns = overlaps(patch.lon_edges_deg, grid.lon_edges_deg)
    across = np.zeros((land_m.shape[1], grid.columns))
    for number, (pixels, shares) in enumerate(columns):
        across[pixels, number] = shares
    shrink = np.cos(np.radians(patch.lat_edges_deg[1:] + patch.step_lat / 2))
    relief = Relief.unknown(len(grid))
    for row, (pixels, shares) in enumerate(overlaps(patch.lat_edges_deg, grid.lat_edges_deg)):
        down = shares * shrink[pixels] / (shares @ shrink[pixels])
        band = land_m[pixels]
        on_land = ~np.isnan(band)
        land_fraction = down @ on_land @ across
        lowest, highest = np.fmin.reduce(band), np.fmax.reduce(band)
        part = Relief(
            coverage=(down @ ~np.isnan(patch.height_m[pixels]) @ across).round(9),
            land_fraction=land_fraction.round(9),
            lowest_m=np.array([np.fmin.reduce(lowest[span]) for span, _ in columns]),
            highest_m=np.array([np.fmax.reduce(highest[span]) for span, _ in columns]),
            mean_height_m=down @ np.where(on_land, band, 0) @ across / np.where(land_fraction, land_fraction, np.nan),
        )
        relief.fill(row * grid.columns + np.arange(grid.columns), part)
    return relief
