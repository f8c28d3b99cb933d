"""Styled GeoPackages, each with its findings and a record of how it was made."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gravgis.core.confinement import admit_layers
from gravgis.core.doubt import with_doubt_said
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Language, Text, say
from gravgis.io.outputs.qgis_styles import layer_qml
from gravgis.io.tables.sheets.layers import leaving_no_trace
from gravgis.io.tables.text_files import require_file
from gravgis.symbology import stored
from gravgis.symbology.legend import LayerStyle

FORMAT_VERSION = 1

_DATE_SETTING = "OGR_CURRENT_DATE"
_FINDING_TYPES = dict.fromkeys(("code", "severity", "subject"), "string") | {
    "measured": "float",
    "limit": "float",
}
_FINDING_TYPES |= dict.fromkeys(
    ("unit", "clause", "message", "message_en", "message_zh", "rule", "outcome", "cause"), "string"
)


@dataclass(frozen=True, eq=False)
class Layer:
    """The geometry type is stated, because an empty layer cannot show it."""

    name: str
    frame: pd.DataFrame
    geometry_type: str | None = None
    style: LayerStyle | None = None
    title: Text | None = None  # of a table without a style


def write_geopackage(
    path: Path,
    layers: Sequence[Layer],
    findings: Sequence[Finding],
    metadata: Mapping[str, str],
    language: Language,
) -> None:
    layers = [replace(layer, frame=_with_distinct_names(with_doubt_said(layer.frame, language))) for layer in layers]
    layers.append(Layer("findings", _findings_table(findings, language)))
    layers.append(Layer("layer_styles", _styles_table(layers, language)))
    styles = json.dumps({layer.name: stored.as_json(layer.style) for layer in layers if layer.style})
    metadata = {"gravgis_format_version": str(FORMAT_VERSION), stored.STYLES_KEY: styles, **metadata}
    pyogrio.set_gdal_config_options({_DATE_SETTING: "2000-01-01T00:00:00.000Z"})  # the same bytes on every run
    try:
        for layer in layers:
            is_first, title = not path.exists(), layer.style.title if layer.style else layer.title
            pyogrio.write_dataframe(
                layer.frame,
                path,
                layer=layer.name,
                driver="GPKG",
                geometry_type=layer.geometry_type,
                dataset_options={"VERSION": "1.2"} if is_first else None,  # older GDALs warn of 1.4
                dataset_metadata=metadata if is_first else None,
                layer_options={"DESCRIPTION": say(title, language)} if title else None,
            )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(_short_reason(str(error))) from error
    finally:
        pyogrio.set_gdal_config_options({_DATE_SETTING: None})
    _confirm(path, layers)


def _with_distinct_names(frame: pd.DataFrame) -> pd.DataFrame:
    """A user's Line beside our line would be one column to SQLite."""
    ours = {name for name in frame.columns if name == name.lower()}
    return frame.rename(columns=lambda name: f"{name}_" if name not in ours and name.lower() in ours else name)


def _short_reason(message: str) -> str:
    return message.rpartition("failed: ")[2][:120]


def _confirm(path: Path, layers: Sequence[Layer]) -> None:
    """GDAL only logs what goes wrong while it closes a file, such as a disk that fills up."""
    try:
        with closing(sqlite3.connect(path)) as database:
            for layer in layers:
                counted = {layer.name: len(layer.frame)}
                if isinstance(layer.frame, gpd.GeoDataFrame):
                    counted[f"rtree_{layer.name}_geom_rowid"] = int(
                        (shapely.get_num_coordinates(layer.frame.geometry) > 0).sum()
                    )
                for table, rows in counted.items():
                    if database.execute(f'SELECT count(*) FROM "{table}"').fetchone() != (rows,):  # nosec B608
                        raise OSError(f"{path.name} is incomplete")
    except sqlite3.Error as error:
        raise OSError(f"{path.name} is incomplete") from error


def read_metadata(path: Path) -> dict[str, str]:
    """What a result says of itself; empty for another program's file."""
    admit_layers(require_file(path))
    try:
        with leaving_no_trace():
            metadata: dict[str, str] = pyogrio.read_info(path, layer=0)["dataset_metadata"] or {}
    except (DataSourceError, DataLayerError):
        return {}
    if int(metadata.get("gravgis_format_version", 0)) > FORMAT_VERSION:
        cause = Text("it was written by a later gravgis. Upgrade gravgis.", "该文件由更新版本的 gravgis 写出，请升级。")
        raise InputError(cause, file=path)
    return metadata


def layer_names(path: Path) -> list[str]:
    with leaving_no_trace():
        return [str(name) for name, _ in pyogrio.list_layers(path)]


def _findings_table(findings: Sequence[Finding], language: Language) -> pd.DataFrame:
    rows = [
        vars(f) | {"message": say(f.message, language), "message_en": f.message.en, "message_zh": f.message.zh}
        for f in findings
    ]
    return pd.DataFrame(rows, columns=list(_FINDING_TYPES)).astype(_FINDING_TYPES)


def _styles_table(layers: Sequence[Layer], language: Language) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer.name,
            "f_geometry_column": "geom" if isinstance(layer.frame, gpd.GeoDataFrame) else "",
            "styleName": layer.name,
            "styleQML": layer_qml(layer.style, layer.frame, language),
            "styleSLD": "",
            "useAsDefault": True,
            "description": say(layer.style.title, language) if layer.style else "",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp(0, tz="UTC"),
        }
        for layer in layers
    )
