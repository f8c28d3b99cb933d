"""Tables as text, with any common separator."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.limits import CELLS, MOST_TABLE_CELLS, refuse_beyond, refuse_large_table
from gravgis.core.text import Text
from gravgis.io.tables.sheets.sheet import HEADER_SEARCH_ROWS, HeaderScore, Sheet, best_header, under_header
from gravgis.io.tables.text_files import read_text

_DELIMITERS = ",;\t|，； "
_TWINS = {",": "，", "，": ",", ";": "；", "；": ";"}
_LONGEST_HEADER = 20_000
_LONG_TEXT = 500_000


def from_text(path: Path, score: HeaderScore, is_quantity: Callable[[str], bool]) -> Sheet:
    text = read_text(path)
    head = [line[:_LONGEST_HEADER] for line in text.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]]
    trials = {mark: best_header([_split(line, mark) for line in head], score) for mark in _DELIMITERS}
    delimiter = max(trials, key=lambda mark: trials[mark][0])
    refuse_beyond(text.count(delimiter) * (delimiter != " "), MOST_TABLE_CELLS, CELLS, path)
    header = trials[delimiter][1]
    if (sheet := _plain_table(path, text, header, delimiter, score, is_quantity)) is not None:
        return sheet
    rows = list(_rows(path, text.split("\n")[header:], header, delimiter))
    _refuse_cut_off(path, rows, text)
    return replace(under_header(str(path), rows, score, padded=delimiter != " "), preamble=" ".join(head[:header]))


def _plain_table(
    path: Path, text: str, header: int, delimiter: str, score: HeaderScore, is_quantity: Callable[[str], bool]
) -> Sheet | None:
    """The same sheet, many times sooner, for a long table as a program writes it; None for any other."""
    if len(text) < _LONG_TEXT or header or delimiter not in ",\t" or any(mark in text for mark in '"#，'):
        return None
    first = under_header(str(path), _rows(path, text[:_LONG_TEXT].split("\n", 4)[:4], 0, delimiter), score, padded=True)
    text, width = text.rstrip("\n"), len(first.headers)
    kinds = {place: float if is_quantity(name) else object for place, name in enumerate(first.headers)}
    rows = text.count("\n")
    if (
        first.cells.index.tolist() != [2, 3, 4]
        or text.count(delimiter) != (width - 1) * (rows + 1)
        or float not in kinds.values()
    ):
        return None
    refuse_large_table(rows, width, path)
    try:
        with warnings.catch_warnings(action="error"):
            cells = pd.read_csv(
                io.BytesIO(text.encode()), sep=delimiter, header=None, skiprows=1, names=range(width), dtype=kinds,
                index_col=False, na_filter=False, skipinitialspace=True,
            )  # fmt: skip
    except (ValueError, Warning):
        return None
    if len(cells) != rows or not np.isfinite(cells.select_dtypes(float).to_numpy()).all():
        return None
    return replace(first, cells=cells.set_axis(range(2, rows + 2)))


def _rows(path: Path, lines: list[str], skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    elif twin := _TWINS.get(delimiter):  # an input method left on mixes full-width separators with plain ones
        marks = lines[0].count(delimiter) + lines[0].count(twin)
        lines = [
            line.replace(twin, delimiter)
            if twin in line and line.count(delimiter) + line.count(twin) == marks
            else line
            for line in lines
        ]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, strict=True, skipinitialspace=True)
    first = skipped + 1
    try:
        for row in reader:
            yield first, row
            first = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = Text(f"a quotation mark is out of place ({error}).", f"引号不配对（{error}）。")
        raise InputError(cause, file=path, row=first) from error


def _split(line: str, delimiter: str) -> list[str]:
    line = " ".join(line.split()) if delimiter == " " else line.replace(_TWINS.get(delimiter, delimiter), delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _refuse_cut_off(path: Path, rows: list[tuple[int, list[str]]], text: str) -> None:
    """A copy that broke off may end inside a number, which would still read as one."""
    if len(rows) > 3 and text[-1].isdigit() and len(rows[-1][1]) > 1:
        number, last = rows[-1]
        if len(last) < min(len(row) for _, row in rows[:-1] if row) and last[-1].replace(".", "").isdigit():
            cause = Text(
                "the file ends in the middle of this row. Copy it again, or complete the row.",
                "文件在该行中途结束。请重新复制，或补全该行。",
            )
            raise InputError(cause, file=path, row=number)
