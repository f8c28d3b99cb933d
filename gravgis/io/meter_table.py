"""The table of meters, and the counter tables that it points to."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.errors import InputError
from gravgis.io import columns as c
from gravgis.io.intake import Intake
from gravgis.io.sheets import Source, is_binary_table
from gravgis.io.tables import Table
from gravgis.io.text_files import read_text
from gravgis.io.values import parse_number, tidy
from gravgis.reduction.meters import CounterTable, Meter, unrounded_values_mgal
from gravgis.text import Text, name_some

_COUNTER = c.Column("counter_reading", "counter reading 计数器读数 读数", least=0)
_VALUE = c.Column("value_mgal", "value mgal 毫伽值 转换值", least=0)
_FACTOR = c.Column("interval_factor", "factor 间隔因子", least=0)
_SEPARATORS = ("88888", "99999")

# Makers round each value to 0.01 mGal; a row further than this from the one before it is mistyped.
_CONTINUITY_MGAL = 0.05


def read_meters(source: Source | None, in_use: Collection[str], intake: Intake) -> dict[str, Meter]:
    """The meters in use, by their names in the field data. A counter table's path counts from the meters file."""
    names = {name.lstrip("0"): name for name in in_use}  # serial numbers come with and without leading zeros
    if source is None:
        return {}
    table = Table.open(source, (c.METER, c.SCALE, c.COUNTER_TABLE, c.CLOCK_OFFSET, c.METER_TYPE), intake, ("meters",))
    table.require(c.METER, *(() if c.COUNTER_TABLE in table or c.CLOCK_OFFSET in table else (c.SCALE,)))
    offsets_h, types = np.nan_to_num(table.numbers(c.CLOCK_OFFSET)), table.texts(c.METER_TYPE)
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    meters: dict[str, Meter] = {}
    rows = zip(table.ids(c.METER, True), table.numbers(c.SCALE), table.texts(c.COUNTER_TABLE), strict=True)
    for record, (name, scale, counter_file) in enumerate(rows):
        name = name if name in in_use else names.get(name.lstrip("0"), "")
        if not name:
            continue
        if name in meters:
            raise table.error(Text(f"meter {name} is listed twice.", f"仪器 {name} 重复列出。"), record, c.METER)
        counter = None
        if counter_file:
            counter = read_counter_table(folder / counter_file.replace("\\", "/"), name, intake)
        meters[name] = Meter(
            None if np.isnan(scale) else float(scale), counter, float(offsets_h[record]), types[record]
        )
    return meters


def read_counter_table(path: Path, meter: str, intake: Intake) -> CounterTable:
    """A table with a header, or one block of a file that holds many meters' tables."""
    blocks = {} if is_binary_table(path) else _blocks(path)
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
        table = Table.open(path, (_COUNTER, _VALUE, _FACTOR), intake, ("table",))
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


def _blocks(path: Path) -> dict[str, list[list[list[float | None]]]]:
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
