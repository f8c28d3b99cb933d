"""Scintrex CG-6 files from the meter itself. Their times are UTC."""

from __future__ import annotations

import re
from datetime import UTC, tzinfo
from math import isnan
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.field.meters.fields import (
    Fields,
    at_row,
    header_entry,
    key_of,
    missing_header,
    note_commented_rows,
    position,
    possible,
)
from gravgis.io.field.meters.readings import Reading
from gravgis.io.field.meters.scintrex import USUAL_ORDER, note_assumed
from gravgis.io.tables.columns import INSTRUMENT_HEIGHT, METER_TIDE
from gravgis.io.tables.values import plain_id, tidy

_COLUMN_HEADER = re.compile(r"/?\s*(?=.*\bStation\b)(?=.*\bCorrGrav)", re.IGNORECASE)
_USUAL_FLAGS = "drift-temp-na-tide-tilt"
_USUAL_COLUMNS = (
    "station date time corrgrav line stddev stderr rawgrav x y sensortemp tidecorr tiltcorr tempcorr driftcorr "
    "measurdur instrheight latuser lonuser elevuser latgps longps elevgps corrections"
)
_LEAST_VALUES = 16
_TIME, _VALUE = re.compile(r"\d\d?:\d\d(:\d\d)?"), re.compile(r"[-+\d.,E ]+")
_STEP_SETTINGS = ("driftrate", "driftzerotime", "gref", "gcal1")


def recognises(lines: list[str]) -> bool:
    if any(_COLUMN_HEADER.match(line) or re.match(r"\s*/\s*CG-?6 (Survey|Calib)", line) for line in lines[:60]):
        return True
    # Under headings of the user's own, such rows are a field book.
    rows = (
        tidy(line[:600]).split(_separator(line) or None)
        for line in lines[:60]
        if not line.lstrip().startswith(("/", "#"))
    )
    first = next((cells for cells in rows if len(cells) >= _LEAST_VALUES), None)
    return bool(first and _TIME.fullmatch(first[2].strip()) and all(map(_VALUE.fullmatch, first[3:_LEAST_VALUES])))


def _separator(line: str) -> str:
    return next((mark for mark in "\t;," if mark in line), "")


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    # Rows that have lost their header belong to the meter of the next one.
    entries = (header_entry(line.strip()) for line in reversed(lines) if line.lstrip().startswith("/"))
    header = {key: value for key, value in entries if key == "instrumentserialnumber"}
    columns: list[str] = []
    flag_names: list[str] = []
    separator, settings = "\t", None
    rows: list[tuple[Reading, tuple[float, float]]] = []
    commented = []
    for row, line in enumerate(lines, 1):
        with at_row(path, row):
            if line.lstrip().startswith("#"):
                commented.append(row)
            elif _COLUMN_HEADER.match(line):
                separator = _separator(line)
                columns = [key_of(name) for name in line.strip().lstrip("/").strip().split(separator or None)]
                listed = re.search(r"Corrections\s*\[(.*?)\]", line, re.IGNORECASE)
                flag_names = (listed[1] if listed else _USUAL_FLAGS).lower().split("-")
            elif line.lstrip().startswith("/"):
                header.update([header_entry(line)])
            elif line.strip():
                if not columns:
                    separator, columns, flag_names = _separator(line), _USUAL_COLUMNS.split(), _USUAL_FLAGS.split("-")
                    _confirm_usual_columns(columns, line.strip().split(separator or None))
                    note_assumed(path, "CG-6", [USUAL_ORDER], findings)
                fields = Fields(columns, line.strip(" ").split(separator or None))
                now = [header.get(key) for key in _STEP_SETTINGS]
                reading = _reading(fields, header, flag_names)._replace(
                    after_break=settings not in (None, now), file=str(path), row=row
                )
                rows.append((reading, position(fields.number("longps"), fields.number("latgps"))))
                settings = now if any(now) else None
    note_commented_rows(path, commented, findings)
    return _with_best_positions(rows)


def _confirm_usual_columns(columns: list[str], values: list[str]) -> None:
    if len(values) != len(columns) or not re.fullmatch(r"[01]{1,5}|--", values[-1].strip()):
        raise missing_header("CG-6", "/Station Date Time CorrGrav Line …")


def _reading(fields: Fields, header: dict[str, str], flag_names: list[str]) -> Reading:
    tide_mgal = possible(fields.number("tidecorr"), METER_TIDE)
    applied = _tide_is_applied(fields, flag_names)
    lon, lat = position(fields.number("lonuser"), fields.number("latuser"))
    return Reading(
        header.get("instrumentserialnumber", "").lstrip("0"),
        fields.id("station"),
        fields.moment().replace(tzinfo=UTC),
        round(
            fields.number("corrgrav", required=True) - (fields.number("tidecorr", required=True) if applied else 0), 6
        ),
        tide_mgal,
        instrument_height_m=possible(fields.number("instrheight", "instheight", "instrumentheight"), INSTRUMENT_HEIGHT),
        lon=lon,
        lat=lat,
        elevation_m=fields.number("elevuser"),
        meter_line=plain_id(fields.text("line")),
        meter_sd_mgal=fields.figure("stddev"),
        tilt_x_arcsec=fields.figure("x"),
        tilt_y_arcsec=fields.figure("y"),
        duration_s=fields.figure("measurdur"),
        utc_offset_h=0.0,
        zone_source="format",
    )


def _tide_is_applied(fields: Fields, flag_names: list[str]) -> bool:
    flags = fields.text("corrections")
    if re.fullmatch("[01]+", flags) and len(flags) <= len(flag_names) and "tide" in flag_names:
        return flags.zfill(len(flag_names))[flag_names.index("tide")] == "1"  # a spreadsheet drops leading zeros
    # Without the flags, the sum of the corrections shows whether the tide is among them.
    others = sum(fields.number(name) for name in ("rawgrav", "tiltcorr", "tempcorr", "driftcorr"))
    left_mgal = fields.number("corrgrav", required=True) - others
    for applied, expected_mgal in ((True, fields.number("tidecorr")), (False, 0.0)):
        if abs(left_mgal - expected_mgal) < 0.0005:
            return applied
    raise InputError(
        Text("it does not show whether CorrGrav includes the tide.", "无法判断 CorrGrav 是否已含固体潮改正。")
    )


def _with_best_positions(rows: list[tuple[Reading, tuple[float, float]]]) -> list[Reading]:
    """The user's position, unless it was left the same for every station: then the GPS's, if there is one."""
    places = {(reading.lon, reading.lat) for reading, _ in rows if not isnan(reading.lon)}
    unchanged = len(places) == 1 and len({reading.station for reading, _ in rows}) > 1
    return [
        reading._replace(lon=lon, lat=lat)
        if (unchanged or isnan(reading.lon)) and not isnan(lon)
        else reading._replace(rough_position=unchanged)
        for reading, (lon, lat) in rows
    ]
