"""The library's result files, read without opening them as layers."""

from __future__ import annotations

import html
import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

Row = dict[str, Any]


def query(path: Path, sql: str, parameters: Sequence[Any] = ()) -> list[Row]:
    """The file is closed again at once, because Windows cannot replace an open one."""
    # An empty authority keeps a Windows share's host name in the path, where SQLite wants it.
    address = re.sub(r"^file://(?!/)", "file:////", path.absolute().as_uri())
    with closing(sqlite3.connect(f"{address}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(sql, parameters)]


def metadata(path: Path) -> dict[str, str]:
    """What a result says of itself; empty for any other file."""
    try:
        documents = "".join(row["metadata"] for row in query(path, "SELECT metadata FROM gpkg_metadata"))
    except sqlite3.Error:
        return {}
    return {key: html.unescape(text) for key, text in re.findall(r'<MDI key="(gravgis_\w+)">([^<]*)</MDI>', documents)}


def unused_folder(folder: Path) -> Path:
    """`folder`, or the first of folder_2, folder_3 … that does not exist."""
    names = (folder.name if number == 1 else f"{folder.name}_{number}" for number in count(1))
    return next(folder.with_name(name) for name in names if not folder.with_name(name).exists())
