"""Pole coordinates from the IERS: its finals and C04 series, as text or CSV."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.text_files import read_text

_MJD_ZERO = pd.Timestamp("1858-11-17", tz="UTC")
_ANGLE = r"(-?0?\.\d+)"
_FINALS = re.compile(rf"[ \d]{{6}} (\d{{5}}\.\d\d) [IP] +{_ANGLE} +0?\.\d+ *{_ANGLE}")
_C04 = re.compile(rf"\s*\d{{4}}(?: +\d\d?){{2,3}} +(\d{{5}}(?:\.\d+)?) +{_ANGLE} +{_ANGLE} ")
_LONGEST_GAP_DAYS = 5


def read_pole_arcsec(path: Path, times_utc: pd.Series) -> tuple[Floats, Floats]:
    """x and y at these times. Nothing is extrapolated."""
    rows = sorted(_rows(read_text(path).split("\n")))
    if len(rows) < 2:
        cause = Text(
            "it is not an IERS file of pole coordinates, such as finals2000A.all or C04.",
            "不是 IERS 地极坐标文件（如 finals2000A.all 或 C04）。",
        )
        raise InputError(cause, file=path)
    days, x_arcsec, y_arcsec = np.array(rows).T
    wanted = ((times_utc - _MJD_ZERO) / pd.Timedelta(days=1)).to_numpy()
    gaps = np.diff(days)[np.clip(np.searchsorted(days, wanted) - 1, 0, len(days) - 2)]
    if (outside := (wanted < days[0]) | (wanted > days[-1]) | (gaps > _LONGEST_GAP_DAYS)).any():
        first, last, day = (
            f"{_MJD_ZERO + pd.Timedelta(days=d):%Y-%m-%d}" for d in (days[0], days[-1], wanted[outside][0])
        )
        cause = Text(
            f"it runs from {first} to {last}, and does not cover {day}. Fetch a newer file from the IERS.",
            f"其起止日期为 {first} 至 {last}，未覆盖 {day}。请从 IERS 获取较新的文件。",
        )
        raise InputError(cause, file=path)
    return np.interp(wanted, days, x_arcsec), np.interp(wanted, days, y_arcsec)


def is_pole_file(lines: list[str]) -> bool:
    return len(list(_rows(lines[:100]))) > 1


def _rows(lines: list[str]) -> Iterator[tuple[float, ...]]:
    headings = re.split("[;,]", lines[0].strip().lower())
    places = [headings.index(name) for name in ("mjd", "x_pole", "y_pole") if name in headings]
    for line in lines:
        if len(places) == 3:
            cells = re.split("[;,]", line.strip())
            line = " ".join(cells[place] for place in places if place < len(cells))
        found = (
            re.fullmatch(rf"(\d{{5}}(?:\.\d+)?) {_ANGLE} {_ANGLE}", line)
            if len(places) == 3
            else _FINALS.match(line) or _C04.match(line)
        )
        if found:
            yield tuple(map(float, found.groups()))
