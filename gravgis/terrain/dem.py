"""Any number of DEM files as one surface, served in patches on a longitude-latitude lattice."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy import ndimage

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.parallel import in_parallel
from gravgis.core.progress import Progress
from gravgis.core.text import Text, name_some
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.geodesy.systems import check_datum
from gravgis.standards.verdicts import judged
from gravgis.terrain.rasters import Raster
from gravgis.terrain.windows import held_open

TILE_SUFFIXES = tuple(f".{kind}" for kind in "tif tiff hgt hgt.zip img asc bil dem dt1 dt2 flt nc grd".split())  # noqa: SIM905
_FINEST_STEP_DEG = 0.5 / 3600  # finer DEMs are sampled at this step, which bounds the memory for a cell
_OVERSAMPLING = 1.5  # more than √2, so that the lattice meets every pixel of a projected DEM
_TILE_PIXELS = 1_000_000
_TILES_A_TASK = 4  # each way; they share the blocks that lie across their edges

_LEAST_SEA_KM2, _LEAST_SEA_PIXELS = 1.0, 4
HIGHEST_SHORE_M = 300.0
_LEAST_LOW_SHORE = 0.1  # of a real sea's shore
_SEA_MARGIN_DEG = 0.02
_LOWEST_LAND_M = -450.0  # the Dead Sea's shore; anything lower is sea bed

_Answer = TypeVar("_Answer")


class Lattice(NamedTuple):
    """A corner of any one pixel, and the pixel's size, in degrees."""

    west: float
    north: float
    step_lon: float
    step_lat: float


@dataclass(frozen=True, eq=False)
class Patch:
    """Heights from north to south and west to east, NaN for a void. `west` and `north` are outer edges."""

    height_m: Floats
    west: float
    north: float
    step_lon: float
    step_lat: float

    @property
    def lon_edges_deg(self) -> Floats:
        return self.west + self.step_lon * np.arange(self.height_m.shape[1] + 1)

    @property
    def lat_edges_deg(self) -> Floats:
        return self.north - self.step_lat * np.arange(self.height_m.shape[0] + 1)

    def sea(self) -> Flags:
        """Wide areas at exactly 0, and sea bed. Land below sea level is land."""
        sea, areas = self.height_m < _LOWEST_LAND_M, self._wide_zeros()
        return sea if areas is None else sea | (areas > 0)

    def with_sea_at(self, height_m: float) -> Floats:
        """The patch's own array where it has no sea."""
        if np.fmin.reduce(self.height_m, axis=None) > 0 or not (sea := self.sea()).any():
            return self.height_m
        return np.where(sea, np.float32(height_m), self.height_m)

    def void_zero_fill(self) -> None:
        """Clipping and warping fill with 0. A sea with no low shore is such a fill, and becomes a void."""
        if (areas := self._wide_zeros()) is None:
            return
        beside = ndimage.maximum_filter(areas, 3)
        shore = (beside > 0) & (areas == 0) & ~np.isnan(self.height_m)
        low_share = pd.Series(self.height_m[shore] < HIGHEST_SHORE_M).groupby(beside[shore]).mean()
        self.height_m[np.isin(areas, low_share.index[low_share < _LEAST_LOW_SHORE])] = np.nan

    def _wide_zeros(self) -> Integers | None:
        """A number for each wide area of exactly 0, and 0 elsewhere; None where there is no such area."""
        shrink = math.cos(math.radians(self.lat_edges_deg.mean()))
        pixel_km2 = self.step_lon * self.step_lat * shrink * KM_PER_DEGREE**2
        least = max(_LEAST_SEA_KM2 / pixel_km2, _LEAST_SEA_PIXELS)
        if np.count_nonzero(zero := self.height_m == 0) < least:
            return None
        labels, _ = ndimage.label(zero)
        wide = np.bincount(labels[zero]) >= least
        return np.asarray(labels * wide[labels]) if wide.any() else None


