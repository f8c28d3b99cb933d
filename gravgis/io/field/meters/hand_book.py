"""The hand books of China's seismic gravity networks: `meter net YYMMDDhhmm station reading hPa °C`."""

from __future__ import annotations

import re
from datetime import UTC, tzinfo
from math import nan
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.field.meters.fields import at_row, number_from, possible
from gravgis.io.field.meters.readings import Reading
from gravgis.io.tables.columns import PRESSURE
from gravgis.io.tables.times import in_zone, offset_h, parse_moment, with_century
from gravgis.io.tables.values import plain_id, tidy

_ENTRY = re.compile(r"\s*\S+\s+\S+\s+\d{10}\s+\S+\s+[+-]?\d+\.\d+(\s|$)")
_BREAKS = ("55555", "44444")  # a rest; a tare
_END = "99999"


def recognises(lines: list[str]) -> bool:
    return any(_ENTRY.match(tidy(line)) for line in lines[:12])


def read(path: Path, lines: list[str], zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    readings: list[Reading] = []
    after_break = False
    for row, line in enumerate(lines, 1):
        words = tidy(line).split()
        is_title = not readings and not re.search(r"\d{8}|\d\.\d{3}", line)
        if not words or is_title:
            continue
        if words == [_END] or (len(words) == 1 and words[0] in _BREAKS):
            after_break = True  # books get joined end to end, so an end mark ends only the run
            continue
        with at_row(path, row):
            readings.append(_entry(words, zone)._replace(after_break=after_break, file=str(path), row=row))
        after_break = False
    return readings


def _entry(words: list[str], zone: tzinfo | None) -> Reading:
    if not 5 <= len(words) <= 7 or not re.fullmatch(r"\d{10}", words[2]):
        raise InputError(
            Text(
                "expected meter, network, time (YYMMDDhhmm), station, reading, pressure and temperature.",
                "应为仪器号、测网、时间（YYMMDDhhmm）、点号、读数、气压和温度。",
            )
        )
    moment = in_zone(parse_moment(with_century(words[2])), zone)
    reading = number_from(words[4], "reading")
    pressure_hpa = possible(number_from(words[5], "pressure") or nan, PRESSURE) if len(words) > 5 else nan
    return Reading(
        plain_id(words[0]),
        plain_id(words[3]),
        moment.astimezone(UTC),
        reading,
        pressure_hpa=pressure_hpa,
        utc_offset_h=offset_h(moment),
        zone_source="option",
    )
