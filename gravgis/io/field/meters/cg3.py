"""Scintrex CG-3 and CG-3M dumps, in field mode and cycling mode."""

from __future__ import annotations

import re
from datetime import UTC, timedelta, tzinfo
from math import isnan
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.field.meters.fields import (
    Fields,
    at_row,
    missing_header,
    note_commented_rows,
    number_from,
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
from gravgis.io.tables.columns import METER_TIDE
from gravgis.io.tables.times import offset_h, parse_moment, with_century
from gravgis.reduction.tide import shifted_tides_mgal
from gravgis.reduction.timing.clock import check_zone_sign

_COLUMNS = ["station", "grav", "sd", "tiltx", "tilty", "temp", "etc", "dur", "rej", "time"]
_ROW = re.compile(r"\s*-?\d+\.\d*[NSEW]?\s+-?\d+\.\d{3,4}[*\s]+(-?\d*\.\d*\s+){5}(\d+\s+){2}\d\d?:\d\d:\d\d\s*$")
_ENTRIES = {
    "serial": r"Ser\.? ?No\.?:\s*(\w+)",
    "line": r"^Line:\s*(-?[\d.]+ ?[NSEW]?)(?!\w)",
    "date": r"^Line:.*Date:\s*(\d+/ ?\d+/ ?\d+)",
    "lat": r"Deg\. ?Lat\w*\.?:\s*(\S+)",
    "west": r"Deg\. ?Long\w*\.?:\s*(\S+)",
    "gmt": r"GMT Diff\w*\.?:\s*([^\sh]+)",
    "gref": r"GREF\.?:\s*([-\d.]+)",
    "gcal": r"GCAL\.?1:\s*([-\d.]+)",
    "drift": r"Drift const\.?:\s*([-\d.]+)",
    "drift_time": r"Start\s+Time:\s*(\S+)",
    "drift_date": r"^Date:\s*(\S+)",
}
_STEP_SETTINGS = ("gref", "gcal", "drift", "drift_time", "drift_date")
_HALF_DAY, _RESET = timedelta(hours=12), timedelta(hours=1)  # a clock is put right by less than the second
_SAME_TIDE_MGAL = 0.006  # the meter's formula is this near to ours


def recognises(lines: list[str]) -> bool:
    has_title = any(re.search(r"AUTOGRAV */ *\w+ Mode|Grav\..*E\.T\.C\.", line[:200]) for line in lines[:60])
    return has_title or any(_ROW.match(line) for line in lines[:3])


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    """A header block comes with each new line or date, and holds for the rows after it."""
    header: dict[str, str] = {}
    blocks: list[list[Reading]] = [[]]
    settings, commented = None, []
    for row, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#"):
            commented.append(row)
        elif re.match(r"-?\.?\d|.*\d\*", line):
            now = [header.get(key) for key in _STEP_SETTINGS]
            with at_row(path, row):
                reading = _reading(line, header, zone)
            blocks[-1].append(reading._replace(after_break=settings not in (None, now), file=str(path), row=row))
            settings = now
        else:
            entries = {key: found[1] for key, form in _ENTRIES.items() if (found := re.search(form, line[:200]))}
            header |= entries
            blocks += [[]] * ("date" in entries)
    note_commented_rows(path, commented, findings)
    readings, is_applied = without_unstated_tide([reading for block in blocks for reading in _dated(block)])
    if is_applied is False:
        shown = Text("its repeats show that Grav. does not include E.T.C.", "重复观测表明 Grav. 不含 E.T.C.")
        note_assumed(path, "CG-3", [shown], findings)
    for first in readings[:1]:
        if first.zone_source == "meter" and not isnan(first.lon):
            findings += check_zone_sign(first.meter, path.name, -first.utc_offset_h, first.lon)
    return readings


def _reading(line: str, header: dict[str, str], zone: tzinfo | None) -> Reading:
    """With the meter's tide still in. The * says only that tilt was corrected throughout the reading."""
    if "date" not in header:
        raise missing_header("CG-3", "Line: 1. Date: YY/MM/DD")
    fields = Fields(_COLUMNS, re.sub(r"(?<=[\d.]) (?=[NSEW] )", "", line).replace("*", " ").split())
    written = parse_moment(f"{with_century(header['date'])} {fields.text('time', required=True)}")
    start = by_gmt_difference(written, header.get("gmt", ""), zone, "CG-3", "GMT Difference: -8.hr")
    west_deg, lat_deg = (number_from(header.get(key, "0"), key) for key in ("west", "lat"))
    lon, lat = position(-west_deg % 360 if west_deg > 180 else -west_deg, lat_deg)
    reading = Reading(
        header.get("serial", ""),
        grid_number(fields.text("station", required=True)),
        start.astimezone(UTC) + fields.half_duration(),
        fields.number("grav", required=True),
        possible(fields.number("etc", required=True), METER_TIDE),
        lon=lon,
        lat=lat,
        rough_position=True,
        meter_line=grid_number(header.get("line", "")).removesuffix("N"),
        utc_offset_h=offset_h(start),
        zone_source="meter" if "gmt" in header else "option",
    )
    return with_figures(reading, fields)


def _dated(block: list[Reading]) -> list[Reading]:
    """A row has no date. Its time falls back at midnight, but also at each station in a dump sorted by station.

    The order of the rows suggests which it is, and the meter's own tide overrules that.
    """
    steps = pd.Series([reading.time_utc for reading in block]).diff() if block else pd.Series([], dtype="m8[s]")
    if not (steps < -_RESET).any():
        return block
    stations = pd.Series([reading.station for reading in block])
    numbers = pd.to_numeric(stations.str.rstrip("NSEW"), errors="coerce")
    is_sorted = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
    may_be_sorting = (stations != stations.shift()) & is_sorted
    is_midnight = (steps < -_RESET) & ~(may_be_sorting & (steps > -1.5 * _HALF_DAY))
    dated, day = [], 0
    for _, piece in steps.groupby(((steps < -_RESET) | (steps > _HALF_DAY) | may_be_sorting).cumsum()):
        own = block[piece.index[0] : piece.index[-1] + 1]
        day = _day_by_tide(own, day + int(is_midnight[piece.index[0]]))
        dated += [reading._replace(time_utc=reading.time_utc + timedelta(days=day)) for reading in own]
    return dated


def _day_by_tide(readings: list[Reading], likely: int) -> int:
    """Days after the header's date."""
    table = pd.DataFrame(readings)
    if isnan(readings[0].lon) or not table["meter_tide_mgal"].any():
        return likely
    days = np.array([likely, max(likely - 1, 0), likely + 1])
    ours = shifted_tides_mgal(table["lon"].to_numpy(), table["lat"].to_numpy(), table["time_utc"], 24.0 * days)
    misfit = np.sqrt(((ours - table[["meter_tide_mgal"]].to_numpy()) ** 2).mean(axis=0))
    return int(days[misfit.argmin()]) if misfit.min() < min(_SAME_TIDE_MGAL, misfit[0] - _SAME_TIDE_MGAL) else likely
