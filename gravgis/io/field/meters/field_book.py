"""A field book as a table: one reading a row, or one set-up a row as in GB/T 17944-2018 Appendix B.

What `gravgis read` writes is one of these.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta, tzinfo
from itertools import chain, compress

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.text import Text, name_some
from gravgis.io.field.meters.readings import Found, Reading
from gravgis.io.field.meters.unnamed_meters import meter_of_book
from gravgis.io.places.positions import read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import TIME_COLUMNS, read_times, read_times_utc
from gravgis.standards.verdicts import judged

REPEATS = [
    (
        c.Column(f"reading_{nth}", f"读数{nth}", units=c.READING.units, least=c.READING.least, most=c.READING.most),
        c.Column(f"time_{nth}", f"时间{nth}"),
    )
    for nth in (1, 2, 3, 4)
]
_AT_REST = c.Column("at_rest", "测静")
_ELEVATION = c.Column("elevation_m", "elevation height 高程", units=c.HEIGHT.units)
_ROUGH = c.Column("rough_position")
_METER_LINE = c.Column("meter_line")
_METERS_FIGURES = {  # in the order of `Reading`, with their possible ranges
    "meter_sd_mgal": (0, 1e6),
    "tilt_x_arcsec": (-1e6, 1e6),
    "tilt_y_arcsec": (-1e6, 1e6),
    "rejected_samples": (0, 1e6),
    "duration_s": (0, 1e6),
    "meter_load_mgal": (-0.5, 0.5),
}
COLUMNS = (
    _METER_LINE,
    *(c.METER, c.STATION, c.READING, c.METER_TIDE, c.LINE, c.INSTRUMENT_HEIGHT, c.PRESSURE, c.AFTER_BREAK, c.ACTIVE),
    *(c.LON, c.LAT, _ELEVATION, _ROUGH, _AT_REST, *TIME_COLUMNS, *(column for pair in REPEATS for column in pair)),
)
_RESERVED = (*Reading._fields, "written", "clock_offset_h")  # the last two come with the clock's shifts
_NO = ("", "0", "false", "no", "n", "否", "无", "-", "/")


def read(source: Source, zone: tzinfo | None, intake: Intake) -> Found:
    tables = Table.open_all(source, COLUMNS, (c.READING, REPEATS[0][0]), intake, ("readings",))
    active, left_out = zip(*(_readings(table, zone) for table in tables), strict=True)
    others = [t.other_columns(_RESERVED).assign(file=t.name, row=t.rows) for t in tables]
    return Found([*chain(*active)], [*chain(*left_out)], others)


def _readings(table: Table, zone: tzinfo | None) -> tuple[list[Reading], list[Reading]]:
    """Those that are active, and the others."""
    has_repeats = REPEATS[0][0] in table
    table.require(c.STATION, *(() if has_repeats else (c.READING,)))
    meters = table.ids(c.METER, required=True) if c.METER in table else [meter_of_book(table)] * len(table)
    stations = table.ids(c.STATION, required=True)
    lon, lat = (
        read_positions(table, False, is_our_own=_ROUGH in table) if c.LON in table else np.full((2, len(table)), np.nan)
    )
    times = read_times(table, zone, None if c.TIME in table or not has_repeats else REPEATS[0][1])
    # Times in UTC may bring along the zone that they were first written in.
    first_offset_h = table.adopt("utc_offset_h", -24, 24) if c.TIME_UTC in table else np.nan
    rows = map(
        Reading,
        meters,
        stations,
        times.utc,
        table.numbers(c.READING, required=not has_repeats),
        table.numbers(c.METER_TIDE),
        _carried_down(table.ids(c.LINE), meters),
        table.numbers(c.INSTRUMENT_HEIGHT),
        table.numbers(c.PRESSURE),
        table.flags(c.AFTER_BREAK, default=False) | _after_rests(table, meters, stations),
        lon,
        lat,
        table.numbers(_ELEVATION),
        table.flags(_ROUGH, default=False),
        [table.name] * len(table),
        table.rows,
        table.ids(_METER_LINE),
        *(table.adopt(name, *span) for name, span in _METERS_FIGURES.items()),
        np.where(np.isnan(first_offset_h), times.offset_h, first_offset_h),
        ["book" if is_stated else "option" for is_stated in times.is_stated],
        table.adopt("zone_shift_h", -48, 48),
    )
    active = table.flags(c.ACTIVE, default=True)
    if not active.all():
        listed = name_some(compress(table.rows, ~active))
        message = Text(
            f"{table.name}: rows {listed} are marked as not active and were left out.",
            f"{table.name}：第 {listed} 行标记为不采用，已略去。",
        )
        table.findings.append(judged("rows_ignored", "noted", table.name, message, int((~active).sum())))
    every = list(rows)
    left_out = list(compress(every, ~active))
    if has_repeats:
        return [reading for setup in compress(_repeats(table, every, zone), active) for reading in setup], left_out
    return list(compress(every, active)), left_out


def _carried_down(lines: list[str], meters: list[str]) -> list[str]:
    """A line's name is often written on its first row only."""
    current: dict[str, str] = {}
    carried = []
    for line, meter in zip(lines, meters, strict=True):
        current[meter] = line or current.get(meter, "")
        carried.append(current[meter])
    return carried


def _after_rests(table: Table, meters: list[str], stations: list[str]) -> Flags:
    """测静 marks the reading before a rest, the one after it, or both."""
    last: dict[str, tuple[str, bool]] = {}
    breaks = []
    for meter, station, word in zip(meters, stations, table.ids(_AT_REST), strict=True):
        marked = word.lower() not in _NO
        earlier_station, earlier_marked = last.get(meter, ("", False))
        breaks.append(station == earlier_station and (marked or earlier_marked))
        last[meter] = station, marked
    return np.array(breaks, dtype=bool)


def _repeats(table: Table, setups: list[Reading], zone: tzinfo | None) -> Iterator[list[Reading]]:
    """Each row's own readings, or else its mean. A reading may be cut to its decimals, as in the hand book."""
    values = np.column_stack([table.numbers(column) for column, _ in REPEATS])
    times = [read_times_utc(table, zone, column, required=False) if column in table else None for _, column in REPEATS]
    for record, setup in enumerate(setups):
        readings: list[Reading] = []
        for nth in np.flatnonzero(~np.isnan(values[record])):
            value, full = values[record, nth], readings[0].reading if readings else setup.reading
            value += round(full - value) if 0 <= value < 1 < full else 0
            listed = times[nth]
            time = setup.time_utc if listed is None or listed[record] is pd.NaT else listed[record]
            time -= timedelta(days=round((time - setup.time_utc) / timedelta(days=1)))  # across midnight
            readings.append(
                setup._replace(reading=value, time_utc=time, after_break=setup.after_break and not readings)
            )
        if not readings and np.isnan(setup.reading):
            raise table.error(Text("the value is missing.", "缺少数值。"), record, REPEATS[0][0])
        yield readings or [setup]
