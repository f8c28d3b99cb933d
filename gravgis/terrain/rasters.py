"""One DEM file, whatever its coordinate system, orientation, scaling and unit."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from gravgis.core.arrays import Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.systems import from_lonlat, is_modern_lonlat, parse_crs, to_lonlat
from gravgis.terrain.windows import opened, pick

_METRES_PER_UNIT = {
    r"(?=.*(us|survey)).*(foot|feet|ft).*": 1200 / 3937,
    r".*(foot|feet|ft|英尺).*": 0.3048,
    r"m|米|met(re|er).*": 1.0,
    r"dm|分米|decimet.*": 0.1,
    r"cm|厘米|centimet.*": 0.01,
    r"mm|毫米|millimet.*": 0.001,
}
_ON_CENTRE = 1e-4  # of a pixel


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
    has_two_units: bool  # the user's, and its own unit or scale

    @classmethod
    def open(cls, path: Path, crs: str | None, unit: str | None = None) -> Raster:
        """`crs` and `unit` are for a file that states none."""
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), opened(path) as dataset:
            transform, width, height = dataset.transform, dataset.width, dataset.height
            stated = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
            if dataset.count == 0 or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
                raise InputError(Text("it is not a grid of heights.", "它不是高程格网。"), file=path)
            is_scaled = dataset.scales[0] != 1
            units = [dataset.units[0] or "", *(axis.unit_name for axis in (stated.axis_info[2:] if stated else ()))]
        declared, given = _metres_per(*units), _metres_per(unit or "")
        factor, is_doubtful = (
            declared or given,
            bool(given and (declared not in (None, given) or (not declared and given != 1 and is_scaled))),
        )
        if transform.is_identity or transform.is_degenerate:
            raise InputError(Text("it does not say where on Earth it lies.", "它没有地理参考。"), file=path)
        if stated is None and crs is None:
            cause = Text("it has no coordinate system. Name one with `crs`.", "没有坐标系，请用 `crs` 指定。")
            raise InputError(cause, file=path)
        system = stated or parse_crs(crs or "")
        along = np.linspace(0, 1, 21)
        lon, lat = to_lonlat(*_apply(transform, *np.meshgrid(along * width, along * height)), system)
        if not (np.abs(lat) <= 91).all() or not (np.abs(lon) <= 361).all():
            cause = Text(
                f"its coordinates are not possible in {system.name}. Check its coordinate system, or `crs`.",
                f"其坐标在 {system.name} 中不可能存在，请检查其坐标系或 `crs`。",
            )
            raise InputError(cause, file=path)
        if is_modern_lonlat(system) and transform.b == transform.d == 0:
            bounds = Bounds(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))
            return cls(
                path,
                system,
                transform,
                width,
                height,
                bounds,
                (abs(transform.a), abs(transform.e)),
                True,
                factor,
                is_doubtful,
            )
        bounds = Bounds.around(lon.ravel(), lat.ravel())
        step_deg = _central_step_deg(bounds.unwrap(lon), lat, width / 20, height / 20)
        return cls(path, system, transform, width, height, bounds, step_deg, False, factor, is_doubtful)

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
        with opened(self.path) as dataset:

            def pixels(down: float, across: float) -> Floats:
                numbers = _pixel_numbers(rows + down, self.height), _pixel_numbers(columns + across, self.width)
                return pick(dataset, *numbers, self.metres_per_unit or 1.0)

            if not interpolated:
                return pixels(0, 0)
            with np.errstate(invalid="ignore"):
                south, east = (rows - 0.5) % 1, (columns - 0.5) % 1
            if all((np.abs(part - 0.5) > 0.5 - _ON_CENTRE).all() for part in (south, east)):
                return pixels(0, 0)
            upper, lower = (pixels(down, -0.5) * (1 - east) + pixels(down, 0.5) * east for down in (-0.5, 0.5))
            smooth = upper * (1 - south) + lower * south
            return np.where(np.isnan(smooth), pixels(0, 0), smooth).astype(np.float32)


def _metres_per(*names: str) -> float | None:
    found = (m for name in names for form, m in _METRES_PER_UNIT.items() if re.fullmatch(form, name.strip().lower()))
    return next(found, None)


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
