"""Sheets of typed cells as an Excel workbook that is ready to print. Text is never taken for a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from gravgis.core.findings import Finding, work_items
from gravgis.core.text import NO, YES, Language, Text, say
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.values import decimals, word

_MOST_ROWS, _LONGEST_NAME, _MOST_PAGE_BREAKS = 1_048_576, 31, 1000
_A4 = 9
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 12},
    "note": {},
    "heading": {
        "bold": True,
        "border": 1,
        "text_wrap": True,
        "align": "center",
        "valign": "vcenter",
        "bg_color": "#eeeeee",
    },
    "body": {"border": 1, "valign": "vcenter"},
    "wrapped": {"border": 1, "valign": "top", "text_wrap": True},
    "fail": {"border": 1, "valign": "vcenter", "bg_color": "#fbd9c4"},
}


class Row(NamedTuple):
    """`places` are each cell's decimals. `spans` are pairs of a first and last column to be merged."""

    cells: Sequence[Any]
    look: str = "body"
    places: Sequence[int] = ()
    height_pt: float | None = None
    spans: Sequence[tuple[int, int]] = ()
    picture: bytes = b""
    starts_page: bool = False


@dataclass(frozen=True)
class Sheet:
    """The first `heading_rows` stay in sight, and are repeated on each page."""

    name: str
    rows: Iterable[Row]
    widths: Sequence[float]
    heading_rows: int = 0
    landscape: bool = True

    @classmethod
    def of(cls, name: str, frame: pd.DataFrame, columns: str = "", headings: Sequence[str] = ()) -> Sheet:
        names = [column for column in columns.split() or frame.columns if column in frame and column != "geometry"]
        widths = [
            17
            if frame[column].dtype.kind == "M"
            else min(max(frame[column].head(200).map(_width).max() + 4, 11), 90)
            if len(frame)
            else 11
            for column in names
        ]
        return cls(name, table_rows(frame, names, headings), widths, 1)


def findings_sheet(findings: Iterable[Finding]) -> Sheet:
    """What a finding explains follows it, and names it."""
    findings, columns = (
        list(findings),
        ["severity", "outcome", "clause", "measured", "limit", "unit", "message", "cause"],
    )
    in_order = [finding for cause, effects in work_items(findings) for finding in (cause, *effects)]
    in_order += [finding for finding in findings if finding.severity == "pass"]
    rows = [[getattr(finding, column) for column in columns] for finding in in_order]
    return Sheet.of(Text("Findings", "检查结果"), pd.DataFrame(rows, columns=columns, dtype=object))


def table_rows(frame: pd.DataFrame, names: Sequence[str], headings: Sequence[str] = ()) -> Iterator[Row]:
    yield Row(headings or [FIELD_TITLES.get(name, name) for name in names], "heading", height_pt=48)
    places = [decimals(name) for name in names]
    columns = ([word(name, v) if isinstance(v, str) else v for v in frame[name].tolist()] for name in names)
    fails = frame["passes"].eq(False).fillna(False).tolist() if "passes" in frame else [False] * len(frame)
    for failed, *cells in zip(fails, *columns, strict=True):
        yield Row(cells, "fail" if failed else "body", places)


def _width(value: Any) -> int:
    return len(f"{value:.6f}" if isinstance(value, float) else str(value).encode("gb18030", "replace"))


def write_workbook(path: Path, sheets: Iterable[Sheet], language: Language) -> None:
    book = Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": False})
    book.set_properties({"created": datetime(2000, 1, 1), "comments": "gravgis"})  # the same bytes on every run
    writer = _Writer(book, language)
    try:
        for sheet in sheets:
            writer.add(sheet)
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    finally:
        for page in book.worksheets():  # Windows cannot remove the scratch files while they are open
            with suppress(OSError):
                page.row_data_fh.close()


class _Writer:
    def __init__(self, book: Any, language: Language) -> None:
        self._book, self._language = book, language
        self._names: set[str] = {"history"}  # Excel's own
        self._format = cache(self._new_format)

    def _new_format(self, look: str, form: str, is_text: bool = False) -> Any:
        set_off = {"text_wrap": True, "align": "left", "indent": 1} if is_text else {}
        return self._book.add_format(_LOOKS[look] | {"num_format": form} | set_off)

    def add(self, sheet: Sheet) -> None:
        page, number, breaks = self._page(sheet), 0, list[int]()
        for row in sheet.rows:
            if number == _MOST_ROWS:
                page, number, breaks = self._page(sheet), 0, []
            if row.starts_page and number and len(breaks) < _MOST_PAGE_BREAKS:
                page.set_h_pagebreaks(breaks := [*breaks, number])
            self._write(page, number, row)
            number += 1

    def _page(self, sheet: Sheet) -> Any:
        plain = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", say(sheet.name, self._language))[: _LONGEST_NAME - 5]
        name = next(
            name for n in range(1, 9999) if (name := plain if n == 1 else f"{plain} {n}").lower() not in self._names
        )
        self._names.add(name.lower())
        page = self._book.add_worksheet(name)
        for column, width in enumerate(sheet.widths):
            page.set_column(column, column, width)
        page.set_paper(_A4)
        page.fit_to_pages(1, 0)
        page.set_margins(0.5, 0.5, 0.7, 0.7)
        page.set_header("&C&A")
        page.set_footer("&C&P / &N")
        if sheet.landscape:
            page.set_landscape()
        if sheet.heading_rows:
            page.freeze_panes(sheet.heading_rows, 0)
            page.repeat_rows(0, sheet.heading_rows - 1)
        return page

    def _write(self, page: Any, number: int, row: Row) -> None:
        plain = self._format(row.look, "General")
        if row.height_pt:
            page.set_row(number, row.height_pt)
        for first, last in row.spans:
            page.merge_range(number, first, number, last, "", plain)
        if row.picture:
            page.insert_image(
                number, 0, "sketch.png", {"image_data": io.BytesIO(row.picture), "x_offset": 4, "y_offset": 4}
            )
        for column, value in enumerate(row.cells):
            if isinstance(value, str):
                text = say(value, self._language)
                form = self._format(row.look, "@" if len(text) < 200 else "General", row.look in ("body", "fail"))
                page.write_string(number, column, text, form)
            elif isinstance(value, bool | np.bool_):
                page.write_string(number, column, say(YES if value else NO, self._language), plain)
            elif isinstance(value, float | np.floating) and math.isfinite(value):
                places = row.places[column] if row.places else 3
                form = self._format(row.look, f"{0:.{places}f}")
                page.write_number(number, column, round(float(value), places) + 0.0, form)
            elif isinstance(value, int | np.integer):
                page.write_number(number, column, value, plain)
            elif pd.isna(value) or isinstance(value, float):
                page.write_blank(number, column, None, plain)
            elif isinstance(value, datetime):
                form = self._format(
                    row.look, "yyyy-mm-dd hh:mm" if value.tzinfo or value.time() != time() else "yyyy-mm-dd"
                )
                page.write_datetime(number, column, datetime.combine(value.date(), value.time()), form)
            else:
                page.write_datetime(number, column, value, self._format(row.look, "hh:mm"))
