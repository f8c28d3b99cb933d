"""Rasters: DEMs, geoid grids and the rest."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.geodesy.systems import check_datum
from gravgis.io.inspection.description import Inspected, without_file
from gravgis.io.tables.intake import Intake
from gravgis.symbology.stored import RAMP_KEY
from gravgis.terrain import dem
from gravgis.terrain.rasters import Raster
from gravgis.terrain.windows import opened, pick

SUFFIXES = (*dem.TILE_SUFFIXES, ".gtx", ".byn", ".vrt", ".jp2")

_SAMPLES, _BLOCK_PIXELS = 3, 64  # each way: blocks spread over the raster, so that its size does not matter
_GEOID_NAME = re.compile(r"geoid|egm\d|cqg|水准面|高程异常|\.gtx$|\.byn$", re.IGNORECASE)
_DEM_NAME = re.compile(r"dem|dtm|srtm|hgt|地形", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"gal|deg|percent|%|tesla|nt$", re.IGNORECASE)
_GREATEST_GEOID_M, _FINEST_GEOID_DEG = 120.0, 25 / 3600
_STEEPEST_GEOID_M_KM = 0.5  # a deflection of the vertical of 100″


def inspect_raster(path: Path, intake: Intake) -> Inspected:
    """It raises for a file that is no raster at all."""
    with warnings.catch_warnings(action="ignore"), opened(path) as dataset:
        size = f"{dataset.driver.replace('GTiff', 'GeoTIFF')}, {dataset.width} × {dataset.height}"
        found = Inspected(path, "dem", size)
        if RAMP_KEY in dataset.tags():
            found.role = "result"
        elif reason := _why_no_heights(path, dataset):
            found.role, found.reason = "raster", reason
        if found.role == "dem" and _GEOID_NAME.search(path.name) and not _DEM_NAME.search(path.name):
            found.role = "geoid"
        if found.role in ("dem", "geoid"):
            with found.trying():
                _place(found, dataset, Raster.open(path, intake.crs))
    return found


def _why_no_heights(path: Path, dataset: Any) -> Text | None:
    if dataset.count == 0 or dataset.dtypes[0] == "uint8":
        return Text("It holds a picture or classes, not heights.", "其内容为影像或分类，不是高程。")
    if _OTHER_UNIT.search(unit := dataset.units[0] or ""):
        return Text(f"Its values are in {unit}.", f"其数值的单位为 {unit}。")
    if path.name.lower().endswith(dem.TILE_SUFFIXES) and not dem.is_tile(path):
        return Text("Its name is that of a DEM's mask or count.", "从文件名看，这是 DEM 附带的掩膜或计数文件。")
    return None


def _place(found: Inspected, dataset: Any, raster: Raster) -> None:
    found.crs, found.extent = raster.crs.name, raster.bounds
    found.remarks += check_datum(raster.crs, str(found.path))
    try:
        blocks = _blocks_m(dataset, raster)
    except InputError as error:
        found.role, found.reason = "raster", without_file(error, found.path)
        return
    if not _DEM_NAME.search(found.path.name) and _is_like_a_geoid(blocks, raster):
        found.role, found.could_be = "geoid", ("dem",)


def _blocks_m(dataset: Any, raster: Raster) -> Floats:
    def spread(count: int) -> list[Any]:
        size = min(_BLOCK_PIXELS, count)
        return [np.arange(size, dtype=np.int32) + int(start) for start in np.linspace(0, count - size, _SAMPLES)]

    unit_m = raster.metres_per_unit or 1.0
    corners = [(rows, columns) for rows in spread(raster.height) for columns in spread(raster.width)]
    return np.array([pick(dataset, rows[:, None], columns[None, :], unit_m) for rows, columns in corners])


def _is_like_a_geoid(blocks_m: Floats, raster: Raster) -> bool:
    """Coarse, low, and smoother than any land."""
    known_m = blocks_m[~np.isnan(blocks_m)]
    if raster.step_deg[1] < _FINEST_GEOID_DEG or (known_m == known_m.round()).all():
        return False
    rise_m = np.nan_to_num(np.abs(np.diff(blocks_m, axis=1))).max(initial=0)
    slope_m_km = rise_m / (raster.step_deg[1] * KM_PER_DEGREE)
    return bool(np.abs(known_m).max() <= _GREATEST_GEOID_M and slope_m_km < _STEEPEST_GEOID_M_KM)
