"""A process that works on a stranger's files reads nothing but those files."""

from __future__ import annotations

import json
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from gravgis.core.errors import InputError
from gravgis.core.text import Text

# None of these follows a path or an address that a file holds, given the checks below.
DRIVERS = (
    "GTiff",
    "COG",
    "SRTMHGT",
    "AAIGrid",
    "MEM",
    "Memory",
    "GPKG",
    "ESRI Shapefile",
    "GeoJSON",
    "GPX",
    "KML",
    "FlatGeobuf",
)

# How a Shapefile, a FlatGeobuf and XML begin. GDAL goes by content, so all else is examined as GeoJSON.
_NOT_JSON = rb"\x00\x00\x27\x0a|fgb\x03|(\xef\xbb\xbf)?\s*<"
_folders: list[Path] = []


def confine(*folders: Path) -> None:
    _folders[:] = [folder.resolve() for folder in folders]


def is_within_reach(path: Path) -> bool:
    return not _folders or any(path.resolve().is_relative_to(folder) for folder in _folders)


def admit(path: Path) -> Path:
    """The answer is the same whether or not the file exists."""
    if not is_within_reach(path):
        cause = Text("only uploaded files can be used here. Upload it too.", "此处只能使用已上传的文件，请一并上传。")
        raise InputError(cause, file=path.name)
    return path


def refuse_if_confined(what: str) -> None:
    if _folders:
        cause = Text("the service does not follow paths or addresses.", "服务不接受路径或网络地址。")
        raise InputError(cause, file=what)


def admit_crs(definition: str) -> None:
    if re.search(r"grids\s*=|file\s*[=\[(]|init\s*=|model\s*=|^\s*[/\\.{]", definition, re.IGNORECASE):
        refuse_if_confined("`crs`")


def admit_layers(path: Path) -> None:
    """GDAL would fetch a GeoJSON's linked coordinate system, and run a GeoPackage's views and virtual tables."""
    if not _folders:
        return
    with admit(path).open("rb") as stream:
        start = stream.read(4096)
    if start.startswith(b"SQLite"):
        with (
            suppress(sqlite3.Error),
            closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database,
        ):
            parts = database.execute(
                "SELECT sql FROM sqlite_master WHERE type != 'trigger' AND NOT rootpage"
            ).fetchall()
            if all(re.fullmatch(r'CREATE VIRTUAL TABLE "?\w+"? USING rtree\([\w, ]+\)', sql) for (sql,) in parts):
                return
        refuse_if_confined(path.name)
    elif not re.match(_NOT_JSON, start):
        try:
            json.loads(path.read_bytes(), object_pairs_hook=lambda pairs: _refuse_link(pairs, path))
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise InputError(
                Text("it is no GIS layer that the service reads.", "不是服务可读取的 GIS 图层。"), file=path.name
            ) from None


def _refuse_link(pairs: list[tuple[str, Any]], path: Path) -> list[tuple[str, Any]]:
    for key, members in pairs:
        if key.lower().startswith("crs") and isinstance(members, list):
            kinds = {
                str(pair[1]).lower()
                for pair in members
                if isinstance(pair, tuple) and pair[0].lower().startswith("type")
            }
            if kinds - {"name", "epsg"}:
                refuse_if_confined(path.name)
    return pairs
