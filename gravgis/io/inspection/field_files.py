"""Text files that are no tables: those of meters and levels, and what goes with them."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.progress import silent
from gravgis.core.text import Text
from gravgis.io.field import meter_table
from gravgis.io.field.g_sets import is_set_file, project_beside, read_sets
from gravgis.io.field.levelling import read_log
from gravgis.io.field.levelling.gsi_words import is_gsi
from gravgis.io.field.meters import burris, cg3, cg5, cg6, cg6_tablet, format_of, hand_book, read_field_files
from gravgis.io.field.pole import is_pole_file
from gravgis.io.inspection.description import NO_METER, NO_TIMEZONE, Inspected, distinct
from gravgis.io.inspection.table_roles import LEVELLING_ORDER
from gravgis.io.places.absolute_reports import Report, is_report, read_report
from gravgis.io.places.loading_sites import read_loading_sites, report_site
from gravgis.io.tables.intake import Intake

_METER_FORMATS = {
    cg3: "Scintrex CG-3",
    cg5: "Scintrex CG-5",
    cg6: "Scintrex CG-6",
    cg6_tablet: Text("Scintrex CG-6, from the tablet", "Scintrex CG-6（平板导出）"),
    burris: "ZLS Burris",
    hand_book: Text("hand book", "流动重力手簿"),
}
_WITHOUT_ZONE = (burris, hand_book)
_PREVIEW_LINES, _PREVIEW_CHARACTERS = 5, 200


def inspect_text(path: Path, lines: list[str], timezone: str | None, intake: Intake) -> Inspected | None:
    """None for what may be a table. It raises for a file that a reader knows and will not read."""
    found = Inspected(path)
    intake = replace(intake, findings=found.remarks)
    read: Callable[[Inspected], object]
    if is_report(path):
        found.role, found.format, read = "absolute_report", "Micro-g g", _read_report
    elif is_set_file(path):
        found.role, found.format, read = "absolute_sets", "Micro-g g", _read_sets
    elif meter_format := format_of(lines):
        found.role, found.format = "field_book", _METER_FORMATS.get(meter_format, meter_format.__name__.split(".")[-1])
        read = lambda found: _read_meter_file(found, timezone, intake)  # noqa: E731
        if meter_format in _WITHOUT_ZONE and not timezone:
            found.lack("timezone", NO_TIMEZONE)
    elif is_gsi(lines) or read_log(path, LEVELLING_ORDER):
        found.role, found.format, read = "levelling", "Leica GSI", _read_level_log
    elif sum(line.lstrip().startswith("$$") for line in lines[:200]) > 1:
        found.role, found.format, read = "ocean_loading", "BLQ", _read_loading
    elif is_pole_file(lines):
        return Inspected(path, "pole", "IERS")
    elif _has_counter_blocks(path):
        found.role, found.format = "counter_table", Text("a block for each meter", "按仪器分段的文本")
        read = lambda found: _read_counter_blocks(found, intake)  # noqa: E731
    else:
        return None
    found.preview = [[line[:_PREVIEW_CHARACTERS]] for line in lines[:200] if line.strip()][:_PREVIEW_LINES]
    with found.trying():
        read(found)
    return found


def read_as_field_data(found: Inspected, timezone: str | None, intake: Intake) -> pd.DataFrame:
    """Where no zone is given UTC stands in, which leaves the times as they were written."""
    readings = read_field_files([found.path], timezone or "UTC", intake, silent).readings
    if not timezone and (readings["zone_source"] == "option").any():
        found.lack("timezone", NO_TIMEZONE)
    found.note_points(readings[~readings["rough_position"]].groupby("station", as_index=False)[["lon", "lat"]].median())
    return readings


def _read_meter_file(found: Inspected, timezone: str | None, intake: Intake) -> None:
    readings = read_as_field_data(found, timezone, intake)
    found.rows, found.stations = len(readings), distinct(readings["station"])
    found.note_times(readings["time_utc"], readings["utc_offset_h"])
    if any(remark.code == "meter_assumed" for remark in found.remarks):
        found.lack("meter", NO_METER)
    else:
        found.meters = distinct(readings["meter"])


def _read_report(found: Inspected) -> None:
    report = Report.open(found.path)
    found.stations, found.could_be = distinct([report.station or ""]), ("control",)
    found.meters = distinct(report.entry("Meter S/N") or ())
    if day := report.entry("Date", r"(\d\d/\d\d/\d\d)"):
        found.note_times(pd.to_datetime(list(day), format="%m/%d/%y", errors="coerce"))
    with suppress(InputError):  # it need not list the waves
        found.could_be += ("ocean_loading",) * bool(report_site(report))
    value = read_report(found.path, [])
    place = dict(zip(("lon", "lat"), report.position or (), strict=False))
    found.note_points(pd.DataFrame([{"station": value.station, "gravity_mgal": value.gravity_mgal} | place]))


def _read_sets(found: Inspected) -> None:
    if project := project_beside(found.path):
        with found.trying():
            found.stations = distinct([Report.open(project).station or ""])
    else:
        name = re.sub(r"\.set\.\w+$", "", found.path.name, flags=re.IGNORECASE) + ".project.txt"
        found.lack("project", Text(f"Its report, {name}, is not beside it.", f"同一文件夹中没有其项目报告 {name}。"))
    sets = read_sets(found.path, found.remarks)
    found.rows = len(sets)
    found.note_times(sets["time_utc"])


def _read_level_log(found: Inspected) -> None:
    log = read_log(found.path, LEVELLING_ORDER)
    lines = [line for line in (log.lines if log else ()) if line.setups]
    found.rows = sum(len(line.setups) for line in lines)
    found.stations = distinct(name for line in lines for name in (line.start, line.setups[-1].fore.point))


def _read_loading(found: Inspected) -> None:
    sites = read_loading_sites([found.path], found.remarks)
    found.rows, found.stations = len(sites), distinct(site.name for site in sites)
    found.note_points(pd.DataFrame([(s.name, s.lon_deg, s.lat_deg) for s in sites], columns=["station", "lon", "lat"]))


def _has_counter_blocks(path: Path) -> bool:
    try:
        return bool(meter_table.counter_blocks(path))
    except InputError as error:  # with a row, it began as such a file
        return ", row " in error.message


def _read_counter_blocks(found: Inspected, intake: Intake) -> None:
    blocks = meter_table.counter_blocks(found.path)
    found.meters, found.rows = tuple(blocks), sum(len(block) for own in blocks.values() for block in own)
    for meter in blocks:
        with found.trying():
            meter_table.read_counter_table(found.path, meter, intake)
