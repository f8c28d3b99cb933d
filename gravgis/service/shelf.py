"""The results under the served folder, found again whenever they change."""

from __future__ import annotations

import hashlib
import json
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import rasterio
from rasterio.errors import RasterioError

from gravgis.core.errors import GravgisError
from gravgis.geodesy.cells import Bounds
from gravgis.io.outputs.geopackage import read_metadata
from gravgis.service.layers import Layer, database, quoted
from gravgis.service.replies import not_found
from gravgis.symbology import stored
from gravgis.symbology.legend import Ramp

_FRESH_S, _DEEPEST = 1.0, 6
_TOP = "main"
_PAPERS = ("report.html", "results.xlsx", "manifest.json")
_COMPANIONS = (".png", ".gpx", ".kml", ".qml", "_curve.png", "_field_sheet.csv", "_control.csv", "_meters.csv", ".xlsx")


@dataclass(frozen=True, eq=False)
class Raster:
    """A hillshade has no ramp."""

    id: str
    file: Path
    bounds: Bounds
    ramp: Ramp | None


@dataclass(frozen=True, eq=False)
class Folder:
    """Only `files` can be downloaded, whatever else lies beside them."""

    id: str
    title: str
    layers: list[Layer] = field(default_factory=list)
    rasters: list[Raster] = field(default_factory=list)
    files: dict[str, Path] = field(default_factory=dict)


class Shelf:
    def __init__(self, root: Path) -> None:
        self._root, self._lock = root.resolve(), threading.Lock()
        self._contents: dict[tuple[Path, int, int], list[Layer | Raster]] = {}
        self._folders: list[Folder] = []
        self._scanned = -_FRESH_S

    def folders(self, fresh_s: float = _FRESH_S) -> list[Folder]:
        asked = time.monotonic()
        with self._lock:
            if asked - self._scanned >= fresh_s:
                earlier, self._contents = self._contents, {}
                self._folders = [folder for folder in self._scan(earlier) if folder.layers]
                self._scanned = time.monotonic()
            return self._folders

    def folder(self, name: str) -> Folder:
        for fresh_s in (_FRESH_S, 0):
            for folder in self.folders(fresh_s):
                if folder.id == name:
                    return folder
        raise not_found(name)

    def layer(self, name: str) -> Layer:
        if isinstance(found := self.member(name, "layers"), Layer):
            return found
        raise not_found(name)

    def raster(self, name: str) -> Raster:
        if isinstance(found := self.member(name, "rasters"), Raster):
            return found
        raise not_found(name)

    def member(self, name: str, *kinds: Literal["layers", "rasters"]) -> Layer | Raster:
        folder = self.folder(name.partition(".")[0])
        members: list[Layer | Raster] = [member for kind in kinds for member in getattr(folder, kind)]
        for member in members:
            if member.id == name:
                return member
        raise not_found(name)

    def id_of(self, path: Path) -> str:
        """Plain enough for any client's addresses, and the same for as long as the folder keeps its name."""
        relative = path.relative_to(self._root).as_posix()
        if relative != _TOP and re.fullmatch(r"\.|[\w/-]+", relative, re.ASCII):
            return _TOP if relative == "." else relative.replace("/", "~")
        plain = re.sub(r"[^A-Za-z0-9]+", "-", relative).strip("-")[:40]
        return f"{plain}~~{hashlib.sha256(os.fsencode(relative)).hexdigest()[:10]}"

    def _scan(self, earlier: dict[tuple[Path, int, int], list[Layer | Raster]]) -> Iterator[Folder]:
        for place, folders, names in os.walk(self._root):
            depth = len(Path(place).relative_to(self._root).parts)
            folders[:] = sorted(name for name in folders if not name.startswith(".") and depth < _DEEPEST)
            if not any(name.endswith(".gpkg") for name in names):
                continue
            files = {name: Path(place, name) for name in sorted(names) if not Path(place, name).is_symlink()}
            title = Path(place).relative_to(self._root).as_posix() if depth else self._root.name
            folder = Folder(self.id_of(Path(place)), title.encode(errors="replace").decode())
            for file in (
                file for file in files.values() if re.fullmatch(r"\w+(\.\d+min)?\.(gpkg|tif)", file.name, re.ASCII)
            ):
                with suppress(OSError):
                    key = (file, (state := file.stat()).st_mtime_ns, state.st_size)
                    self._contents[key] = members = earlier[key] if key in earlier else _members(folder.id, file)
                    folder.layers.extend(member for member in members if isinstance(member, Layer))
                    folder.rasters.extend(member for member in members if isinstance(member, Raster))
                    own = (file.name, *(file.stem + ending for ending in _COMPANIONS), *_PAPERS) if members else ()
                    folder.files.update({name: files[name] for name in own if name in files})
            yield folder


def _members(folder: str, file: Path) -> list[Layer | Raster]:
    """None for another program's file, or a damaged one."""
    try:
        with file.open("rb") as stream:
            is_database = stream.read(6) == b"SQLite"
        return list(_layers(folder, file) if is_database else _rasters(folder, file))
    except (GravgisError, RasterioError, ValueError, KeyError, TypeError):
        return []


def _layers(folder: str, file: Path) -> Iterator[Layer]:
    styles = json.loads(read_metadata(file)[stored.STYLES_KEY])
    with database(file) as connection:
        contents = "SELECT table_name, data_type, min_x, min_y, max_x, max_y FROM gpkg_contents ORDER BY rowid"
        for table, kind, *box in connection.execute(contents).fetchall():
            if table != "layer_styles" and re.fullmatch(r"\w+", table, re.ASCII):
                described = connection.execute("SELECT name, type FROM pragma_table_info(?)", (table,))
                columns = {name: sql_type for name, sql_type in described if name not in ("fid", "geom")}
                (count,) = connection.execute(f"SELECT count(*) FROM {quoted(table)}").fetchone()  # nosec B608
                bounds = Bounds(*box) if kind == "features" and count and None not in box else None
                style = stored.layer_style(styles[table]) if table in styles else None
                yield Layer(
                    f"{folder}.{file.stem}.{table}", file, table, columns, count, kind == "features", bounds, style
                )


def _rasters(folder: str, file: Path) -> Iterator[Raster]:
    with rasterio.open(file, driver="GTiff") as raster:
        ramp = json.loads(raster.tags()[stored.RAMP_KEY])
        yield Raster(f"{folder}.{file.stem}", file, Bounds(*raster.bounds), stored.ramp(ramp) if ramp else None)
