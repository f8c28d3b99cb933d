"""A grid of cells, and how its header is found among typed rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import geopandas as gpd
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.limits import refuse_large_table
from gravgis.core.text import Text
from gravgis.io.tables.columns import is_unit

HeaderScore = Callable[[Sequence[str]], int]

HEADER_SEARCH_ROWS = 40


@dataclass(frozen=True)
class Sheet:
    """`cells` has a column for each of `headers`, by position, and the file's row numbers as its index.

    `ragged` counts the values of each row that has too many or too few: such a row may yet be a footer.
    """

    name: str
    headers: list[str]
    cells: pd.DataFrame
    geometry: gpd.GeoSeries | None = None
    typed_by_hand: bool = False
    ragged: dict[int, int] = field(default_factory=dict)
    title: str = ""  # in its workbook
    preamble: str = ""  # the rows above the header


def best_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, int]:
    """The best rating among the first rows, and which row has it."""
    ratings = [0 if _is_comment(row) else score(row) for row in rows[:HEADER_SEARCH_ROWS]] or [0]
    if max(ratings) == 0:
        return 0, next((number for number, row in enumerate(rows) if any(row) and not _is_comment(row)), 0)
    best = ratings.index(max(ratings))
    if best and ratings[best - 1] and score(_stacked(rows[best - 1], rows[best])) > ratings[best]:
        return max(ratings), best - 1
    return max(ratings), best


def under_header(name: str, rows: Iterable[tuple[int, list[str]]], score: HeaderScore, padded: bool) -> Sheet:
    """Numbered rows whose first is the header. Without delimiters (`padded` false) no cell can be left empty."""
    kept = [(number, row) for number, row in rows if "".join(row).strip() and not _is_comment(row)]
    if not kept:
        raise InputError(Text("it is empty.", "文件为空。"), file=name)
    headers, heading_rows = [header.strip() for header in kept[0][1]], [kept[0][1]]
    for _, row in kept[1:3]:
        if not (padded or len(row) == len(headers)) or not (joined := _joined(headers, row, score)):
            break
        headers = joined
        heading_rows.append(row)
    width = len(headers)
    refuse_large_table(len(kept), width, name)
    body = [(number, row) for number, row in kept if row not in heading_rows]  # printed pages repeat them
    ragged = {}
    for number, row in body:
        if len(row) != width:
            if "".join(row[width:]).strip() or not padded:
                ragged[number] = len(row)
            row[:] = (row + [""] * width)[:width]
    cells = pd.DataFrame([row for _, row in body], [number for number, _ in body], range(width), dtype=object)
    return Sheet(name, headers, cells, typed_by_hand=True, ragged=ragged)


def _is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].lstrip().startswith("# ")


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    return [below.strip() or above.strip() for above, below in zip_longest(upper, lower, fillvalue="")]


def _joined(headers: list[str], row: list[str], score: HeaderScore) -> list[str] | None:
    """The headers with the row under them, where that holds their units or the second tier of their names."""
    added = [
        (above, "" if below.strip() == above else below.strip())
        for above, below in zip_longest(headers, row, fillvalue="")
    ]
    has_numbers = any(re.match(r"[+-]?[\d.,]+$", cell.strip()) for cell in row)
    names_more = score([below for _, below in added if not is_unit(below)])
    if any(is_unit(below) for _, below in added) and not has_numbers and not names_more:
        bare = [(above, below.strip("()[]（）")) for above, below in added]
        return [f"{above} ({below})" if above and below else above or below for above, below in bare]
    return stacked if score(stacked := _stacked(headers, row)) > score(headers) and score(row) > 1 else None
