"""Tables as text, with any common separator."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gravgis.errors import InputError
from gravgis.io.sheets.sheet import HEADER_SEARCH_ROWS, HeaderScore, Sheet, best_header, under_header
from gravgis.io.text_files import read_text
from gravgis.limits import CELLS, MOST_TABLE_CELLS, refuse_beyond
from gravgis.text import Text

_DELIMITERS = ",;\t|，； "
_TWINS = {",": "，", "，": ",", ";": "；", "；": ";"}
_LONGEST_HEADER = 20_000


def from_text(path: Path, score: HeaderScore) -> Sheet:
    text = read_text(path)
    head = [line[:_LONGEST_HEADER] for line in text.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]]
    trials = {mark: best_header([_split(line, mark) for line in head], score) for mark in _DELIMITERS}
    delimiter = max(trials, key=lambda mark: trials[mark][0])
    refuse_beyond(text.count(delimiter) * (delimiter != " "), MOST_TABLE_CELLS, CELLS, path)
    header = trials[delimiter][1]
    rows = list(_rows(path, text.split("\n")[header:], header, delimiter))
    _refuse_cut_off(path, rows, text)
    return replace(under_header(str(path), rows, score, padded=delimiter != " "), preamble=" ".join(head[:header]))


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
