"""GIS files and data frames as tables."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from gravgis.core.confinement import admit_layers
from gravgis.core.errors import InputError
from gravgis.core.limits import refuse_large_table
from gravgis.core.paths import shapefile_parts
from gravgis.core.text import Text
from gravgis.io.tables.sheets.sheet import Sheet
from gravgis.io.tables.text_files import encoding_of, read_bytes, require_file

_VECTOR_SUFFIXES = {".gpkg", ".shp", ".geojson", ".json", ".kml", ".gpx", ".fgb"}
_SIDECARS = "GDAL_PAM_ENABLED"
_DBF_SAMPLE_BYTES = 4_000_000


@contextmanager
def leaving_no_trace() -> Iterator[None]:
    """GDAL would write an .aux.xml beside a GeoPackage whose metadata it reads."""
    before = pyogrio.get_gdal_config_option(_SIDECARS)
    pyogrio.set_gdal_config_options({_SIDECARS: False})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({_SIDECARS: before})


def is_vector_file(path: Path) -> bool:
    return path.suffix.lower() in _VECTOR_SUFFIXES


def read_layer(path: Path, layers: Sequence[str]) -> pd.DataFrame:
    """The only layer of a GIS file, or the first of `layers` that it has."""
    admit_layers(require_file(path))
    try:
        with warnings.catch_warnings(action="ignore"), leaving_no_trace():
            name, encoding = _chosen(path, layers), _shapefile_encoding(path)
            info = pyogrio.read_info(path, layer=name, encoding=encoding)
            refuse_large_table(info["features"], len(info["fields"]), path)
            layer = pyogrio.read_dataframe(path, layer=name, encoding=encoding)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError, CRSError, ShapelyError) as error:
        cause = Text(
            "it cannot be opened as a GIS layer: it is damaged, a part is missing, or its text is not in the "
            "encoding that it states.",
            "无法作为 GIS 图层打开：文件损坏、缺少附属文件，或文字编码与其声明不符。",
        )
        raise InputError(cause, file=path) from error
    if isinstance(layer, gpd.GeoDataFrame) and layer.crs and layer.crs.name.lower().startswith("undefined"):
        return layer.set_crs(None, allow_override=True)  # a GeoPackage's way to say that it has none
    return layer


def has_layer(path: Path, name: str) -> bool:
    """For a file that has been read already. Only a GeoPackage has several layers."""
    if path.suffix.lower() != ".gpkg":
        return False
    with warnings.catch_warnings(action="ignore"), leaving_no_trace():
        return any(layer == name for layer, _ in pyogrio.list_layers(path))


def from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        geometry = frame.geometry.set_axis(range(1, len(frame) + 1))
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    cells = frame.set_axis(range(1, len(frame) + 1)).set_axis(range(frame.shape[1]), axis="columns")
    return Sheet(name, [str(header) for header in frame.columns], cells, geometry)


def _chosen(path: Path, layers: Sequence[str]) -> str:
    present = [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    chosen = present if len(present) == 1 else [name for name in layers if name in present]
    if not chosen:
        listed = ", ".join(present)
        cause = Text(
            f"it has no layer called '{layers[0]}' (it has: {listed}). Export the one you mean.",
            f"没有名为“{layers[0]}”的图层（现有：{listed}），请单独导出所需图层。",
        )
        raise InputError(cause, file=path)
    return chosen[0]


def _shapefile_encoding(path: Path) -> str | None:
    """Without a .cpg, GDAL would take Chinese for Latin-1."""
    parts = shapefile_parts(path)
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    data = read_bytes(parts[".dbf"], _DBF_SAMPLE_BYTES)
    start = int.from_bytes(data[8:10], "little")
    names = [data[place : place + 11].partition(b"\0")[0] for place in range(32, start - 32, 32)]
    records = data[start:].rpartition(b" ")[0].replace(b"\0", b" ")
    return {"latin-1": None, "gb18030": "GB18030"}.get(encoding_of(b" ".join([*names, records])), "UTF-8")
