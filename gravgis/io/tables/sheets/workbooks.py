"""Excel and WPS workbooks, old (.xls) and new (.xlsx)."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from gravgis.core import limits
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.sheets.sheet import HeaderScore, Sheet, best_header, under_header
from gravgis.io.tables.text_files import read_bytes

_XLSX_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NEVER_CALCULATED = re.compile(
    rb'<c r="[A-Z]+(\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_LAST_EPOCH_YEAR = 1904


class _Page(NamedTuple):
    """`merged` has the column, the first row and the row after the last of each merged range, from 0."""

    title: str
    rows: list[list[str]]
    merged: list[tuple[int, int, int]]


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_XLSX_START, _XLS_START)


def from_workbook(path: Path, score: HeaderScore) -> list[Sheet]:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            pages = list((_xlsx_pages if data.startswith(_XLSX_START) else _xls_pages)(path, data))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # both libraries let almost any error through from a damaged file
        cause = Text(
            "it cannot be opened as an .xlsx or .xls workbook: it is damaged, has a password, or is something else.",
            "无法作为 .xlsx 或 .xls 工作簿打开：文件损坏、设有密码或不是工作簿。",
        )
        raise InputError(cause, file=path) from error
    filled = [page for page in pages if any(cell.strip() for row in page.rows for cell in row)]
    sheets = []
    for page in filled or [_Page("", [], [])]:
        _fill_merged(page)
        header = best_header(page.rows, score)[1]
        rows, preamble = list(enumerate(page.rows, 1))[header:], " ".join(map(" ".join, page.rows[:header]))
        width = max((len(row) for _, row in rows), default=0)
        limits.refuse_beyond(width * len(rows), limits.MOST_WORKBOOK_CELLS, limits.CELLS, path)
        rows = [(number, row + [""] * (width - len(row))) for number, row in rows]
        name = f"{path} [{page.title}]" if len(filled) > 1 else str(path)
        sheets.append(replace(under_header(name, rows, score, padded=True), title=page.title, preamble=preamble))
    return sheets


def _xlsx_pages(path: Path, data: bytes) -> Iterator[_Page]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.refuse_beyond(sum(part.file_size for part in archive.infolist()), limits.MOST_FILE_BYTES, limits.BYTES, path)
    cells = 0
    for page in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        markup = archive.read(page._worksheet_path)  # a streamed sheet tells of neither merges nor formulas
        if formula := _NEVER_CALCULATED.search(markup):
            cause = Text(
                "a formula here has never been calculated. Open the workbook in Excel or WPS and save it.",
                "该行的公式尚未计算。请用 Excel 或 WPS 打开工作簿并保存。",
            )
            raise InputError(cause, file=f"{path} [{page.title}]", row=int(formula[1]))
        page.reset_dimensions()  # some programs state a wrong size
        rows = []
        for row in page.iter_rows():
            cells += len(row) + 1
            limits.refuse_beyond(cells, limits.MOST_WORKBOOK_CELLS, limits.CELLS, path)
            rows.append(
                _trimmed(["" if cell.value is None else _shown(cell.value, cell.number_format) for cell in row])
            )
        ranges = (range_boundaries(found.decode()) for found in _MERGED.findall(markup))
        yield _Page(page.title, rows, [(left - 1, top - 1, bottom) for left, top, _, bottom in ranges])


def _xls_pages(path: Path, data: bytes) -> Iterator[_Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def shown(cell: Any) -> str:
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            if "[h" in number_format.lower():
                return _shown(timedelta(days=cell.value), number_format)
            return _shown(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _shown(cell.value, number_format)
        return str(cell.value)

    for page in book.sheets():
        rows = [_trimmed([shown(cell) for cell in row]) for row in page.get_rows()]
        yield _Page(page.name, rows, [(left, top, stop) for top, stop, left, _ in page.merged_cells])


def _shown(value: object, number_format: str | None) -> str:
    """A cell as its text; an id formatted as 0000 keeps the zeros that the user sees."""
    if isinstance(value, datetime) and value.year <= _LAST_EPOCH_YEAR:  # a time of day with no date
        return str(value.time())
    if isinstance(value, timedelta):  # hours beyond 24, which is how angles are often kept
        minutes, seconds = divmod(round(value.total_seconds(), 4), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:07.4f}"
    if isinstance(value, float) and (fixed := re.fullmatch(r"0\.(0+)(_.)?", number_format or "")):
        padded = f"{value:.{len(fixed[1])}f}"  # station 1.10 is not station 1.1
        return padded if float(padded) == value else f"{value:.15g}"
    if isinstance(value, float):
        return _shown(int(value), number_format) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, int) and re.fullmatch(r"00+(_.)?", number_format or ""):
        return str(value).zfill((number_format or "").count("0"))
    return str(value)


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _fill_merged(page: _Page) -> None:
    """A cell that is merged down several rows holds for each of them."""
    for column, top, stop in page.merged:
        if top < len(page.rows) and column < len(page.rows[top]):
            for row in filter(None, page.rows[top + 1 : stop]):
                row += [""] * (column + 1 - len(row))
                row[column] = page.rows[top][column]
