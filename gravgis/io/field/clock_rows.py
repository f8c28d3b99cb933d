"""The rows of the meters table that shift a meter's clock for some days, or in one file."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime, time

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables import columns as c
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import parse_date, parse_moment
from gravgis.reduction.meters import ClockShift

UNTIL = c.Column("until", "end_date 截止 截止日期 结束日期")
FILE = c.Column("file", "file_name 文件 文件名")

_PAPERS = (".pdf", ".doc", ".docx", ".jpg", ".jpeg", ".png")  # a certificate, and no field data


def split_off_clock_shifts(
    table: Table, rows: pd.DataFrame, date: c.Column
) -> tuple[pd.DataFrame, tuple[ClockShift, ...]]:
    """One meter's rows without those shifts, and the shifts.

    An offset beside a dated calibration or check is the meter's own, unless the row has an end or a file, or another
    row gives another offset.
    """
    files = pd.Series(["" if name.lower().endswith(_PAPERS) else name for name in table.texts(FILE)])[rows.index]
    has_offset, is_dated = rows["clock_offset_h"].notna(), rows["day"].notna()
    is_bounded = has_offset & ((files != "") | (pd.Series(table.texts(UNTIL))[rows.index] != ""))
    is_event = is_dated & (rows["scale"].notna() | (rows["event"] != ""))
    is_own = ~is_dated & ~is_bounded
    varies = rows["clock_offset_h"][(is_event | is_own) & ~is_bounded].nunique() > 1
    shifts = has_offset & ~is_own & (is_bounded | ~is_event | varies)
    found = tuple(
        _shift(table, record, date, rows["clock_offset_h"][record], files[record])._replace(
            is_meters_own=not shifts[record]
        )
        for record in rows.index[has_offset & ~is_own]
    )
    rest = rows.assign(clock_offset_h=np.where(shifts, np.nan, rows["clock_offset_h"]))
    # A shift's row may repeat what holds for the meter itself, or be the only one to say it.
    repeats = shifts & rows["scale"].isin(rows["scale"][is_own].dropna()) & (rows["event"] == "")
    says_more = shifts & ~is_dated & rows[["scale", "table", "type"]].notna().any(axis="columns") & ~repeats
    says_more &= ~rest.duplicated(["day", "scale", "table", "type"])
    return rest[~shifts | (is_event & ~repeats) | says_more], found


def _shift(table: Table, record: int, date: c.Column, offset_h: float, file: str) -> ClockShift:
    first, until = (_moment(table, record, column) for column in (date, UNTIL))
    last = until or first
    if last and not (until and until.time() != time()):  # a bare date holds to its end
        last = datetime.combine(last, time.max)
    if first and last and last < first:
        raise table.error(Text("it is before the row's date.", "早于本行的日期。"), record, UNTIL)
    return ClockShift(float(offset_h), file, first, last, table.rows[record])


def _moment(table: Table, record: int, column: c.Column) -> datetime | None:
    if not (text := table.ids(column)[record]):
        return None
    with suppress(InputError):
        return parse_moment(text).replace(tzinfo=None)
    try:
        return datetime.combine(parse_date(text), time())
    except InputError as error:
        raise table.error(error.message, record, column) from None
