"""Tables: each column is tried by itself, so that one fault hides no other, and then the jobs' reader has its say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.references import setting
from gravgis.core.text import Text, name_some
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.io.field.drops import read_drops
from gravgis.io.field.meters.field_book import REPEATS
from gravgis.io.field.meters.unnamed_meters import meter_of_book
from gravgis.io.inspection.description import NO_METER, NO_TIMEZONE, Inspected, distinct
from gravgis.io.inspection.field_files import read_as_field_data
from gravgis.io.inspection.table_roles import ALL_COLUMNS, TABLE_ROLES, missing_columns, role_of
from gravgis.io.places.positions import POSITION_COLUMNS, read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.headings import LOOSE, place_columns, rate_header
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import load_sheets
from gravgis.io.tables.sheets.layers import has_layer
from gravgis.io.tables.sheets.sheet import Sheet
from gravgis.io.tables.table import Table
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.times import TIME_COLUMNS, read_dates, read_times
from gravgis.io.tables.values import as_typed
from gravgis.io.tables.zones import parse_zone

_PREVIEW_ROWS, _PREVIEW_CHARACTERS = 5, 80
_NOT_A_TABLE = Text(
    "It is neither a table nor a meter's file that gravgis knows.", "既不是表格，也不是 gravgis 已知的仪器文件。"
)
_NUMBER = re.compile(r"\s*[+-]?\d+([.,]\d*)?\s*")
_OF_MANY_SHEETS = ("field_book", "levelling")  # their readers take every sheet that fits
_IDS = ("station", "from", "to")
_MAY_BE_WORDS = (*POSITION_COLUMNS, *TIME_COLUMNS)  # 108°56′E, March
# For a role: the others that its table can serve, and what it must have for each.
_ALSO: dict[str, dict[str, tuple[str, ...]]] = {
    "gravity_stations": {"stations": (), "control": ("station",)},
    "control": {"stations": ("place",), "gravity_stations": ("place", "height_m")},
    "stations": {"benchmarks": ("station", "height_m")},
    "benchmarks": {"stations": ("place",)},
}


def sheets_of(path: Path, intake: Intake) -> list[Sheet]:
    def is_quantity(heading: str) -> bool:  # lets a long table be read quickly
        return not intake.renames and any(column.match(heading) for column in (c.GRAVITY, c.READING, c.LON))

    def rate(row: Sequence[str]) -> int:  # a station called B is not the heading of a latitude
        rating, numbers = rate_header(row, ALL_COLUMNS, intake), sum(bool(_NUMBER.fullmatch(cell)) for cell in row)
        named = min(rating, len(row) - numbers)  # one cell may name several columns
        return rating if named > numbers or named > 2 else 0

    sheets = load_sheets(path, rate, ("stations",), is_quantity)
    if all(rate(sheet.headers) for sheet in sheets):
        return sheets
    # Where no heading is known, the first row of several cells is the header, so that the user can name them.
    plain = load_sheets(path, lambda row: sum(map(bool, row)) > 1, ("stations",), is_quantity)
    return [sheet if rate(sheet.headers) else other for sheet, other in zip(sheets, plain, strict=True)]


def inspect_text_table(path: Path, timezone: str | None, intake: Intake, role: str) -> Inspected:
    """The table reader makes columns of any text, so prose is told by its uneven rows and want of numbers."""
    try:
        (sheet,) = sheets_of(path, intake)
    except InputError:
        if path.suffix.lower() in (".csv", ".tsv") or _has_numbers(read_text(path)[:20_000].split()):
            raise
        return Inspected(path, reason=_NOT_A_TABLE)
    is_uneven = len(sheet.headers) < 2 or len(sheet.ragged) > len(sheet.cells) / 3
    if is_uneven and not _has_numbers(" ".join(map(str, sheet.cells.head(200).to_numpy().ravel())).split()):
        return Inspected(path, reason=_NOT_A_TABLE)
    return next(inspect_sheets(path, Text("text table", "文本表格"), [sheet], timezone, intake, role))


def _has_numbers(words: list[str]) -> bool:
    return sum(bool(re.search(r"(^|[,;，])[+-]?\d", word)) for word in words) > len(words) / 4


def inspect_sheets(
    path: Path,
    form: str,
    sheets: Sequence[Sheet],
    timezone: str | None,
    intake: Intake,
    given_role: str = "",
    are_parts: bool = False,
) -> Iterator[Inspected]:
    """The sheets of a book that has one for each day are one entry."""
    entries: list[tuple[Inspected, list[Sheet]]] = []
    for sheet in sheets:
        role, could_be = (given_role, ()) if given_role in TABLE_ROLES else _roles(path, sheet, intake)
        joined_to = next((own for found, own in entries if found.role == role and role in _OF_MANY_SHEETS), None)
        if joined_to:
            joined_to.append(sheet)
        else:
            entries.append((Inspected(path, role, form, could_be=could_be), [sheet]))
    for found, own in entries:
        found.part = ", ".join(sheet.title for sheet in own) if are_parts or len(sheets) > 1 else ""
        found.headings = tuple(own[0].headers)
        found.preview = [
            ["" if pd.isna(cell) is True else as_typed(cell)[:_PREVIEW_CHARACTERS] for cell in row]
            for row in own[0].cells.head(_PREVIEW_ROWS).itertuples(index=False)
        ]
        if found.role == "unknown":
            _explain(found, own[0])
        else:
            for sheet in own:
                _try_columns(found, sheet, timezone, replace(intake, findings=[], used=found.renames))
            _try_reader(found, own[0], timezone, replace(intake, findings=found.remarks))
            intake.used |= found.renames
        yield found


def _roles(path: Path, sheet: Sheet, intake: Intake) -> tuple[str, tuple[str, ...]]:
    named, sure, has_repeats = set(), set(), False
    for column in ALL_COLUMNS:
        try:
            place = place_columns(sheet, [column], replace(intake, used=set())).get(column)
        except InputError:  # several headings could be it
            named.add(column.name)
            sure.add(column.name)
            continue
        if place:
            named.add(column.name)
            sure.update([column.name] * (place.rank < LOOSE))
            has_repeats |= column is c.STATION and sheet.cells[place.position].head(1000).duplicated().any()
    name = path.stem if not sheet.title else sheet.title if sheet.name != str(path) else f"{path.stem} {sheet.title}"
    role = role_of(named, sure, sheet.geometry is not None, name, has_repeats)
    named.update(["place"] * (sheet.geometry is not None or bool(named & {"lon", "easting", "x"})))
    return role, tuple(other for other, needed in _ALSO.get(role, {}).items() if named.issuperset(needed))


def _explain(found: Inspected, sheet: Sheet) -> None:
    found.rows, found.unused, listed = len(sheet.cells), distinct(sheet.headers), name_some(sheet.headers, 12)[:200]
    found.known_columns = distinct(column.name for column in ALL_COLUMNS)
    found.reason = Text(
        f"Its headings ({listed}) do not say what it is. A field book needs station, time and reading; a station list "
        "lon and lat; control station and gravity_mgal. Name yours with `columns`.",
        f"无法由表头（{listed}）判断其用途。观测手簿需有点号、时间、读数；测点表需有经度、纬度；"
        "控制点表需有点号、重力值。可用 `columns` 指定。",
    )


def _try_columns(found: Inspected, sheet: Sheet, timezone: str | None, intake: Intake) -> None:
    columns = TABLE_ROLES[found.role].columns
    found.known_columns = tuple(column.name for column in columns)
    unclear = _unclear_columns(found, sheet, columns, intake)
    table = Table(sheet, [column for column in columns if column not in unclear], intake)
    present = {column.name: column for column in columns if column in table}
    found.rows = (found.rows or 0) + len(table)
    found.columns = {name: table.header(column) for name, column in present.items()} | found.columns
    for name in missing_columns(found.role, table, [*present, *(column.name for column in unclear)]):
        sheet_name, rename = (
            f"[{sheet.title}] " * (found.part not in ("", sheet.title)),
            setting("columns", f"{name}=…"),
        )
        message = Text(
            f"{sheet_name}There is no column '{name}'. Name yours with {rename}.",
            f"{sheet_name}缺少“{name}”列，可用 {rename} 指定。",
        )
        found.lack("column", message, name)
    if len(table):
        _try_values(found, table, present, timezone)
    others = table.other_columns(()).columns  # only now, as minutes and seconds may have been found beside an angle
    found.unused = distinct([*found.unused, *(h for h in sheet.headers if h in others or f"{h}_" in others)])


def _try_values(found: Inspected, table: Table, present: dict[str, c.Column], timezone: str | None) -> None:
    with found.trying():
        table.require()  # rows with too many values, or too few
    for column in present.values():
        if column.is_numeric and column not in _MAY_BE_WORDS and not column.name.endswith("_deg"):
            with found.trying():
                table.numbers(column)
    with found.trying():
        ids = [table.ids(present[name]) for name in _IDS if name in present] or [table.ids(c.NAME)]
        found.stations = distinct([*found.stations, *(name for names in ids for name in names)])
    with found.trying():
        found.meters = distinct(
            [*found.meters, *table.ids(present.get("meter") or present.get("instrument") or c.METER)]
        )
    _try_times(found, table, present, timezone)
    if found.role == "field_book" and "meter" not in present:
        with found.trying():
            found.meters = distinct([*found.meters, meter := meter_of_book(table)])
            if not meter:
                found.lack("meter", NO_METER, "meter")
    if found.role in _ALSO:
        _try_points(found, table)


def _unclear_columns(found: Inspected, sheet: Sheet, columns: Sequence[c.Column], intake: Intake) -> list[c.Column]:
    """Those that several headings could be."""
    with suppress(InputError):
        place_columns(sheet, columns, intake)
        return []
    unclear = []
    for column in columns:
        before = len(found.lacks)
        unclear.append(column)
        with found.trying():
            place_columns(sheet, [column], intake)
            unclear.pop()
        found.lacks[before:] = [lack._replace(kind="column", column=column.name) for lack in found.lacks[before:]]
    return unclear


def _try_times(found: Inspected, table: Table, present: dict[str, c.Column], timezone: str | None) -> None:
    with found.trying():
        if present.keys() & {"time", "time_utc", "hour", "time_1"}:
            if any(lack.column in ("minute", "date", "month", "day") for lack in found.lacks):
                return
            column = None if present.keys() & {"time", "time_utc", "hour"} else REPEATS[0][1]
            times = read_times(
                table, parse_zone(timezone) if timezone else UTC, column, required=found.role != "exclusions"
            )
            found.note_times(times.utc, times.offset_h)
            if not timezone and not times.is_stated.all():
                found.lack("timezone", NO_TIMEZONE)
        elif "date" in present:
            found.note_times(pd.to_datetime(read_dates(table, present["date"])))


def _try_points(found: Inspected, table: Table) -> None:
    points = pd.DataFrame(index=range(len(table)))
    with suppress(InputError):  # noted already
        points["station"] = table.ids(c.STATION if c.STATION in table else c.NAME)
        points["height_m"] = table.numbers(c.HEIGHT)
        points["gravity_mgal"] = table.numbers(c.GRAVITY)
    is_placed = table.geometry is not None or any(column in table for column in POSITION_COLUMNS)
    if is_placed and not {lack.column for lack in found.lacks} & {column.name for column in POSITION_COLUMNS}:
        with found.trying():
            points["lon"], points["lat"] = read_positions(table, required=False)
            stated = table.geometry is not None and table.geometry.crs
            found.crs = stated.name if stated else table.intake.crs or CGCS2000
    found.note_points(points)


def _try_reader(found: Inspected, sheet: Sheet, timezone: str | None, intake: Intake) -> None:
    role = TABLE_ROLES[found.role]
    if not found.rows and found.role != "exclusions":
        found.lack("rows", Text("It has a heading but no rows.", "只有表头，没有数据。"))
    if any(lack.kind not in ("timezone", "meter") for lack in found.lacks):
        return
    with found.trying():
        if found.part and found.role not in _OF_MANY_SHEETS and not _is_the_one_read(found, sheet, intake):
            message = Text(
                f"A job would read another part of this file. Call this one '{role.layers[0]}', or save it by itself.",
                f"任务将读取该文件的其他部分。请将此表命名为“{role.layers[0]}”，或单独另存。",
            )
            found.lack("sheet", message)
        elif found.role == "field_book":
            read_as_field_data(found, timezone, intake)
        elif found.role == "drops":
            read_drops(
                found.path, parse_zone(timezone) if timezone else UTC if found.needs("timezone") else None, intake
            )
        elif role.read:
            role.read(found.path, intake)
    if found.part:  # the other sheets have entries of their own
        found.remarks[:] = [remark for remark in found.remarks if remark.subject != str(found.path)]


def _is_the_one_read(found: Inspected, sheet: Sheet, intake: Intake) -> bool:
    role = TABLE_ROLES[found.role]
    table = Table.open(found.path, role.columns, replace(intake, findings=[]), role.layers)
    if sheet.typed_by_hand:
        return table.name == sheet.name
    present = (name for name in role.layers if name == sheet.title or has_layer(found.path, name))
    return sheet.title == next(present, None)
