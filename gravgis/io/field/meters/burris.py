"""ZLS Burris files, from the Palm (spaces, no header) or from Android (commas, a header). They state no zone."""

from __future__ import annotations

import csv
import re
from datetime import UTC, tzinfo
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.field.meters.fields import Fields, at_row, key_of, note_commented_rows, position, possible
from gravgis.io.field.meters.readings import Reading
from gravgis.io.tables.columns import INSTRUMENT_HEIGHT, METER_TIDE
from gravgis.io.tables.times import in_zone, offset_h

_DATE = re.compile(r"\d{1,4}[/-]\d\d?[/-]\d{1,4}")
_ROW = re.compile(rf"[\s,]{_DATE.pattern}[\s,]+\d\d?:\d\d(:\d\d)?([\s,]+[+-]?[\d.]+){{11}}")
_FROM_DATE = [
    "date",
    "time",
    "obsg",
    "dial",
    "feedback",
    "earthtidecorrection",
    "level",
    "temperature",
    "beam",
    "height",
    "elevation",
    "latitude",
    "longitude",
]


def recognises(lines: list[str]) -> bool:
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    return bool(_ROW.search(first)) or "obsg" in map(key_of, _split(first))


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    columns: list[str] = []
    readings, commented = [], []
    for row, line in enumerate(map(str.strip, lines), 1):
        words = _split(line)
        if line.startswith("#"):
            commented.append(row)
        elif "obsg" in map(key_of, words):
            columns = [key_of(word) for word in words]
        elif any(words):
            with at_row(path, row):
                # A note at the end may be absent, or hold the separator.
                fields = Fields(columns, [*words, ""][: len(columns)]) if columns else _around_the_date(words)
                readings.append(_reading(fields, zone)._replace(file=str(path), row=row))
    note_commented_rows(path, commented, findings)
    return readings


def _split(line: str) -> list[str]:
    if "\t" in line or line.count(",") > len(line.split()):
        return [word.strip() for word in next(csv.reader([line[:10_000]], delimiter="\t" if "\t" in line else ","))]
    return line.split()


def _around_the_date(words: list[str]) -> Fields:
    """The operator may be missing and later versions add columns, so places are counted from the date."""
    place = next((place for place, word in enumerate(words) if _DATE.fullmatch(word)), 0)
    if place not in (2, 3):
        raise InputError(
            Text(
                "expected a station, an operator and a meter before the date, each without spaces.",
                "日期之前应为点号、观测者和仪器号，且各自不含空格。",
            )
        )
    names = ["stationid", "serialnumber", *_FROM_DATE]
    return Fields(names, [words[0], *words[place - 1 :]][: len(names)])


def _reading(fields: Fields, zone: tzinfo | None) -> Reading:
    tide_mgal = possible(fields.number("earthtidecorrection", "earthtide", "tide", required=True), METER_TIDE)
    lon, lat = position(fields.number("longitude"), fields.number("latitude"))
    moment = in_zone(fields.moment(), zone)
    return Reading(
        fields.id("serialnumber", "meter"),
        fields.id("stationid", "station"),
        moment.astimezone(UTC),
        round(fields.number("obsg", required=True) - tide_mgal, 6),
        tide_mgal,
        instrument_height_m=possible(fields.number("height"), INSTRUMENT_HEIGHT),
        lon=lon,
        lat=lat,
        elevation_m=fields.number("elevation"),
        utc_offset_h=offset_h(moment),
        zone_source="option",
    )
