"""Which of a table's headings is which of our columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from gravgis.core.errors import InputError
from gravgis.core.references import setting
from gravgis.core.text import Text
from gravgis.io.tables.columns import Column, bare_name, squeeze
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets.sheet import Sheet
from gravgis.standards.verdicts import judged

RENAMED, LOOSE = -1, 2  # ranks of a match
_SHAPEFILE_NAME_LENGTH = 10
_ALIKE = 0.82


class Place(NamedTuple):
    """Where a column is, how surely its heading names it, and what the heading says of its unit."""

    position: int
    rank: int
    unit: str


def rate_header(row: Sequence[str], columns: Sequence[Column], intake: Intake) -> int:
    """How many of the columns a row would name, if it were the header."""
    short = [cell for cell in row[:200] if 0 < len(cell) < 60]
    renamed = {column for column, _, _ in _renamed(short, columns, intake)}
    return len(renamed.union(*(_named_by(cell, tuple(columns)) for cell in short)))


@lru_cache(maxsize=4096)
def _named_by(cell: str, columns: tuple[Column, ...]) -> list[Column]:
    return [column for column in columns if column.match(cell)] if re.search(r"[^\W\d]", cell) else []


def place_columns(sheet: Sheet, columns: Sequence[Column], intake: Intake) -> dict[Column, Place]:
    candidates: dict[Column, list[Place]] = {column: [] for column in columns}
    for column, place, rename in _renamed(sheet.headers, columns, intake):
        candidates[column].append(place)
        intake.used.add(rename)
    spoken_for = {place.position for places in candidates.values() for place in places}
    for column in columns:
        matches = ((position, column.match(header)) for position, header in enumerate(sheet.headers))
        candidates[column] += [Place(p, m.rank, m.unit) for p, m in matches if m and p not in spoken_for]
    places = {column: _best(sheet, column, found) for column, found in candidates.items() if found}
    if sheet.name.lower().endswith(".shp"):
        _add_cut_names(places, sheet.headers, columns)
    return places


def note_near_misses(sheet: Sheet, columns: Sequence[Column], places: dict[Column, Place], intake: Intake) -> None:
    """A misspelt optional column, such as the instrument's height, would otherwise be lost without a word."""
    taken = {place.position for place in places.values()}
    absent = [column for column in columns if column not in places and column.is_missed]
    for header in (h for position, h in enumerate(sheet.headers) if h and position not in taken and len(h) < 60):
        if column := next((column for column in absent if _looks_like(bare_name(header), column)), None):
            rename = setting("columns", f"{column.name}={header}")
            message = Text(
                f"{sheet.name}: the column '{header}' was not used. If it is {column.name}, call it so, or give "
                f"{rename}.",
                f"{sheet.name}：未采用“{header}”列。若其为 {column.name}，请改用该名称，或给出 {rename}。",
            )
            intake.findings.append(judged("column_unused", "noted", header, message))


def _looks_like(name: str, column: Column) -> bool:
    aliases = [squeeze(alias) for alias in f"{column.name} {column.aliases}".split()]
    return any(
        (alias in name and (len(alias) > 6 or not alias.isascii()))
        or SequenceMatcher(None, name, alias).ratio() > _ALIKE
        for alias in aliases
    )


def _renamed(
    headers: Sequence[str], columns: Sequence[Column], intake: Intake
) -> list[tuple[Column, Place, tuple[str, str]]]:
    """The unit is the one written with our name, as in gravity_ugal, or else the heading's own."""
    found = []
    for name, heading in intake.renames:
        column = next((column for column in columns if column.match(name)), None)
        exact = [position for position, header in enumerate(headers) if header.strip() == heading]
        alike = [
            p for p, header in enumerate(headers) if squeeze(heading) in {squeeze(header), bare_name(header)} - {""}
        ]
        for position in (exact or alike) if column else ():
            if column and (match := column.match(name)):
                unit = match.unit or column.unit_in(headers[position])
                found.append((column, Place(position, RENAMED, unit), (name, heading)))
    return found


def _best(sheet: Sheet, column: Column, places: list[Place]) -> Place:
    rivals = [place for place in places if place.rank == min(place.rank for place in places)]
    if len(rivals) > 1:
        names = ", ".join(f"'{sheet.headers[place.position]}'" for place in rivals)
        cause = Text(
            f"the columns {names} could each be '{column.name}'. Give that name to the one you mean, or use `columns`.",
            f"{names} 各列都可能是“{column.name}”，请只将所需的一列改为该名称，或用 `columns` 指定。",
        )
        raise InputError(cause, file=sheet.name)
    return rivals[0]


def _add_cut_names(places: dict[Column, Place], headers: Sequence[str], columns: Sequence[Column]) -> None:
    """A Shapefile cuts gravity_mgal to gravity_mg."""
    for position, header in enumerate(headers):
        whole = [column for column in columns if column not in places and column.name.startswith(header.lower())]
        is_free = all(place.position != position for place in places.values())
        if len(header) == _SHAPEFILE_NAME_LENGTH and len(whole) == 1 and is_free:
            places[whole[0]] = Place(position, 1, "")
    for column, place in places.items():  # elevation_ may have been elevation_ellipsoidal
        if (
            len(header := headers[place.position]) >= _SHAPEFILE_NAME_LENGTH - 1
            and header[-1] in "_ ("
            and place.rank > 0
        ):
            places[column] = place._replace(rank=LOOSE)
