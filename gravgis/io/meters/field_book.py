"""A field book as a table, one reading a row. What `gravgis read` writes is one of these."""

from __future__ import annotations

from datetime import tzinfo
from itertools import compress

from gravgis.findings import Finding
from gravgis.io import columns as c
from gravgis.io.meters.readings import Reading
from gravgis.io.sheets import Source
from gravgis.io.tables import Table
from gravgis.io.times import TIME_COLUMNS, read_times_utc
from gravgis.text import Text, name_some

_COLUMNS = (
    *(c.METER, c.STATION, c.READING, c.METER_TIDE, c.LINE, c.INSTRUMENT_HEIGHT, c.PRESSURE),
    *(c.AFTER_BREAK, c.ACTIVE, *TIME_COLUMNS),
)


def read(source: Source, zone: tzinfo | None, findings: list[Finding]) -> list[Reading]:
    table = Table.open(source, _COLUMNS, findings, ("readings",))
    table.require(c.METER, c.STATION, c.READING)
    meters = table.ids(c.METER, required=True)
    readings = map(
        Reading,
        meters,
        table.ids(c.STATION, required=True),
        read_times_utc(table, zone),
        table.numbers(c.READING, required=True),
        table.numbers(c.METER_TIDE),
        _carried_down(table.ids(c.LINE), meters),
        table.numbers(c.INSTRUMENT_HEIGHT),
        table.numbers(c.PRESSURE),
        table.flags(c.AFTER_BREAK, default=False),
        [table.name] * len(table),
        table.rows,
    )
    active = table.flags(c.ACTIVE, default=True)
    if not active.all():
        rows = name_some(compress(table.rows, ~active))
        message = Text(
            f"{table.name}: rows {rows} are marked as not active and were left out.",
            f"{table.name}：第 {rows} 行标记为不采用，已略去。",
        )
        findings.append(Finding("rows_ignored", "warning", table.name, message, int((~active).sum())))
    return list(compress(readings, active))


def _carried_down(lines: list[str], meters: list[str]) -> list[str]:
    """A line's name is often written on its first row only."""
    current: dict[str, str] = {}
    carried = []
    for line, meter in zip(lines, meters, strict=True):
        current[meter] = line or current.get(meter, "")
        carried.append(current[meter])
    return carried
