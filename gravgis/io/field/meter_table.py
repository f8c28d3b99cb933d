"""The table of meters, and the counter tables that it points to."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some
from gravgis.io.field.clock_rows import FILE, UNTIL, split_off_clock_shifts
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.table import Table
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.times import read_dates
from gravgis.io.tables.values import parse_number, tidy
from gravgis.reduction.meters import EVENTS, CounterTable, Event, Meter, in_order, unrounded_values_mgal

_DATE = c.Column("date", "calibrated_on calibration_date 日期 标定日期")
_EVENT = c.Column("event", "事项")
_PASSES = c.Column("passes", "passed 合格")
_AFTER_TABLE = c.Column("after_table")
_NUMBERS = (
    c.SCALE,
    c.CLOCK_OFFSET,
    c.Column(
        "drift_mgal_h", "drift 零漂率", "", {"mgalh": 1.0, "ugalh": 1e-3, "mgald": 1 / 24, "mgalday": 1 / 24}, -10, 10
    ),
    c.Column("least_reading", "最小读数", least=-1e6),
    c.Column("greatest_reading", "最大读数", least=-1e6),
)
COLUMNS = (
    c.METER,
    c.COUNTER_TABLE,
    c.METER_TYPE,
    _DATE,
    _EVENT,
    _PASSES,
    _AFTER_TABLE,
    c.Column("scale_sd", "比例因子中误差"),
    UNTIL,
    FILE,
    *_NUMBERS,
)
_COUNTER = c.Column("counter_reading", "counter reading 计数器读数 读数", least=0)
_VALUE = c.Column("value_mgal", "value mgal 毫伽值 转换值", least=0)
_FACTOR = c.Column("interval_factor", "factor 间隔因子", least=0)
COUNTER_COLUMNS = (_COUNTER, _VALUE, _FACTOR)
_SEPARATORS = ("88888", "99999")

# Makers round each value to 0.01 mGal; a row further than this from the one before it is mistyped.
_CONTINUITY_MGAL = 0.05


def read_meters(source: Source | None, in_use: Collection[str] | None, intake: Intake) -> dict[str, Meter]:
    """The meters in use, by their names in the field data; or all, without their counter tables.

    A counter table's path counts from the meters file. A meter has one row without a date, and any number with one.
    """
    if source is None:
        return {}
    table = Table.open(source, COLUMNS, intake, ("meters",))
    table.require(
        c.METER,
        *(
            ()
            if any(column in table for column in (c.COUNTER_TABLE, c.CLOCK_OFFSET, _DATE, c.METER_TYPE))
            else (c.SCALE,)
        ),
    )
    listed, folder = table.ids(c.METER, True), Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    if in_use is None:
        table.require_rows()
    # Serial numbers come with and without leading zeros.
    names = {name.lstrip("0"): name for name in (listed if in_use is None else in_use)}
    rows = pd.DataFrame({column.name: table.numbers(column) for column in _NUMBERS}).assign(
        meter=[name if name in (in_use or ()) else names.get(name.lstrip("0")) for name in listed],
        table=[text or None for text in table.texts(c.COUNTER_TABLE)],
        type=[text or None for text in table.texts(c.METER_TYPE)],
        day=pd.Series(read_dates(table, _DATE), dtype=object),
        event=table.choices(_EVENT, EVENTS, required=False),
        passes=table.flags(_PASSES, default=True),
        after_table=[
            bool(flag) if word else None
            for word, flag in zip(table.texts(_AFTER_TABLE), table.flags(_AFTER_TABLE, default=False), strict=True)
        ],
    )
    meters = {}
    for name, listed_rows in rows.groupby("meter", sort=False):
        own, shifts = split_off_clock_shifts(table, listed_rows, _DATE)
        plain = own[own["day"].isna()]
        if len(plain) > 1:
            raise table.error(
                Text(f"meter {name} is listed twice.", f"仪器 {name} 重复列出。"), plain.index[1], c.METER
            )
        if plain["event"].any():
            raise table.error(Text("an event needs its date.", "该事项缺少日期。"), plain.index[0], _DATE)
        counter_file, offset_h, model = (
            _constant(table, own, column) for column in (c.COUNTER_TABLE, c.CLOCK_OFFSET, c.METER_TYPE)
        )
        counter = None
        if counter_file and in_use is not None:
            counter = read_counter_table(folder / counter_file.replace("\\", "/"), name, intake)
        history = sorted((_event(table, row) for row in own.drop(index=plain.index).itertuples()), key=in_order)
        calibrated_range = (plain["least_reading"].min(), plain["greatest_reading"].max())
        meters[name] = Meter(
            _constant(table, plain, c.SCALE),
            counter,
            offset_h,
            model or "",
            calibrated_range,
            tuple(history),
            shifts,
        )
    return meters


def _constant(table: Table, rows: pd.DataFrame, column: c.Column) -> Any:
    values = rows[column.name].dropna().drop_duplicates()
    if len(values) > 1:
        raise table.error(
            Text("an earlier row gives this meter another value.", "与该仪器前面某行的值不同。"),
            values.index[1],
            column,
        )
    return next(iter(values.tolist()), None)


def _event(table: Table, row: Any) -> Event:
    """A dated scale is a calibration unless the row says otherwise."""
    if (kind := row.event or "calibration") == "calibration" and np.isnan(row.scale):
        cause = Text(
            "a calibration needs its scale factor. Give it, or name another event.",
            "标定须给出比例因子；若为其他事项，请注明。",
        )
        raise table.error(cause, row.Index, c.SCALE)
    reading_range = (row.least_reading, row.greatest_reading)
    return Event(row.day, kind, row.passes, row.scale, row.drift_mgal_h, reading_range, row.after_table)


def read_events(sources: Iterable[Source], in_use: Collection[str], intake: Intake) -> dict[str, list[Event]]:
    """From further tables, which have only dated rows."""
    events: dict[str, list[Event]] = {}
    for source in sources:
        for name, meter in read_meters(source, in_use, intake).items():
            if replace(meter, history=(), calibrated_range=(0, 0)) != Meter(calibrated_range=(0, 0)):
                cause = Text(
                    f"it says more of {name} than dated events. That belongs in `meters`.",
                    f"其中 {name} 的内容不止是注明日期的事项，其余内容应写入 `meters`。",
                )
                raise InputError(cause, file="`calibrations`" if isinstance(source, pd.DataFrame) else source)
            events.setdefault(name, []).extend(meter.history)
    return events


def read_counter_table(path: Path, meter: str, intake: Intake) -> CounterTable:
    """A table with a header, or one block of a file that holds many meters' tables."""
    blocks = {} if is_binary_table(path) else counter_blocks(path)
    if blocks:
        if meter not in blocks:
            known = name_some(blocks, 20)
            cause = Text(f"it has no table for {meter}, only for {known}.", f"没有 {meter} 的格值表，只有 {known}。")
            raise InputError(cause, file=path)
        if any(block != blocks[meter][0] for block in blocks[meter]):
            cause = Text(f"it has differing tables for {meter}; keep one.", f"{meter} 有多份不同的格值表，请只留一份。")
            raise InputError(cause, file=path)
        counter, value, factor = np.array(blocks[meter][0]).T
    else:
        table = Table.open(path, COUNTER_COLUMNS, intake, ("table",))
        table.require_rows()
        table.require(_FACTOR)
        counter, value = table.numbers(_COUNTER, True), table.numbers(_VALUE, True)
        factor = table.numbers(_FACTOR)
    if len(counter) < 2 or (np.diff(counter) <= 0).any():
        cause = Text("its counter readings must rise from row to row.", "格值表的读数应逐行递增。")
        raise InputError(cause, file=path)
    steps = np.abs(value[:-1] + np.diff(counter) * factor[:-1] - value[1:])
    doubtful = np.append(~(steps <= _CONTINUITY_MGAL), False)
    return CounterTable(str(path), counter, unrounded_values_mgal(counter, value, factor), factor, doubtful)


def counter_blocks(path: Path) -> dict[str, list[list[list[float | None]]]]:
    """Each meter's blocks: a line with its name, then rows of three numbers. Empty for another layout."""
    blocks: dict[str, list[list[list[float | None]]]] = {}
    rows: list[list[float | None]] | None = None
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = tidy(line).split()
        numbers = [parse_number(word, ".") for word in words]
        if not words or words[0] in _SEPARATORS:
            continue
        if len(words) == 1 and re.fullmatch(r"[A-Za-z]*-?\d+", words[0]):
            rows = []
            blocks.setdefault(words[0], []).append(rows)
        elif rows is not None and len(words) == 3 and None not in numbers:
            rows.append(numbers)
        elif any(any(found) for found in blocks.values()):
            cause = Text("expected a counter reading, a value and a factor.", "应为读数、转换值和间隔因子。")
            raise InputError(cause, file=path, row=number)
        else:
            return {}
    return {meter: found for meter, found in blocks.items() if all(found)}