class Dem:
    """Where files overlap the finest wins, and the others fill its voids."""

    def __init__(
        self,
        paths: Sequence[Path],
        crs: str | None = None,
        unit: str | None = None,
        crs_of: Callable[[Path], str | None] = lambda file: None,
    ) -> None:
        """`crs_of` gives that of single files, in place of `crs`."""
        self.stated_crs = crs
        rasters = [Raster.open(file, crs_of(file) or crs, unit) for path in paths for file in _files(path)]
        self._rasters = sorted(rasters, key=lambda raster: round(raster.step_deg[1], 9))
        self.given_systems = [crs_of(file) for file in self.files]
        self._boxes = np.array([raster.bounds for raster in self._rasters]).T

    def __getstate__(self) -> dict[str, object]:
        """A cluster's workers have another working folder."""
        return vars(self) | {"_rasters": [replace(raster, path=raster.path.absolute()) for raster in self._rasters]}

    @property
    def files(self) -> list[Path]:
        return [raster.path for raster in self._rasters]

    @property
    def systems(self) -> dict[Path, CRS]:
        return {raster.path: raster.crs for raster in self._rasters}

    @property
    def bounds(self) -> Bounds:
        """Between the outermost pixel centres, so that a tile's half-pixel rim adds no cells."""
        first = self._rasters[0].bounds
        outer = np.array([_moved_near(raster.bounds, first) for raster in self._rasters])
        half_pixel = np.array([raster.step_deg for raster in self._rasters]) / 2
        west, south = (outer[:, :2] + half_pixel).min(axis=0).tolist()
        east, north = (outer[:, 2:] - half_pixel).max(axis=0).tolist()
        turn = 360 if west >= 180 else 0
        return Bounds(west - turn, max(south, -90), east - turn, min(north, 90))

    def check_datums(self) -> list[Finding]:
        systems = {raster.crs: raster.path.name for raster in reversed(self._rasters)}
        findings = [finding for crs, name in systems.items() for finding in check_datum(crs, name)]
        in_feet = [
            r.path.name for r in self._rasters if not r.metres_per_unit and "foot" in r.crs.axis_info[0].unit_name
        ]
        if in_feet:
            message = Text(
                f"The coordinates of {name_some(in_feet)} are in feet, but its heights were read as metres. Give their "
                "unit with `dem_unit`.",
                f"{name_some(in_feet)} 的平面坐标以英尺为单位，而高程已按米读取。请用 `dem_unit` 指定高程单位。",
            )
            findings.append(judged("unit_doubtful", "noted", name_some(in_feet), message))
        if twice := name_some(raster.path.name for raster in self._rasters if raster.has_two_units):
            message = Text(
                f"{twice} states a unit or a scale of its own. Its unit wins over `dem_unit`, and its scale is applied "
                "as well. Check the heights.",
                f"{twice} 自带高程单位或比例系数。自带单位优先于 `dem_unit`，比例系数则同时生效。请核对高程。",
            )
            findings.append(judged("unit_doubtful", "noted", twice, message))
        return findings

    def steps_deg(self, lon_deg: Floats, lat_deg: Floats) -> Floats:
        """The pixel size in longitude and latitude of the finest file at each point, else of the coarsest."""
        steps = np.tile(self._rasters[-1].step_deg, (len(lon_deg), 1))
        for raster in reversed(self._rasters):
            west, south, east, north = raster.bounds
            lon = raster.bounds.unwrap(lon_deg)
            steps[(west <= lon) & (lon <= east) & (south <= lat_deg) & (lat_deg <= north)] = raster.step_deg
        return steps

    def read(self, bounds: Bounds, margin_pixels: int = 0, most_pixels: int | None = None) -> Patch | None:
        """A patch that covers the bounds, or None where no file does. `most_pixels` thins it for display."""
        rasters = self._over(bounds)
        if not rasters:
            return None
        origin_lon, origin_lat, step_lon, step_lat = _lattice(rasters[0], bounds)
        if most_pixels is not None:
            pixels = (bounds.east - bounds.west) * (bounds.north - bounds.south) / (step_lon * step_lat)
            thinning = math.ceil(math.sqrt(pixels / most_pixels))
            step_lon, step_lat = step_lon * thinning, step_lat * thinning
        columns = _span(bounds.west - origin_lon, bounds.east - origin_lon, step_lon, margin_pixels)
        rows = _span(origin_lat - bounds.north, origin_lat - bounds.south, step_lat, margin_pixels)
        lon, lat = origin_lon + (columns + 0.5) * step_lon, origin_lat - (rows + 0.5) * step_lat
        return self.at_crossings(lon, lat, step_lon, step_lat)

    def at_crossings(
        self, lon_deg: Floats, lat_deg: Floats, step_lon: float, step_lat: float, interpolated: bool = False
    ) -> Patch:
        """The patch whose pixels are centred on these meridians and parallels."""
        west, north = lon_deg[0] - step_lon / 2, lat_deg[0] + step_lat / 2
        bounds = Bounds(west, lat_deg[-1] - step_lat / 2, lon_deg[-1] + step_lon / 2, north)
        mosaic = None
        for raster in self._over(bounds):
            if mosaic and not (void := np.isnan(mosaic.height_m)).any():
                break
            patch = Patch(raster.heights_m(lon_deg, lat_deg, interpolated), west, north, step_lon, step_lat)
            patch.void_zero_fill()
            if mosaic:
                np.copyto(mosaic.height_m, patch.height_m, where=void)
            mosaic = mosaic or patch
        shape = len(lat_deg), len(lon_deg)
        return mosaic or Patch(np.full(shape, np.nan, dtype=np.float32), west, north, step_lon, step_lat)

    def spans(self, lon_deg: Floats, lat_deg: Floats) -> Flags:
        """Whether each crossing of these meridians and parallels lies within any file's bounds."""
        inside = np.zeros((len(lat_deg), len(lon_deg)), dtype=bool)
        for raster in self._over(Bounds(lon_deg[0] - 1e-9, lat_deg[-1] - 1e-9, lon_deg[-1] + 1e-9, lat_deg[0] + 1e-9)):
            (west, south, east, north), lon = raster.bounds, raster.bounds.unwrap(lon_deg)
            inside[np.ix_((south <= lat_deg) & (lat_deg <= north), (west <= lon) & (lon <= east))] = True
        return inside

    def lattices(self, lon_deg: Floats, lat_deg: Floats) -> Iterator[tuple[Lattice, Integers, Floats]]:
        """The finest file's lattice, the points that have it, and their longitudes there. A series' tiles share one."""
        found: dict[Lattice, list[tuple[Integers, Floats]]] = {}
        left = np.arange(len(lon_deg))
        for raster in self._rasters:
            (west, south, east, north), lon, lat = raster.bounds, raster.bounds.unwrap(lon_deg[left]), lat_deg[left]
            if (held := (west - 1e-9 < lon) & (lon < east + 1e-9) & (south - 1e-9 < lat) & (lat < north + 1e-9)).any():
                west, north, step_lon, step_lat = _lattice(raster, raster.bounds)
                phase_lon, phase_lat = round(west / step_lon, 4) % 1, round(north / step_lat, 4) % 1
                lattice = Lattice(phase_lon * step_lon, phase_lat * step_lat, step_lon, step_lat)
                found.setdefault(lattice, []).append((left[held], lon[held]))
                left = left[~held]
        for lattice, parts in found.items():
            yield lattice, np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def map_tiles(
        self,
        work: Callable[[CellGrid, Integers, Patch], _Answer],
        grid: CellGrid,
        wanted: Flags,
        progress: Progress,
        stage: Text,
    ) -> list[_Answer]:
        """Work on each block that holds a wanted cell, given its cells' numbers and a patch a little larger."""
        *_, step_lon, step_lat = _lattice(self._rasters[0], grid.bounds)
        side = max(1, int(math.sqrt(_TILE_PIXELS * step_lon * step_lat) / grid.cell_deg))
        tasks = [
            [(tile, numbers[own]) for tile, own in region.tiles(side) if wanted[numbers[own]].any()]
            for region, numbers in grid.tiles(side * _TILES_A_TASK)
            if wanted[numbers].any()
        ]
        answers = in_parallel(partial(self._work_through, work), tasks, progress, stage)
        return [answer for some in answers for answer in some]

    def _work_through(
        self, work: Callable[[CellGrid, Integers, Patch], _Answer], tiles: list[tuple[CellGrid, Integers]]
    ) -> list[_Answer]:
        # The margin lets a bay that only dips into the block be seen as part of the sea.
        margins = np.multiply([-1, -1, 1, 1], _SEA_MARGIN_DEG)
        with held_open():
            return [
                work(tile, numbers, patch)
                for tile, numbers in tiles
                if (patch := self.read(Bounds(*np.add(tile.bounds, margins)), 2))
            ]

    def _over(self, bounds: Bounds) -> list[Raster]:
        west, south, east, north = self._boxes
        turn = np.round(bounds.unwrap((west + east) / 2) - (west + east) / 2)
        meets = (west + turn < bounds.east) & (east + turn > bounds.west) & (south < bounds.north)
        return [self._rasters[number] for number in np.flatnonzero(meets & (north > bounds.south))]


