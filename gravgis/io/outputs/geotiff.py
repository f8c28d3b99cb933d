"""Cloud-optimised GeoTIFFs."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from affine import Affine
from rasterio.io import MemoryFile

from gravgis.core.arrays import Floats
from gravgis.core.text import Language, name_all, say
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.io.outputs.qgis_styles import raster_qml
from gravgis.symbology import stored
from gravgis.symbology.legend import Ramp
from gravgis.terrain.dem import Patch
from gravgis.terrain.hillshade import hillshade

NODATA = -9999.0


def write_geotiff(
    path: Path,
    grid: CellGrid,
    values_mgal: Floats,
    ramp: Ramp,
    metadata: Mapping[str, str],
    language: Language,
) -> None:
    """The raster, and its style in a .qml beside it."""
    west, _, _, north = grid.bounds
    pixels = np.nan_to_num(values_mgal, nan=NODATA).astype(np.float32).reshape(grid.rows, grid.columns)
    transform = Affine(grid.cell_deg, 0, west, 0, -grid.cell_deg, north)
    with _cog(path, pixels, transform, NODATA) as raster:
        raster.units = ("mGal",)
        raster.descriptions = (say(ramp.title, language),)
        raster.update_tags(**metadata, **{stored.RAMP_KEY: json.dumps(stored.as_json(ramp))})
    path.with_suffix(".qml").write_text(raster_qml(ramp), encoding="utf-8")


def doubt_tags(cells: pd.DataFrame, language: Language) -> dict[str, str]:
    """For a raster that is made from these cells, which may be handed on without them."""
    doubtful = cells[cells["is_doubtful"]]
    separator = "；" if language == "zh" else "; "
    reasons = (part for doubt in dict.fromkeys(doubtful["doubt"]) for part in say(doubt, language).split(separator))
    return {
        "is_doubtful": str(not doubtful.empty).lower(),
        "doubt": separator.join(dict.fromkeys(reasons)),
        "doubtful_cell_count": str(len(doubtful)),
        "doubtful_cells": name_all(doubtful["cell_id"]),
    }


def write_hillshade(path: Path, terrain: Patch | None) -> None:
    """Shades of grey, with 0 for a void. Nothing is written where there is no terrain."""
    if terrain is None or (light := hillshade(terrain)) is None:
        return
    pixels = np.where(np.isnan(terrain.height_m), 0, 60 + 195 * light).astype(np.uint8)
    with _cog(
        path, pixels, Affine(terrain.step_lon, 0, terrain.west, 0, -terrain.step_lat, terrain.north), 0
    ) as raster:
        raster.update_tags(**{stored.RAMP_KEY: json.dumps(None)})


@contextmanager
def _cog(path: Path, pixels: Any, transform: Affine, nodata: float) -> Iterator[Any]:
    with MemoryFile() as memory:  # GDAL only logs a full disk; Python raises
        with memory.open(
            driver="COG",
            width=pixels.shape[1],
            height=pixels.shape[0],
            count=1,
            dtype=pixels.dtype,
            crs=CGCS2000,
            transform=transform,
            nodata=nodata,
            compress="deflate",
            resampling="average",
        ) as raster:
            raster.write(pixels, 1)
            yield raster
        path.write_bytes(memory.read())
