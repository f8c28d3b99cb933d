"""The sizes beyond which input is refused, far above real use. docs/files.md lists them."""

from __future__ import annotations

from gravgis.core.errors import InputError
from gravgis.core.text import Text

MOST_FILE_BYTES = 1_000_000_000  # of a table, or of a workbook once unpacked
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1000
MOST_TABLE_CELLS = 100_000_000
MOST_WORKBOOK_CELLS = 20_000_000
MOST_GRID_CELLS = 4_000_000  # all of China's bounding box has 320,000 of 5′
MOST_PIXELS = 25_000_000
MOST_CONTOUR_LEVELS = 2000

BYTES, ROWS = Text("bytes", "字节"), Text("rows", "行")
COLUMNS, CELLS = Text("columns", "列"), Text("cells", "个单元格")


def refuse_beyond(count: int, most: int, what: Text, file: object) -> None:
    if count > most:
        cause = Text(
            f"it comes to {count:,} {what} or more, and the limit is {most:,}.",
            f"数量达 {count:,} {what.zh}，超过上限 {most:,}。",
        )
        raise InputError(cause, file=file)


def refuse_large_table(rows: int, columns: int, file: object) -> None:
    refuse_beyond(rows, MOST_ROWS, ROWS, file)
    refuse_beyond(columns, MOST_COLUMNS, COLUMNS, file)
    refuse_beyond(rows * columns, MOST_TABLE_CELLS, CELLS, file)
