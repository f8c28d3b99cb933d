"""One DEM file, whatever its coordinate system, orientation, scaling and unit."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from gravgis.arrays import Floats, Integers
from gravgis.errors import InputError
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.systems import from_lonlat, is_modern_lonlat, parse_crs, to_lonlat
from gravgis.text import Text

_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937, "ftus": 1200 / 3937}
_METRES_PER_UNIT |= dict.fromkeys(("m", "metre", "meter", "metres", "meters"), 1.0) | {"dm": 0.1, "cm": 0.01}
_USUAL_NODATA = (-32768, -32767, -9999, -999, 32767, 65535, 9999)
_MOST_NODATA_VALUES = 10
_POSSIBLE_HEIGHTS_M = (-12_000, 9_000)
_MOST_WINDOW_PIXELS = 16_000_000


@dataclass(frozen=True)
class Raster:
    """`step_deg` is the pixel's size in longitude and latitude. `on_graticule`: its axes are those two."""

    path: Path
    crs: CRS
    transform: Affine
    width: int
    height: int
    bounds: Bounds
    step_deg: tuple[float, float]
    on_graticule: bool
    metres_per_unit: float | None  # None: nobody has said, and metres are assumed

    @classmethod
    def open(cls, path: Path, crs: str | None, unit: str | None = None) -> Raster:
        """`crs` and `unit` are for a file that states none."""
        with _opened(path) as dataset:
            transform, width, height = dataset.transform, dataset.width, dataset.height
            stated = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
            if dataset.count == 0 or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
                raise InputError(Text("it is not a grid of heights.", "它不是高程格网。"), file=path)
            units = [dataset.units[0] or "", *(axis.unit_name for axis in (stated.axis_info[2:] if stated else ()))]
        factor = next(
            (_METRES_PER_UNIT[name.lower()] for name in (*units, unit or "") if name.lower() in _METRES_PER_UNIT), None
        )
        if transform.is_identity or transform.is_degenerate:
            raise InputError(Text("it does not say where on Earth it lies.", "它没有地理参考。"), file=path)
        if stated is None and crs is None:
            cause = Text("it has no coordinate system. Name one with --crs.", "没有坐标系，请用 --crs 指定。")
            raise InputError(cause, file=path)
        system = stated or parse_crs(crs or "")
        along = np.linspace(0, 1, 21)
        lon, lat = to_lonlat(*_apply(transform, *np.meshgrid(along * width, along * height)), system)
        if not (np.abs(lat) <= 91).all() or not (np.abs(lon) <= 361).all():
            cause = Text(
                f"its coordinates are not possible in {system.name}. Check its coordinate system, or --crs.",
                f"其坐标在 {system.name} 中不可能存在，请检查其坐标系或 --crs。",
            )
            raise InputError(cause, file=path)
        if is_modern_lonlat(system) and transform.b == transform.d == 0:
            bounds = Bounds(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))
            return cls(
                path, system, transform, width, height, bounds, (abs(transform.a), abs(transform.e)), True, factor
            )
        bounds = Bounds.around(lon.ravel(), lat.ravel())
        step_deg = _central_step_deg(bounds.unwrap(lon), lat, width / 20, height / 20)
        return cls(path, system, transform, width, height, bounds, step_deg, False, factor)

    def heights_m(self, lon_deg: Floats, lat_deg: Floats, interpolated: bool = False) -> Floats:
        """The pixel at each crossing of these meridians (columns) and parallels (rows); NaN for none.

        `interpolated` gives bilinear heights instead, except beside a void.
        """
        if self.on_graticule:
            columns = (self.bounds.unwrap(lon_deg)[None, :] - self.transform.c) / self.transform.a
            rows = (lat_deg[:, None] - self.transform.f) / self.transform.e
        else:
            columns, rows = _apply(~self.transform, *from_lonlat(*np.meshgrid(lon_deg, lat_deg), self.crs))
        return self._sample(rows, columns, interpolated)

    def at_points(self, lon_deg: Floats, lat_deg: Floats) -> Floats:
        """Bilinear values; NaN for none."""
        places = (
            (self.bounds.unwrap(lon_deg), lat_deg) if self.on_graticule else from_lonlat(lon_deg, lat_deg, self.crs)
        )
        columns, rows = _apply(~self.transform, *places)
        order, values = np.argsort(rows), np.empty(len(rows))
        values[order] = self._sample(rows[order, None], columns[order, None], interpolated=True)[:, 0]
        return values

    def _sample(self, rows: Floats, columns: Floats, interpolated: bool) -> Floats:
        with _opened(self.path) as dataset:

            def pixels(down: float, across: float) -> Floats:
                numbers = _pixel_numbers(rows + down, self.height), _pixel_numbers(columns + across, self.width)
                return _pick(dataset, *numbers, self.metres_per_unit or 1.0)

            if not interpolated:
                return pixels(0, 0)
            with np.errstate(invalid="ignore"):
                south, east = (rows - 0.5) % 1, (columns - 0.5) % 1
            upper, lower = (pixels(down, -0.5) * (1 - east) + pixels(down, 0.5) * east for down in (-0.5, 0.5))
            smooth = upper * (1 - south) + lower * south
            return np.where(np.isnan(smooth), pixels(0, 0), smooth).astype(np.float32)


