"""A result's layers, read through the GeoPackage's own index."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds
from gravgis.service.replies import Refusal
from gravgis.symbology.legend import LayerStyle

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_MEETS = "maxx >= ? AND maxy >= ? AND minx <= ? AND miny <= ?"
_WITHIN = "minx >= ? AND miny >= ? AND maxx <= ? AND maxy <= ?"


@contextmanager
def database(file: Path) -> Iterator[sqlite3.Connection]:
    """Closed again at once, because Windows cannot replace an open file."""
    uri = re.sub(r"^file://(?!/)", "file:////", file.as_uri())  # a share's host belongs in the path
    try:
        with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True)) as connection:
            yield connection
    except sqlite3.Error as error:
        cause = Text(f"{file.name} is being replaced, or is damaged.", f"{file.name} 正在更新或已损坏。")
        raise Refusal(409, cause) from error


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True, eq=False)
class Layer:
    """One state of one table. `columns` have their SQL types; `bounds` is None where nothing has a place."""

    id: str
    file: Path
    table: str
    columns: dict[str, str]
    count: int
    has_geometry: bool
    bounds: Bounds | None
    style: LayerStyle | None

    def rows(self, columns: Sequence[str], ending: str, values: Sequence[Any] = ()) -> list[Any]:
        """The fid, the geometry's blob, and these columns."""
        listed = ", ".join(["fid", "geom" if self.has_geometry else "NULL", *map(quoted, columns)])
        with database(self.file) as connection:
            return connection.execute(f"SELECT {listed} FROM {quoted(self.table)} {ending}", values).fetchall()  # nosec B608

    def near(self, box: Bounds, columns: Sequence[str]) -> list[Any]:
        """The rows whose own box meets this one."""
        return self.rows(columns, f"WHERE fid IN (SELECT id FROM {self._index} WHERE {_MEETS})", box)  # nosec B608

    def page(self, boxes: Sequence[Bounds], order: str, limit: int, offset: int) -> tuple[int, list[Any]]:
        """How many rows match, and some of them. A row with no geometry matches every box."""
        if not boxes or not self.has_geometry:
            return self.count, self.rows(list(self.columns), f"ORDER BY {order} LIMIT ? OFFSET ?", (limit, offset))
        fids = sorted({*self._unplaced, *(fid for box in boxes for fid in self._meeting(box))})
        wanted, skipped = (fids[offset : offset + limit], 0) if order == "fid" else (fids, offset)
        ending = f"WHERE fid IN (SELECT value FROM json_each(?)) ORDER BY {order} LIMIT ? OFFSET ?"  # nosec B608
        return len(fids), self.rows(list(self.columns), ending, (json.dumps(wanted), limit, skipped))

    def _meeting(self, box: Bounds) -> list[int]:
        """Only the shapes that lie across the box's edge need a closer look."""
        with database(self.file) as connection:
            inside = [fid for (fid,) in connection.execute(f"SELECT id FROM {self._index} WHERE {_WITHIN}", box)]  # nosec B608
        across = self.rows(
            (),
            f"WHERE fid IN (SELECT id FROM {self._index} WHERE {_MEETS} AND NOT ({_WITHIN}))",  # nosec B608
            (*box, *box),
        )
        meets = shapely.intersects(shapes(across), shapely.convex_hull(shapely.box(*box)))
        return inside + [row[0] for row, is_in in zip(across, meets, strict=True) if is_in]

    @cached_property
    def _unplaced(self) -> list[int]:
        return [row[0] for row in self.rows((), "WHERE geom IS NULL")]

    @property
    def _index(self) -> str:
        return quoted(f"rtree_{self.table}_geom")


def shapes(rows: Sequence[Any]) -> Any:
    blobs = (row[1] for row in rows)
    plain = [blob and blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] for blob in blobs]
    return shapely.from_wkb(np.array(plain, dtype=object), on_invalid="ignore")
