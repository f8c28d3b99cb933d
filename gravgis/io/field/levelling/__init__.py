"""Levelling data: sections, field books, river crossings, traverses and digital levels' files, known by content."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.field.levelling import columns as own
from gravgis.io.field.levelling.gsi import read_gsi
from gravgis.io.field.levelling.gsi_words import is_gsi
from gravgis.io.field.levelling.readers import read_book, read_halves, read_rounds, read_sections
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.table import Table
from gravgis.io.tables.text_files import read_text
from gravgis.levelling.digital.records import Log
from gravgis.levelling.runs import Run

_UNREAD = {
    re.compile(r"^For[ _]M5\|", re.MULTILINE): Text("a Trimble or Zeiss DiNi (M5)", "天宝或蔡司 DiNi（M5）"),
    re.compile(r"^ *\d+ +Start-Line\b", re.MULTILINE): Text("a Zeiss DiNi (REC 500)", "蔡司 DiNi（REC 500）"),
    re.compile(r"^b,[23]\d,.*\ng,[+-]?\d", re.MULTILINE): Text("a Topcon DL", "拓普康 DL"),
}


def read_levelling(
    sources: Sequence[Source], order: int, intake: Intake, are_means: bool = False
) -> list[tuple[str, list[Run] | pd.DataFrame | Log]]:
    """Each table's kind and content, in the order given."""
    found: list[tuple[str, list[Run] | pd.DataFrame | Log]] = []
    files = [source.resolve() for source in sources if isinstance(source, Path)]
    for twice in {file for file in files if files.count(file) > 1}:
        raise InputError(Text("it is given twice.", "该文件重复给出。"), file=twice)
    for source in sources:
        if log := read_log(source, order):
            found.append(("log", log))
            continue
        for table in Table.open_all(source, own.ALL, (own.FROM,), intake, ("sections",)):
            table.require_rows()
            if any(column in table for column in own.FACES):
                found.append(("book", read_book(table, order)))
            elif own.SLOPE in table:
                found.append(("traverse", read_rounds(table, order)))
            elif own.SIGHT in table:
                found.append(("crossing", read_halves(table, order)))
            else:
                found.append(("sections", list(read_sections(table, order, are_means))))
    if are_means and not any(run.is_mean for _, runs in found if isinstance(runs, list) for run in runs):
        cause = Text(
            "no table of sections has a height difference that stands alone in its row.",
            "各测段高差表中，没有哪一行只给出一个高差。",
        )
        raise InputError(cause, file="`means`")
    return found


def read_log(source: Source, order: int) -> Log | None:
    """A digital level's file; None for a table."""
    if isinstance(source, pd.DataFrame) or is_binary_table(path := Path(source)):
        return None
    rows = read_text(path).split("\n")
    if is_gsi(rows):
        return read_gsi(path, rows, order)
    for level in (level for pattern, level in _UNREAD.items() if pattern.search("\n".join(rows[:50]))):
        cause = Text(
            f"it comes from {level}, whose files are not read. Export its sections as a table: from, to, "
            "difference_m and length_km.",
            f"这是{level.zh}数字水准仪的文件，暂不能读取。请导出测段高差表：起点、终点、高差、距离。",
        )
        raise InputError(cause, file=path)
    return None