def _apply(transform: Affine, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = transform[:6]
    with np.errstate(invalid="ignore"):  # points beyond a projection's reach are infinite
        return a * first + b * second + c, d * first + e * second + f


def _pixel_numbers(position: Floats, count: int) -> Integers:
    return np.where((position >= 0) & (position < count), position, -1).astype(np.int32)


def _central_step_deg(lon: Floats, lat: Floats, columns: float, rows: float) -> tuple[float, float]:
    """The pixel's shorter side, from a 21 × 21 net of points that are `columns` and `rows` apart."""
    shrink = math.cos(math.radians(lat[10, 10]))
    sides = (
        math.hypot((lon[there] - lon[10, 10]) * shrink, lat[there] - lat[10, 10]) / pixels
        for there, pixels in (((10, 11), columns), ((11, 10), rows))
    )
    side_deg = min(sides)
    return side_deg / max(shrink, 0.01), side_deg


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if not path.exists():
        raise InputError(Text("there is no such file.", "文件不存在。"), file=path)
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            dataset = rasterio.open(path)
        with dataset:
            yield dataset
    except RasterioError as error:
        cause = Text(
            "it cannot be read as a grid of heights: it is damaged, or no raster.",
            "无法作为高程格网读取：文件损坏或不是栅格。",
        )
        raise InputError(cause, file=path) from error


def _pick(dataset: Any, rows: Integers, columns: Integers, unit_m: float) -> Floats:
    """Heights at pixel numbers that broadcast against each other, through windows of bounded size."""
    shape = np.broadcast_shapes(rows.shape, columns.shape)
    if rows.max() < 0 or columns.max() < 0:
        return np.full(shape, np.nan, dtype=np.float32)
    top, left = int(rows[rows >= 0].min()), int(columns[columns >= 0].min())
    window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
    if window.width * window.height > _MOST_WINDOW_PIXELS and shape[0] > 1:
        halves = (slice(None, shape[0] // 2), slice(shape[0] // 2, None))
        return np.vstack([_pick(dataset, rows[h], columns[h] if len(columns) > 1 else columns, unit_m) for h in halves])
    heights = _read_metres(dataset, window, unit_m)
    down, across = np.maximum(rows - top, 0), np.maximum(columns - left, 0)
    picked: Floats
    if rows.shape[1] == columns.shape[0] == 1:
        picked = heights.take(down[:, 0], axis=0).take(across[0], axis=1)
    else:
        picked = heights[down, across]
    picked[(rows < 0) | (columns < 0)] = np.nan
    return picked


def _read_metres(dataset: Any, window: Window, unit_m: float) -> Floats:
    stored = dataset.read(1, window=window, masked=True)
    scale, offset = dataset.scales[0], dataset.offsets[0]
    void = np.ma.getmaskarray(stored)
    with np.errstate(over="ignore"):  # float64 nodata values
        heights: Floats = stored.data.astype(np.float32)
        # A mosaic may declare one nodata value and still hold its sources' others.
        void = void | np.isin(heights, _USUAL_NODATA if scale * unit_m == 1 else (-32768, -32767, -9999, 65535))
        if (scale, offset, unit_m) != (1, 0, 1):
            heights = (heights * scale + offset) * unit_m
    too_high = (heights > _POSSIBLE_HEIGHTS_M[1]) & ~void
    if too_high.sum() > too_high.size / 1000 and len(np.unique(heights[too_high])) > _MOST_NODATA_VALUES:
        cause = Text(
            f"it has many heights above {_POSSIBLE_HEIGHTS_M[1]} m, so they are not metres. Give their unit with "
            "--dem-unit.",
            f"其中大量高程超过 {_POSSIBLE_HEIGHTS_M[1]} m，单位应不是米。请用 --dem-unit 指定。",
        )
        raise InputError(cause, file=dataset.name)
    heights[void | too_high | (heights < _POSSIBLE_HEIGHTS_M[0])] = np.nan
    return heights
