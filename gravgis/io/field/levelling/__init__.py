"""Levelling data: sections, field books, river crossings and traverses, told apart by their columns."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.field.levelling import columns as own
from gravgis.io.field.levelling.readers import read_book, read_halves, read_rounds, read_sections
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.levelling.runs import Run


def read_levelling(sources: Sequence[Source], order: int, intake: Intake) -> list[tuple[str, list[Run] | pd.DataFrame]]:
    """Each table's kind and content, in the order given."""
    found: list[tuple[str, list[Run] | pd.DataFrame]] = []
    files = [source.resolve() for source in sources if isinstance(source, Path)]
    for twice in {file for file in files if files.count(file) > 1}:
        raise InputError(Text("it is given twice.", "该文件重复给出。"), file=twice)
    for source in sources:
        for table in Table.open_all(source, own.ALL, (own.FROM,), intake, ("sections",)):
            table.require_rows()
            if any(column in table for column in own.FACES):
                found.append(("book", read_book(table, order)))
            elif own.SLOPE in table:
                found.append(("traverse", read_rounds(table)))
            elif own.SIGHT in table:
                found.append(("crossing", read_halves(table, order)))
            else:
                found.append(("sections", list(read_sections(table, order))))
    return found
