"""Any table file, or a data frame, as a grid of cells under a header. No cell is interpreted here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from gravgis.io.tables.sheets.delimited import from_text
from gravgis.io.tables.sheets.layers import from_frame, is_vector_file, read_layer
from gravgis.io.tables.sheets.sheet import HeaderScore, Sheet
from gravgis.io.tables.sheets.workbooks import from_workbook, is_workbook

Source: TypeAlias = Path | str | pd.DataFrame


def load_sheets(
    source: Source, score: HeaderScore, layers: Sequence[str], is_quantity: Callable[[str], bool]
) -> list[Sheet]:
    """The table, or each of a workbook's that is not empty.

    The header is the row that `score` rates highest. In a file of several layers, the first of
    `layers` that is there is taken. Under a heading that `is_quantity`, cells may come as numbers.
    """
    if isinstance(source, pd.DataFrame):
        return [from_frame(source, source.attrs.get("source", f"<{layers[0]}>"))]
    path = Path(source)
    if is_vector_file(path):
        return [from_frame(read_layer(path, layers), str(path))]
    return from_workbook(path, score) if is_workbook(path) else [from_text(path, score, is_quantity)]


def is_binary_table(path: Path) -> bool:
    return is_vector_file(path) or is_workbook(path)
