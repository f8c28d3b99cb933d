"""Scintrex CG-6 files from the tablet (the Tsoft layout): a block for each set-up, a row each second, in UTC."""

from __future__ import annotations

import re
from datetime import UTC, tzinfo
from math import nan
from pathlib import Path

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.field.meters.fields import (
    Fields,
    at_row,
    header_entry,
    is_on,
    key_of,
    missing_header,
    note_commented_rows,
    position,
    possible,
)
from gravgis.io.field.meters.readings import Reading
from gravgis.io.field.meters.scintrex import USUAL_ORDER, note_assumed
from gravgis.io.tables.columns import INSTRUMENT_HEIGHT, METER_TIDE
from gravgis.io.tables.times import parse_moment
from gravgis.io.tables.values import plain_id

_TIME = ("year", "month", "dayofmonth", "hour", "minute", "second")
_USUAL_COLUMNS = (
    "year month dayofmonth hour minute second millisec latitude longitude elevation rawgravity corrgravity xlevel "
    "ylevel sensortemp battery1 battery2 corrstatus levelcorr tidalcorr loadcorr tempcorr driftcorr gpslat gpslong "
    "gpsfixquality gpssatellites gpshdop gpsorthhgt instheight gradient meterstatus"
)
_ROW = re.compile(r"\s*20\d\d(\s+\d\d?){5}\s+\d{1,3}(\s+-?\d+\.\d{6,}){8}\s")
_MODEL = Text("CG-6 tablet", "CG-6（平板导出）")


def recognises(lines: list[str]) -> bool:
    return any(re.match(r"\s*/\s*Column Headers", line, re.IGNORECASE) or _ROW.match(line) for line in lines[:80])


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    header: dict[str, str] = {}
    columns: list[str] = []
    listing, settings = False, None
    readings, commented = [], []
    for row, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#"):
            commented.append(row)
        elif line.startswith("/"):
            key, value = header_entry(line)
            if key == "columnheaders":
                columns, listing = [], True
            elif listing and key and ":" not in line:
                columns.append(key_of(line))
            else:
                header[key] = value
        elif line:
            if not columns:
                columns = _USUAL_COLUMNS.split()
                note_assumed(path, _MODEL, [USUAL_ORDER], findings)
            listing = False
            now = [header.get(key) for key in ("driftrate", "driftzerodate", "driftzerotime", "gcal1")]
            with at_row(path, row):
                reading = _reading(Fields(columns, line.split()), header)
            readings.append(reading._replace(after_break=settings not in (None, now), file=str(path), row=row))
            settings = now
    note_commented_rows(path, commented, findings)
    return readings


def _reading(fields: Fields, header: dict[str, str]) -> Reading:
    """The tide comes out, to be replaced by ours. The ocean load stays in, as gravgis has no model of it."""
    for name, example in (("Station", "P12"), ("Tidal Correction", "Enabled")):
        if not header.get(key_of(name)):
            raise missing_header(_MODEL, f"/ {name}: {example}")
    tide_mgal = possible(fields.number("tidalcorr", required=True), METER_TIDE)
    applied_mgal = tide_mgal if is_on(header["tidalcorrection"], "Tidal Correction") else 0.0
    year, month, day, hour, minute, second = (fields.text(name, required=True) for name in _TIME)
    moment = parse_moment(f"{year}-{month}-{day} {hour}:{minute}:{second}.{fields.text('millisec'):0>3}")
    lon, lat = position(fields.number("longitude"), fields.number("latitude"))
    has_load = is_on(header.get("oceanloadcorrection", ""), "Ocean Load Correction")
    return Reading(
        header.get("meter", ""),
        plain_id(header["station"]),
        moment.replace(tzinfo=UTC),
        round(fields.number("corrgravity", required=True) - applied_mgal, 6),
        tide_mgal,
        instrument_height_m=possible(fields.number("instheight") / 100, INSTRUMENT_HEIGHT),
        lon=lon,
        lat=lat,
        elevation_m=fields.number("elevation"),
        meter_line=plain_id(header.get("line", "")),
        tilt_x_arcsec=fields.figure("xlevel"),
        tilt_y_arcsec=fields.figure("ylevel"),
        meter_load_mgal=fields.figure("loadcorr") if has_load else nan,
        utc_offset_h=0.0,
        zone_source="format",
    )
