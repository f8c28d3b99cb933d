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


def split_off_clock_shifts(
    table: Table, rows: pd.DataFrame, date: c.Column
) -> tuple[pd.DataFrame, tuple[ClockShift, ...]]:
    """One meter's rows without those shifts, and the shifts.

    An offset beside a dated calibration or check is the meter's own, unless another row gives another. A `file` there
    may be its certificate.
    """
    files = pd.Series(table.texts(FILE))[rows.index]
    has_offset, is_dated = rows["clock_offset_h"].notna(), rows["day"].notna()
    is_event = is_dated & (rows["scale"].notna() | (rows["event"] != ""))
    is_own = ~is_dated & (files == "")
    varies = rows["clock_offset_h"][is_event | is_own].nunique() > 1
    # A meter's only row is its own, whatever file it names, as long as it says more than the offset.
    is_own |= ~is_dated & (not is_own.any()) & ((~is_dated).sum() == 1) & rows["scale"].notna()
    shifts = has_offset & ~is_own & (~is_event | varies)
    found = tuple(
        _shift(table, record, date, rows["clock_offset_h"][record], "" if is_event[record] else files[record])
        for record in rows.index[shifts]
    )
    rest = rows.assign(clock_offset_h=np.where(shifts, np.nan, rows["clock_offset_h"]))
    # What a file's row says of the meter itself holds for the meter, unless it has a row of its own.
    says_more = shifts & ~is_dated & rows[["scale", "table", "type"]].notna().any(axis="columns") & (not is_own.any())
    repeats = rest.duplicated(["day", "scale", "table", "type"]) & says_more
    return rest[~shifts | is_event | (says_more & ~repeats)], found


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
