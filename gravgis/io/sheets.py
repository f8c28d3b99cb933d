"""Any table file, or a data frame, as a grid of cells under a header. No cell is interpreted here."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from gravgis.errors import InputError
from gravgis.io.text_files import read_bytes, read_text, require_file
from gravgis.text import Text

Source: TypeAlias = Path | str | pd.DataFrame
HeaderScore = Callable[[Sequence[str]], int]

_VECTOR_SUFFIXES = {".gpkg", ".shp", ".geojson", ".json", ".kml", ".gpx", ".fgb"}
_XLSX_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = ",;\t|，；"
_HEADER_SEARCH_ROWS = 40


@dataclass(frozen=True)
class Sheet:
    """`cells` has a column for each of `headers`, by position, and the file's row numbers as its index."""

    name: str
    headers: list[str]
    cells: pd.DataFrame
    geometry: gpd.GeoSeries | None = None
    typed_by_hand: bool = False


def load_sheet(source: Source, score: HeaderScore, layers: Sequence[str]) -> Sheet:
    """Open a table.

    The header is the row that `score` rates highest. In a file of several layers, the first of
    `layers` that is there is taken.
    """
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, source.attrs.get("source", f"<{layers[0]}>"))
    path = Path(source)
    if is_vector_file(path):
        return _from_frame(read_layer(path, layers), str(path))
    start = read_bytes(path, 4)
    if start == _XLSX_START:
        return _from_workbook(path, score)
    if start == _XLS_START:
        cause = Text("old .xls workbooks are not read; save it as .xlsx.", "不支持 .xls，请另存为 .xlsx。")
        raise InputError(cause, file=path)
    return _from_text(path, score)


def is_binary_table(path: Path) -> bool:
    return is_vector_file(path) or read_bytes(path, 4) in (_XLSX_START, _XLS_START)


def is_vector_file(path: Path) -> bool:
    return path.suffix.lower() in _VECTOR_SUFFIXES


def read_layer(path: Path, layers: Sequence[str]) -> pd.DataFrame:
    """The only layer of a GIS file, or the first of `layers` that it has."""
    try:
        present = [name for name, _ in pyogrio.list_layers(require_file(path)) if name != "layer_styles"]
        chosen = present if len(present) == 1 else [name for name in layers if name in present]
        if not chosen:
            listed = ", ".join(present)
            raise InputError(
                Text(
                    f"it has no layer called '{layers[0]}' (it has: {listed}). Export the one you mean.",
                    f"没有名为“{layers[0]}”的图层（现有：{listed}），请单独导出所需图层。",
                ),
                file=path,
            )
        layer = pyogrio.read_dataframe(path, layer=chosen[0])
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        cause = Text("it cannot be opened as a GIS layer.", "无法作为 GIS 图层打开。")
        raise InputError(cause, file=path) from error
    if isinstance(layer, gpd.GeoDataFrame) and layer.crs and layer.crs.name.lower().startswith("undefined"):
        return layer.set_crs(None, allow_override=True)  # a GeoPackage's way to say that it has none
    return layer


def _from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        geometry = frame.geometry.set_axis(range(1, len(frame) + 1))
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    cells = frame.set_axis(range(1, len(frame) + 1)).set_axis(range(frame.shape[1]), axis="columns")
    return Sheet(name, [str(header) for header in frame.columns], cells, geometry)


def _from_workbook(path: Path, score: HeaderScore) -> Sheet:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(read_bytes(path)), data_only=True)
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError) as error:
        cause = Text("it cannot be opened as an .xlsx workbook.", "无法作为 .xlsx 工作簿打开。")
        raise InputError(cause, file=path) from error
    pages = [[[_shown(cell) for cell in row] for row in page.iter_rows()] for page in book.worksheets]
    ratings = [_best_header(rows, score) for rows in pages]
    best = max(rating for rating, _ in ratings)
    rivals = [number for number, (rating, _) in enumerate(ratings) if rating == best]
    if len(rivals) > 1 and best > 0:
        titles = ", ".join(book.worksheets[number].title for number in rivals)
        raise InputError(
            Text(
                f"several sheets could be the table ({titles}). Keep one in the workbook.",
                f"多个工作表都可能是所需表格（{titles}），请只保留一个。",
            ),
            file=path,
        )
    rows, header = pages[rivals[0]], ratings[rivals[0]][1]
    return _under_header(path, list(enumerate(rows, 1))[header:], padded=True)


def _shown(cell: Any) -> str:
    """A cell as its text; an id formatted as 0000 keeps the zeros that the user sees."""
    if cell.value is None:
        return ""
    if isinstance(cell.value, int) and re.fullmatch(r"00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return str(cell.value)


def _best_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, int]:
    """The best rating among the first rows, and which row has it."""
    ratings = [0 if _is_comment(row) else score(row) for row in rows[:_HEADER_SEARCH_ROWS]] or [0]
    if max(ratings) == 0:
        return 0, next((number for number, row in enumerate(rows) if any(row) and not _is_comment(row)), 0)
    return max(ratings), ratings.index(max(ratings))


def _is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].lstrip().startswith("# ")


def _from_text(path: Path, score: HeaderScore) -> Sheet:
    lines = read_text(path).split("\n")
    head = lines[:_HEADER_SEARCH_ROWS]
    try:
        trials = {d: _best_header([_split(line, d) for line in head], score) for d in (*_DELIMITERS, " ")}
        delimiter = max(trials, key=lambda d: trials[d][0])
        header = trials[delimiter][1]
        if delimiter == " ":
            rows = [(number, _split(line, " ")) for number, line in enumerate(lines[header:], header + 1)]
        else:
            reader = csv.reader((f"{line}\n" for line in lines[header:]), delimiter=delimiter, strict=True)
            rows = [(header + reader.line_num, row) for row in reader]
    except csv.Error as error:
        cause = Text(f"a quotation mark is out of place ({error}).", f"引号不配对（{error}）。")
        raise InputError(cause, file=path) from error
    return _under_header(path, rows, padded=delimiter != " ")


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=delimiter), [])


def _under_header(path: Path, rows: list[tuple[int, list[str]]], padded: bool) -> Sheet:
    """Rows whose first is the header. Without delimiters (`padded` false) no cell can be left empty."""
    rows = [(number, row) for number, row in rows if "".join(row).strip() and not _is_comment(row)]
    if not rows:
        raise InputError(Text("it is empty.", "文件为空。"), file=path)
    headers = [header.strip() for header in rows[0][1]]
    width = len(headers)
    body = [(number, row) for number, row in rows[1:] if row != rows[0][1]]
    for number, row in body:
        if len(row) == width:
            continue
        if "".join(row[width:]).strip() or not padded:
            raise InputError(
                Text(
                    f"it has {len(row)} values under {width} headings. Look for a stray separator or a missing value.",
                    f"表头有 {width} 列，该行却有 {len(row)} 个值。请检查多余的分隔符或缺失的值。",
                ),
                file=path,
                row=number,
            )
        row[:] = (row + [""] * width)[:width]
    cells = pd.DataFrame([row for _, row in body], [number for number, _ in body], range(width), dtype=object)
    return Sheet(str(path), headers, cells, typed_by_hand=True)
