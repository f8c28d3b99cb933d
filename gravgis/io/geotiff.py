"""Cloud-optimised GeoTIFFs with one pixel for each cell."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.io import MemoryFile

from gravgis.arrays import Floats
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.io.qgis_styles import raster_qml
from gravgis.symbology.legend import Ramp
from gravgis.text import Language, say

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
    with MemoryFile() as memory:  # GDAL only logs a full disk; Python raises
        with memory.open(
            driver="COG",
            width=grid.columns,
            height=grid.rows,
            count=1,
            dtype="float32",
            crs=CGCS2000,
            transform=Affine(grid.cell_deg, 0, west, 0, -grid.cell_deg, north),
            nodata=NODATA,
            compress="deflate",
            resampling="average",
        ) as raster:
            raster.write(pixels, 1)
            raster.units = ("mGal",)
            raster.descriptions = (say(ramp.title, language),)
            raster.update_tags(**metadata)
        path.write_bytes(memory.read())
    path.with_suffix(".qml").write_text(raster_qml(ramp), encoding="utf-8")
