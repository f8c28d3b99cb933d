"""The set files of Micro-g LaCoste's g: NAME.set.txt, with NAME.project.txt beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from math import nan
from pathlib import Path

import pandas as pd

from gravgis.core.confinement import is_within_reach
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.times import parse_moment
from gravgis.io.tables.values import is_missing, parse_number, tidy
from gravgis.standards.verdicts import judged

# Versions and meters differ in their columns, so they are found by name. Early ones call the transfer Datum.
_REQUIRED = {
    "gravity": "reported_ugal",
    "tide": "tide_ugal",
    "load": "ocean_load_ugal",
    "baro": "pressure_ugal",
    "polar": "pole_ugal",
    "transfer": "transfer_ugal",
    "accept": "accepted",
    "reject": "rejected",
}
_OPTIONAL = {"sigma": "drop_sd_ugal", "error": "error_ugal", "uncert": "uncertainty_ugal", "pres": "pressure_hpa"}
_SYNONYMS = {"datum": "transfer", "press": "pres", "pressure": "pres", "accepted": "accept", "rejected": "reject"}
_MARKS = {"set", "time", "doy", "year", "gravity"}
_MOST_TITLE_LINES = 20
_GREATEST_DROPS = 1_000_000


def is_set_file(source: Source) -> bool:
    """g's other files are refused by name, as they would pass for tables of uncorrected drops."""
    if not isinstance(source, Path) or is_binary_table(source):
        return False
    if is_report(source):
        cause = Text(
            "this is g's project report. Give NAME.set.txt here, or use the report itself as control for a network.",
            "这是 g 软件的项目报告。此处请给出 NAME.set.txt；该报告本身可直接用作重力网的控制点。",
        )
        raise InputError(cause, file=source)
    heading = _heading(read_text(source).split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES])
    if heading and "drop" in heading[1]:
        cause = Text(
            "this is g's drop file, whose drops are corrected already. Give NAME.set.txt of the same project.",
            "这是 g 软件的单次下落文件，其中的数值已经改正。请给出同一项目的 NAME.set.txt。",
        )
        raise InputError(cause, file=source)
    return heading is not None


def project_beside(path: Path) -> Path | None:
    wanted = re.sub(r"\.set\.\w+$", "", path.name.lower()) + ".project.txt"
    if not is_within_reach(path.parent):
        return None
    return next((file for file in sorted(path.parent.glob("*.[tT][xX][tT]")) if file.name.lower() == wanted), None)


def read_sets(path: Path, findings: list[Finding]) -> pd.DataFrame:
    """In order of their numbers. The time is the set's middle, and `reported_ugal` holds all of its corrections."""
    lines = read_text(path).split("\n")
    first, names = _heading(lines[:_MOST_TITLE_LINES]) or (0, [])
    if missing := name_some(name.title() for name in _REQUIRED if name not in names):
        cause = Text(f"g's set file lacks the columns: {missing}.", f"g 软件的组文件缺少以下各列：{missing}。")
        raise InputError(cause, file=path)
    sets: dict[int, dict[str, object]] = {}
    for row, cells in _rows(path, lines, first, findings):
        try:
            if len(cells) != len(names):
                cause = Text(
                    f"it has {len(cells)} values for {len(names)} headings.",
                    f"该行有 {len(cells)} 个值，而表头有 {len(names)} 列。",
                )
                raise InputError(cause)
            number, values = _set(dict(zip(names, cells, strict=True)))
            if sets.setdefault(number, values) is not values:
                raise InputError(Text(f"set {number} stands twice.", f"第 {number} 组重复列出。"))
        except InputError as error:
            raise InputError(error.message, file=path, row=row) from None
    if not any(values["accepted"] for values in sets.values()):
        raise InputError(Text("it has no set with accepted drops.", "其中没有含合格下落的组。"), file=path)
    return pd.DataFrame([sets[number] for number in sorted(sets)])


def _cells(line: str, separator: str) -> list[str]:
    return [tidy(cell) for cell in re.split(separator, tidy(line).replace('"', "").strip(",; \t"))]


def _separator(heading: str) -> str:
    return next((mark for mark in "\t;," if mark in heading), r"\s+")


def _heading(lines: list[str]) -> tuple[int, list[str]] | None:
    for place, line in enumerate(lines):
        names = [cell.lower() for cell in _cells(line, _separator(line)) if cell]
        if set(names) >= _MARKS:
            return place, [_SYNONYMS.get(name, name) for name in names]
    return None


def _rows(path: Path, lines: list[str], first: int, findings: list[Finding]) -> Iterator[tuple[int, list[str]]]:
    separator = _separator(lines[first]).replace("\t", r"\s+")
    commented = [row for row, line in enumerate(lines, 1) if row > first and line.lstrip().startswith("#")]
    for row, line in enumerate(lines[first + 1 :], first + 2):
        if not line.lstrip().startswith("#") and any(cells := _cells(line, separator)):
            yield row, cells
    if commented:
        rows = name_some(commented)
        message = Text(
            f"{path.name}: rows {rows} begin with # and were left out.", f"{path.name}：第 {rows} 行以 # 开头，已略去。"
        )
        findings.append(judged("rows_ignored", "noted", path.name, message))


def _set(cells: dict[str, str]) -> tuple[int, dict[str, object]]:
    accepted, rejected, number = (_count(cells, name) for name in ("accept", "reject", "set"))
    values = {
        ours: _number(cells, name, accepted > 0 and name in _REQUIRED) for name, ours in (_REQUIRED | _OPTIONAL).items()
    }
    del values["rejected"]
    if not accepted:
        values["reported_ugal"] = nan
    elif not ABSOLUTE_MGAL[0] <= values["reported_ugal"] / 1000 <= ABSOLUTE_MGAL[1]:
        cause = Text(
            f"'{cells['gravity']}' is not gravity in µGal.", f"“{cells['gravity']}”不是以 µGal 为单位的重力值。"
        )
        raise InputError(cause)
    identity = {"set": str(number), "time_utc": _time_utc(cells), "drops": accepted + rejected, "accepted": accepted}
    return number, identity | values | {"accepted": accepted}


def _number(cells: dict[str, str], name: str, is_needed: bool) -> float:
    text = cells.get(name, "")
    number = None if is_missing(text) else parse_number(text.replace(",", "."), ".")
    if is_needed and (number is None or abs(number) > 1000 * ABSOLUTE_MGAL[1]):
        raise InputError(
            Text(
                f"'{text[:40]}' under {name.title()} is no usable number.",
                f"{name.title()} 列的“{text[:40]}”不是有效数值。",
            )
        )
    return nan if number is None else number


def _count(cells: dict[str, str], name: str) -> int:
    number = _number(cells, name, True)
    if not (number.is_integer() and 0 <= number < _GREATEST_DROPS):
        raise InputError(Text(f"{name.title()} must be a whole number.", f"{name.title()} 应为非负整数。"))
    return int(number)


def _time_utc(cells: dict[str, str]) -> datetime:
    year, day = _count(cells, "year"), _count(cells, "doy")
    new_year = parse_moment(f"{year}-01-01 {cells['time']}").replace(tzinfo=UTC)
    if not 1 <= day <= 366 or (moment := new_year + timedelta(days=day - 1)).year != year:
        raise InputError(Text(f"{year} has no day {day}.", f"{year} 年没有第 {day} 天。"))
    return moment
