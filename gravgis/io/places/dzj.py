"""DZJ station lists: id, name, latitude, longitude and height, with no header."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.sheets.sheet import Sheet
from gravgis.io.tables.text_files import read_text

_NUMBER = r"[+-]?\d+\.?\d*"
# The name may be absent or hold spaces, so the numbers are counted from the right.
_ENTRY = re.compile(rf"(\S+)\s+(.*?)\s*(?<![\d.+-])({_NUMBER})\s+({_NUMBER})\s+({_NUMBER})")
_END_MARK = "99999"


def is_dzj(path: Path) -> bool:
    """Only the suffix can tell: in a bare list of numbers, nothing says that latitude comes first."""
    return path.suffix.lower() == ".dzj"


def load_dzj(path: Path) -> Sheet:
    """Every entry, also those after an end mark, where offices append further lists."""
    entries = {}
    for row, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if line in ("", _END_MARK):
            continue
        if len(line) > 500 or not (found := _ENTRY.fullmatch(line)):
            cause = Text(
                "expected an id, a name, latitude, longitude and height.",
                "应为点号、点名、纬度、经度和高程。",
            )
            raise InputError(cause, file=path, row=row)
        entries[row] = found.groups()
    cells = pd.DataFrame(list(entries.values()), list(entries), range(5), dtype=object)
    return Sheet(str(path), ["station", "name", "lat", "lon", "height_m"], cells)