def _files(path: Path) -> list[Path]:
    if not admit(path).is_dir() or (path / "hdr.adf").exists():  # an ArcInfo grid is a folder
        return [path]
    tiles = sorted(file for file in path.rglob("[!.]*") if is_tile(file))
    if not tiles:
        raise InputError(Text("the folder holds no DEM tiles.", "文件夹中没有 DEM 文件。"), file=path)
    return tiles


def is_tile(file: Path) -> bool:
    """ASTER and ALOS tiles come with rasters of counts and masks, which are no heights."""
    is_companion = file.stem.lower().endswith(("_num", "_msk", "_stk", "_err", "_wbm", "_hem", "_flm", "_edm"))
    return (file / "hdr.adf").exists() or (file.name.lower().endswith(TILE_SUFFIXES) and not is_companion)


def _moved_near(bounds: Bounds, other: Bounds) -> Bounds:
    centre = (bounds.west + bounds.east) / 2
    turn = round(float(other.unwrap(np.array(centre))) - centre)
    return bounds._replace(west=bounds.west + turn, east=bounds.east + turn)


def _lattice(raster: Raster, near: Bounds) -> tuple[float, float, float, float]:
    """A pixel corner and the two steps: the file's own where it lies on the graticule."""
    if raster.on_graticule and min(raster.step_deg) >= 0.99 * _FINEST_STEP_DEG:
        return _moved_near(raster.bounds, near).west, raster.bounds.north, *raster.step_deg
    per_minute = (math.ceil(1 / 60 / max(step / _OVERSAMPLING, _FINEST_STEP_DEG)) for step in raster.step_deg)
    step_lon, step_lat = (1 / 60 / count for count in per_minute)
    return 0.0, 90.0, step_lon, step_lat


def _span(start: float, end: float, step: float, margin: int) -> Integers:
    first = math.floor(start / step + 1e-6)
    return np.arange(first - margin, max(math.ceil(end / step - 1e-6), first + 1) + margin)
