"""Scintrex CG-5 text dumps, in the LINE/STATION layout and the LAT/LONG layout."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from itertools import takewhile
from math import isnan, nan
from pathlib import Path

import numpy as np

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
    position,
    possible,
)
from gravgis.io.field.meters.readings import Reading
from gravgis.io.field.meters.scintrex import (
    by_gmt_difference,
    grid_number,
    note_assumed,
    with_figures,
    without_unstated_tide,
)
from gravgis.io.tables.columns import INSTRUMENT_HEIGHT, METER_TIDE, PRESSURE, Column
from gravgis.io.tables.times import offset_h, parse_moment
from gravgis.io.tables.values import parse_angle_deg, parse_number, plain_id
from gravgis.reduction.timing.clock import check_zone_sign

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
_TIDE_SHOWN = {
    True: Text("the repeats show that GRAV includes TIDE", "重复观测表明 GRAV 已含 TIDE"),
    False: Text("the repeats show that GRAV does not include TIDE", "重复观测表明 GRAV 不含 TIDE"),
    None: Text(
        "GRAV was taken to include TIDE, as is usual (if not, put '/ Tide Correction: NO' above the rows)",
        "已按惯例假定 GRAV 含 TIDE（若不含，请在数据前加一行“/ Tide Correction: NO”）",
    ),
}
_DATES_COUNTED = Text(
    "the rows have no DATE, so the first was taken to be of the header's date, and DEC.TIME+DATE to count the days",
    "数据行没有 DATE，已假定首行日期即文件头的日期，并按 DEC.TIME+DATE 推算其后各日",
)
_DAYS = Column("number of days since the first row", least=0, most=366)
_NUMBER = r"-?\d+(?:[.,]\d+)?"
_ROW = re.compile(rf"(\S+ ){{2,3}}({_NUMBER} ){{8}}\d\d?:\d\d:\d\d {_NUMBER} {_NUMBER}( [\d/.-]{{8,10}})?")
_COLUMN_HEADER = re.compile(r"/?-*[A-Z]+-.*GRAV|/?\s*(LINE|LAT|STATION)\W+(\w+\W+)?ALT\W+GRAV\W+SD\W")
_SETTINGS = ("instrumentsn", "tidecorrection", "terraincorr", "gmtdiff", "long", "lat")


def recognises(lines: list[str]) -> bool:
    return any(
        re.match(r"\s*/.*(CG-?5 +(SURVEY|SETUP|SOFTWARE|OPTIONS)|-GRAV\.?-)", line, re.IGNORECASE)
        or _ROW.fullmatch(" ".join(_split(line[:400])))
        for line in lines[:60]
    )


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    lines = [line.strip() for line in lines]
    dump = _Dump(path, lines, zone, findings)
    commented = []
    for row, line in enumerate(lines, 1):
        with at_row(path, row):
            if line.startswith("#"):
                commented.append(row)
            elif _COLUMN_HEADER.match(line):
                dump.columns = [key_of(name) for name in re.split(r"[-\s,;]+", line) if key_of(name)]
            elif line.startswith("/"):
                dump.take_header(*header_entry(line))
            elif found := re.match(r"(?:Line|Tie)\s+(.*)", line):
                dump.line = grid_number(found[1]).removesuffix("N")
            elif line:
                dump.take_row(_split(line), row)
    note_commented_rows(path, commented, findings)
    return dump.finished()


def _split(line: str) -> list[str]:
    """Rows that went through a spreadsheet have its separator."""
    mark = next((mark for mark in ";," if line.count(mark) >= len(_AFTER_STATION)), None)
    return [word.strip() for word in line.split(mark)]


def _hold_positions(lines: list[str]) -> bool:
    """For rows without column names. A grid counts in wholes and halves, and a survey spans few degrees."""
    rows = (
        words for words in map(_split, lines) if len(words) == len(_AFTER_STATION) + 2 and _ROW.match(" ".join(words))
    )
    pairs = np.array([[parse_number(word.replace(",", "."), ".") for word in words[:2]] for words in rows], dtype=float)
    if not len(pairs) or not (np.abs(pairs) <= (90, 360)).all():
        return False
    is_fine = np.abs(pairs - pairs.round(3)) > 1e-9
    return bool(is_fine.any() or ((pairs % 0.25 > 0).any(axis=0).all() and np.ptp(pairs, axis=0).max() < 1))


class _Dump:
    """Header blocks may repeat, and each holds for the rows after it. The first also serves any rows before it."""

    def __init__(self, path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> None:
        self.path, self.lines, self.zone, self.findings = path, lines, zone, findings
        entries = [header_entry(line) for line in reversed(lines) if line.startswith("/")]
        self.header = {key: value for key, value in entries if key in _SETTINGS and value}
        self.yet_to_come = set(self.header)
        self.columns: list[str] = []
        self.readings: list[Reading] = []
        self.station, self.height_m, self.pressure_hpa, self.setup_start = "", nan, nan, 0
        self.line, self.stepped = "", False
        self.assumed: list[Text] = []
        self.has_terrain, self.first_day = False, nan

    def finished(self) -> list[Reading]:
        unnamed = [reading for reading in self.readings if not reading.station]
        if unnamed and self.station:
            cause = Text("no Note before this row names its station.", "该行之前没有注明点号的 Note。")
            raise InputError(cause, file=self.path, row=unnamed[0].row)
        if self.readings and "tidecorrection" not in self.header:
            self.readings, is_applied = without_unstated_tide(self.readings)
            self.assumed.append(_TIDE_SHOWN[is_applied])
            if self.has_terrain and "terraincorr" not in self.header:
                self.assumed.append(Text("GRAV was taken to be without TERRAIN", "已假定 GRAV 不含 TERRAIN"))
        note_assumed(self.path, "CG-5", list(dict.fromkeys(self.assumed)), self.findings)
        return self.readings

    def take_header(self, key: str, value: str) -> None:
        if key == "note":
            self._take_note(value.split())
            return
        # The meter corrects its own drift, so a new setting puts a step into its readings.
        if key.startswith(("drift", "gref", "gcal")) and self.header.get(key, value) != value:
            self.stepped = bool(self.readings)
        if key == "date" and self.header.get(key) != value:
            self.first_day = nan
        self.yet_to_come.discard(key)
        if value:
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
        fields = Fields(self.columns or self._usual_columns(words), words)
        noted = "lat" in fields
        if self.yet_to_come and not self.readings:
            self.assumed.append(
                Text("the first rows took the settings of a later header", "开头各行采用了其后文件头的设置")
            )
        tide_mgal = possible(fields.number("tide", required=True), METER_TIDE)
        applied_mgal = tide_mgal if is_on(self.header.get("tidecorrection", ""), "Tide Correction") else 0.0
        if is_on(self.header.get("terraincorr", ""), "Terrain Corr."):
            applied_mgal += fields.number("terrain", required=True)
        self.has_terrain |= abs(fields.figure("terrain")) > 0
        lon, lat = position(fields.number("long"), fields.number("lat")) if noted else self._survey_position()
        # Some crews type the station's name where the altitude belongs.
        named_in_row = noted and re.search("[A-Za-z]", fields.text("alt"))
        station = fields.id("alt") if named_in_row else self.station if noted else fields.id("station")
        start = self._start(fields, lon)
        reading = Reading(
            self.header.get("instrumentsn", ""),
            station,
            start.astimezone(UTC) + fields.half_duration(),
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
            meter_line=self._line_of(fields),
            utc_offset_h=offset_h(start),
            zone_source="meter" if self.header.get("gmtdiff") else "option",
        )
        self.readings.append(with_figures(reading, fields))
        self.stepped = False

    def _start(self, fields: Fields, lon_deg: float) -> datetime:
        setting = self.header.get("gmtdiff", "")
        start = by_gmt_difference(self._moment(fields), setting, self.zone, "CG-5", "/ GMT DIFF.: -8.0")
        if setting and not self.readings and not isnan(lon_deg):
            meter = self.header.get("instrumentsn", self.path.stem)
            self.findings += check_zone_sign(meter, self.path.name, -offset_h(start), lon_deg)
        return start

    def _moment(self, fields: Fields) -> datetime:
        """Early firmware writes no DATE. DEC.TIME+DATE has an odd origin, but it counts the days."""
        if "date" in fields:
            return fields.moment()
        if "date" not in self.header:
            raise missing_header("CG-5", "/ Date: 2024/05/08")
        day = fields.number("dectimedate", required=True) // 1
        self.first_day = day if isnan(self.first_day) else self.first_day
        self.assumed.append(_DATES_COUNTED)
        written = parse_moment(f"{self.header['date']} {fields.text('time', required=True)}")
        return written + timedelta(days=possible(day - self.first_day, _DAYS))

    def _line_of(self, fields: Fields) -> str:
        """The row's own number. A Line row can be stale, but only it has the side, as in 1S."""
        own = grid_number(fields.text("line")).removesuffix("N")
        return self.line if not own or own == self.line.rstrip("SEW") else own

    def _survey_position(self) -> tuple[float, float]:
        lon, lat = (parse_angle_deg(self.header.get(key, ""), sides) for key, sides in (("long", "EW"), ("lat", "NS")))
        return position(nan if lon is None else lon, nan if lat is None else lat)

    def _usual_columns(self, words: list[str]) -> list[str]:
        if len(words) == len(_AFTER_STATION) + 1 and _ROW.fullmatch(" ".join(words)):
            has_date = parse_number(words[-1].replace(",", "."), ".") is None
            return ["station", *_AFTER_STATION] if has_date else ["line", "station", *_AFTER_STATION[:-1]]
        follows_note = self.station and not re.fullmatch(r"-?\d+([.,]0*)?", words[0])
        return [*(("lat", "long") if follows_note or self._holds_positions else ("line", "station")), *_AFTER_STATION]

    @cached_property
    def _holds_positions(self) -> bool:
        return _hold_positions(list(takewhile(lambda line: not _COLUMN_HEADER.match(line), self.lines)))
