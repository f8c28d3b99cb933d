"""Scintrex CG-5 text dumps, in the LINE/STATION layout and the LAT/LONG layout."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from math import isnan, nan
from pathlib import Path

from gravgis.core.errors import InputError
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
    number_from,
    position,
    possible,
)
from gravgis.io.field.meters.readings import Reading
from gravgis.io.tables.columns import INSTRUMENT_HEIGHT, METER_TIDE, PRESSURE
from gravgis.io.tables.times import in_zone, offset_h
from gravgis.io.tables.values import parse_angle_deg, parse_number, plain_id
from gravgis.reduction.clock import check_zone_sign

_AFTER_STATION = [
    "alt",
    "grav",
    "sd",
    "tiltx",
    "tilty",
    "temp",
    "tide",
    "dur",
    "rej",
    "time",
    "dectimedate",
    "terrain",
    "date",
]


def recognises(lines: list[str]) -> bool:
    return any(
        re.match(r"\s*/.*(CG-?5 +(SURVEY|SETUP|SOFTWARE)|-GRAV\.?-)", line, re.IGNORECASE) for line in lines[:60]
    )


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    dump = _Dump(path, zone, findings)
    commented = []
    for row, line in enumerate(map(str.strip, lines), 1):
        with at_row(path, row):
            if line.startswith("#"):
                commented.append(row)
            elif re.match(r"/?-*[A-Z]+-.*GRAV", line):
                dump.columns = [key_of(name) for name in re.split(r"-+", line) if key_of(name)]
            elif line.startswith("/"):
                dump.take_header(*header_entry(line))
            elif found := re.match(r"Line\s+(-?[\d.,]*)", line):
                dump.line = plain_id(found[1].replace(",", "."))
            elif line and not re.match(r"Tie\s", line):
                dump.take_row(line.split(), row)
    note_commented_rows(path, commented, findings)
    return dump.readings


class _Dump:
    """Header blocks may repeat, and each holds for the rows after it."""

    def __init__(self, path: Path, zone: tzinfo | None, findings: list[Finding]) -> None:
        self.path, self.zone, self.findings = path, zone, findings
        self.header: dict[str, str] = {}
        self.columns: list[str] = []
        self.readings: list[Reading] = []
        self.station, self.height_m, self.pressure_hpa, self.setup_start = "", nan, nan, 0
        self.line, self.stepped = "", False

    def take_header(self, key: str, value: str) -> None:
        if key == "note":
            self._take_note(value.split())
            return
        # The meter corrects its own drift, so a new setting puts a step into its readings.
        if key.startswith(("drift", "gref", "gcal")) and self.header.get(key, value) != value:
            self.stepped = bool(self.readings)
        self.header[key] = value

    def _take_note(self, words: list[str]) -> None:
        """A pressure in hPa; or a station, then the meter's top above the ground and above the mark, in cm."""
        numbers = [parse_number(word.replace(",", "."), ".") for word in words]
        # Where stations come with heights, a lone word is none; where they are bare numbers, it is no pressure.
        has_heights = not isnan(self.height_m)
        may_be_pressure = len(words) == 1 and self.station and (has_heights or not self.station.isdigit())
        if may_be_pressure and numbers[0] and PRESSURE.least <= numbers[0] <= PRESSURE.most:
            self.pressure_hpa = numbers[0]
            setup = self.readings[self.setup_start :]
            self.readings[self.setup_start :] = [reading._replace(pressure_hpa=numbers[0]) for reading in setup]
        elif 1 + has_heights <= len(words) <= 3 and None not in numbers[1:]:
            self.station, self.pressure_hpa, self.setup_start = plain_id(words[0]), nan, len(self.readings)
            self.height_m = nan if len(words) == 1 else (numbers[-1] or 0.0) / 100
        elif words and "lat" in self.columns:
            raise InputError(
                Text(
                    "this note is neither a station with its heights nor a pressure. Put # before a remark.",
                    "该 Note 既不是点号及仪器高，也不是气压。若为备注，请在行首加 #。",
                )
            )

    def take_row(self, words: list[str], row: int) -> None:
        noted = "lat" in self.columns or (not self.columns and self._looks_like_position(words))
        fields = Fields(self.columns or [*(("lat", "long") if noted else ("line", "station")), *_AFTER_STATION], words)
        for key, name in (("instrumentsn", "Instrument S/N"), ("tidecorrection", "Tide Correction")):
            if not self.header.get(key):
                raise missing_header(name)
        tide_mgal = possible(fields.number("tide", required=True), METER_TIDE)
        applied_mgal = tide_mgal if is_on(self.header["tidecorrection"], "Tide Correction") else 0.0
        if is_on(self.header.get("terraincorr", ""), "Terrain Corr."):
            applied_mgal += fields.number("terrain", required=True)
        lon, lat = position(fields.number("long"), fields.number("lat")) if noted else self._survey_position()
        # Some crews type the station's name where the altitude belongs.
        named_in_row = noted and re.search("[A-Za-z]", fields.text("alt"))
        station = fields.id("alt") if named_in_row else self.station if noted else fields.id("station")
        if not station:
            raise InputError(Text("no Note before this row names its station.", "该行之前没有注明点号的 Note。"))
        start = self._start(fields, lon)
        self.readings.append(
            Reading(
                self.header["instrumentsn"],
                station,
                start.astimezone(UTC) + timedelta(seconds=fields.number("dur", required=True) // 2),
                round(fields.number("grav", required=True) - applied_mgal, 6),
                tide_mgal,
                instrument_height_m=possible(self.height_m, INSTRUMENT_HEIGHT) if noted else nan,
                pressure_hpa=self.pressure_hpa if noted else nan,
                after_break=self.stepped,
                lon=lon,
                lat=lat,
                elevation_m=fields.number("alt") if noted and not named_in_row else nan,
                rough_position=not noted,
                file=str(self.path),
                row=row,
                meter_line=self.line if noted else plain_id(fields.text("line").replace(",", ".")),
                meter_sd_mgal=fields.figure("sd"),
                tilt_x_arcsec=fields.figure("tiltx"),
                tilt_y_arcsec=fields.figure("tilty"),
                rejected_samples=fields.figure("rej"),
                duration_s=fields.figure("dur"),
                utc_offset_h=offset_h(start),
                zone_source="meter" if self.header.get("gmtdiff") else "option",
            )
        )
        self.stepped = False

    def _start(self, fields: Fields, lon_deg: float) -> datetime:
        """GMT DIFF counts west: it is what the clock's time needs added to be UTC."""
        if not self.header.get("gmtdiff"):
            return in_zone(fields.moment(), self.zone)
        west_h = number_from(self.header["gmtdiff"], "GMT DIFF")
        if abs(west_h) >= 24:
            raise InputError(Text(f"GMT DIFF {west_h:g} is not a time zone.", f"GMT DIFF {west_h:g} 不是有效的时区。"))
        if not self.readings and not isnan(lon_deg):
            self.findings += check_zone_sign(self.header["instrumentsn"], self.path.name, west_h, lon_deg)
        return fields.moment().replace(tzinfo=timezone(timedelta(hours=-west_h)))

    def _survey_position(self) -> tuple[float, float]:
        lon, lat = (parse_angle_deg(self.header.get(key, ""), sides) for key, sides in (("long", "EW"), ("lat", "NS")))
        return position(nan if lon is None else lon, nan if lat is None else lat)

    def _looks_like_position(self, words: list[str]) -> bool:
        """For a block without its column header: line numbers are whole, and latitudes are not."""
        return bool(self.station) and not re.fullmatch(r"-?\d+([.,]0*)?", words[0])
