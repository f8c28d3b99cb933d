"""What the readers of meters' own files share: a row's values by name, and errors that name the row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from math import isnan, nan
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.io.tables.columns import Column
from gravgis.io.tables.times import parse_moment
from gravgis.io.tables.values import is_missing, parse_number, plain_id, tidy
from gravgis.standards.verdicts import judged

_DURATION = Column("duration_s", least=0, most=86_400)


def key_of(name: str) -> str:
    """A heading without case, punctuation or unit, as firmware versions vary in those."""
    return re.sub(r"[(\[].*|[\W_]", "", name.lower())


class Fields:
    """Each accessor takes the names that a value has in different versions, and uses the first that is there."""

    def __init__(self, names: Sequence[str], values: Sequence[str]) -> None:
        if len(values) < len(names) or any(values[len(names) :]):
            raise InputError(
                Text(
                    f"it has {len(values)} values where {len(names)} belong. The row is cut off or damaged.",
                    f"该行有 {len(values)} 个值，应为 {len(names)} 个；数据不完整或已损坏。",
                )
            )
        self._values = dict(zip(names, values, strict=False))

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def text(self, *names: str, required: bool = False) -> str:
        text = next((tidy(self._values[name]) for name in names if name in self._values), "")
        if is_missing(text) and required:
            raise InputError(Text("the value is missing.", "缺少数值。"), column=names[0])
        return "" if is_missing(text) else text

    def id(self, *names: str) -> str:
        return plain_id(self.text(*names, required=True))

    def number(self, *names: str, required: bool = False) -> float:
        text = self.text(*names, required=required)
        return number_from(text, names[0]) if text else nan

    def figure(self, *names: str) -> float:
        """One that only describes the reading. A meter fills the field with a mark when it overflows."""
        value = parse_number(self.text(*names).replace(",", "."), ".")
        return nan if value is None else value

    def half_duration(self) -> timedelta:
        return timedelta(seconds=possible(self.number("dur", required=True), _DURATION) // 2)

    def moment(self) -> datetime:
        return parse_moment(f"{self.text('date', required=True)} {self.text('time', required=True)}")


def number_from(text: str, name: str) -> float:
    """Meters never group digits, so a comma is the decimal mark of the PC that saved the file."""
    value = parse_number(text.replace(",", "."), ".")
    if value is None:
        raise InputError(Text(f"'{text[:40]}' is not a number.", f"“{text[:40]}”不是数值。"), column=name)
    return value


def possible(value: float, column: Column) -> float:
    if value < column.least or value > column.most:
        raise InputError(Text(f"{value:g} is not a possible {column.name}.", f"{value:g} 不可能是 {column.name}。"))
    return value


def position(lon_deg: float, lat_deg: float) -> tuple[float, float]:
    """NaN for what a meter writes when it has none."""
    real = (
        not (isnan(lon_deg) or isnan(lat_deg) or lon_deg == lat_deg == 0) and abs(lat_deg) <= 90 and abs(lon_deg) <= 360
    )
    return (lon_deg - 360 * (lon_deg > 180), lat_deg) if real else (nan, nan)


def header_entry(line: str) -> tuple[str, str]:
    """The key and the value of a line such as `/ Instrument S/N: 40443`."""
    key, _, value = line.lstrip("/ \t").partition(":")
    return key_of(key), value.strip()


def is_on(setting: str, name: str) -> bool:
    """A switch in a header. An unknown word is refused: taken for "off", it would apply a correction twice."""
    word = setting.lower()
    if word in ("yes", "y", "on", "enabled", "true", "1"):
        return True
    if word in ("no", "n", "off", "disabled", "false", "0", ""):
        return False
    raise InputError(
        Text(f"{name} is '{setting}', which is neither on nor off.", f"{name} 为“{setting}”，无法判断是否开启。")
    )


@contextmanager
def at_row(path: Path, row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.message, file=path, row=row) from None


def note_commented_rows(path: Path, rows: list[int], findings: list[Finding]) -> None:
    if rows:
        message = Text(
            f"{path.name}: rows that are commented out with # were left out: {name_some(rows)}.",
            f"{path.name}：以 # 注释掉的第 {name_some(rows)} 行已略去。",
        )
        findings.append(judged("rows_ignored", "noted", path.name, message, len(rows)))


def missing_header(model: str, line: str) -> InputError:
    return InputError(
        Text(
            f"this is a {model} row without its header. Use the whole file from the meter, or put a line such as "
            f"'{line}' above it.",
            f"这是 {model} 的数据行，但缺少文件头。请使用仪器导出的完整文件，或在其前加一行，如“{line}”。",
        )
    )
