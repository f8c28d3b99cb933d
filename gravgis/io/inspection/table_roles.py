"""The roles that a table can have, and how its headings tell them apart."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from gravgis.io.field import drops, exclusions, lcr_book, meter_table
from gravgis.io.field.levelling import checks, read_levelling
from gravgis.io.field.levelling import columns as levelling
from gravgis.io.field.meters import field_book
from gravgis.io.places import control, marks, stations
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.table import Table

LEVELLING_ORDER = 4  # its readers need one, though it decides nothing that is said here


class TableRole(NamedTuple):
    """Each entry of `required` is met by any of its words, and is asked for by the first.

    `read` is the jobs' reader. Those of timed tables need a zone, and are called by `tables`.
    """

    columns: Sequence[c.Column]
    layers: tuple[str, ...]
    required: tuple[str, ...]
    read: Callable[[Path, Intake], object] | None = None


def _read_meters(path: Path, intake: Intake) -> object:
    """With every meter in use, so that each counter table is looked for."""
    return meter_table.read_meters(path, list(meter_table.read_meters(path, None, intake)), intake)


_TIME = "time time_utc hour time_1"
_POINT_LAYERS = ("stations", "points", "benchmarks")
_METRIC = "difference_m mean_m left_m slope_m sight_m back_black_mm back_red_mm fore_black_mm fore_red_mm"
TABLE_ROLES = {
    "field_book": TableRole(field_book.COLUMNS, ("readings",), ("station", _TIME, "reading reading_1")),
    "stations": TableRole(
        stations.COLUMNS, _POINT_LAYERS, (), lambda path, intake: stations.read_station_list(path, (), intake)
    ),
    "gravity_stations": TableRole(
        (*stations.COLUMNS, c.IS_CONTROL),
        _POINT_LAYERS,
        ("height_m ellipsoidal_height_m", "gravity_mgal"),
        stations.read_gravity_stations,
    ),
    "control": TableRole(
        control.COLUMNS,
        ("control", "stations"),
        ("station", "gravity_mgal"),
        lambda path, intake: control.read_control([path], intake),
    ),
    "benchmarks": TableRole(marks.COLUMNS, marks.LAYERS, ("station name", "height_m"), marks.read_marks),
    "meters": TableRole(
        meter_table.COLUMNS, ("meters",), ("meter", "scale table clock_offset_h date type"), _read_meters
    ),
    "counter_table": TableRole(
        meter_table.COUNTER_COLUMNS,
        ("table",),
        ("counter_reading", "value_mgal", "interval_factor"),
        lambda path, intake: meter_table.read_counter_table(path, "", intake),
    ),
    "exclusions": TableRole(
        exclusions.COLUMNS,
        ("exclusions",),
        ("kind", "reason"),
        lambda path, intake: (
            exclusions.read_exclusions(path, intake),
            exclusions.read_section_exclusions(path, intake),
        ),
    ),
    "drops": TableRole(drops.COLUMNS, ("drops",), (_TIME, "gravity_mgal")),
    "lcr_checks": TableRole(lcr_book.COLUMNS, ("checks",), ("meter", "check"), lcr_book.read_lcr_checks),
    "level_checks": TableRole(
        checks.COLUMNS,
        ("checks",),
        ("instrument", "check"),
        lambda path, intake: checks.read_instrument_checks(path, LEVELLING_ORDER, intake),
    ),
    "levelling": TableRole(
        levelling.ALL,
        ("sections",),
        ("from", "to", _METRIC),
        lambda path, intake: read_levelling([path], LEVELLING_ORDER, intake),
    ),
}
ALL_COLUMNS = tuple(dict.fromkeys(column for role in TABLE_ROLES.values() for column in role.columns))

# Where the headings leave it open, what the file or the sheet is called decides.
_CALLED = {
    "control": "control|控制点|已知点|起算|基点",
    "benchmarks": "benchmark|水准点|已知",
    "field_book": "book|reading|手簿|观测记录",
    "meters": "meters|仪器",
    "stations": "station|point|mark|测点|点位|坐标",
}
_PAIRS = (("lon", "lat"), ("easting", "northing"), ("x", "y"))


def is_called(name: str, role: str) -> bool:
    return bool(re.search(_CALLED.get(role, role), name, re.IGNORECASE))


def role_of(named: Collection[str], sure: Collection[str], is_placed: bool, name: str, has_repeats: bool) -> str:
    """`named` are our columns that its headings could be, and `sure` those of them that are not vague, as H is."""

    def has(words: str) -> bool:
        return any(word in named for word in words.split())

    is_placed = is_placed or any(set(pair) <= set(named) or set(pair) & set(sure) - {"x", "y"} for pair in _PAIRS)
    is_timed, has_ids = has(_TIME), has("station name")
    has_gravity = "gravity_mgal" in sure or (has("gravity_mgal") and (has_ids or is_placed or is_timed))
    if has("reason") and has("kind time_utc") and not has("reading"):
        return "exclusions"
    if has("check") and has("dial eyepiece voltage_mv") and not is_timed:
        return "lcr_checks"
    if has("check") and has("instrument") and not has_ids:
        return "level_checks"
    if has("from to") and has(f"{_METRIC} length_km") and not (has("reading") and is_timed):
        return "levelling"
    if has("interval_factor") + has("counter_reading") + has("value_mgal") > 1 and not (has_ids or is_timed):
        return "counter_table"
    if has("reading reading_1") and (has_ids or is_timed or has("meter")):
        return "field_book"
    if has_gravity and is_timed and not is_placed and (has("set") or not has_ids):
        return "drops"
    if is_timed and has_ids and (has("meter") or has_repeats):
        return "field_book"
    if not has_ids and (has("scale") or (has("meter") and has("table clock_offset_h type event"))):
        return "meters"
    if has_gravity:
        is_control = is_called(name, "control") or not (is_placed or (has("height_m") and is_called(name, "stations")))
        return "control" if is_control and (has("station") or not has("height_m")) else "gravity_stations"
    if (
        has("height_m")
        and has_ids
        and (is_called(name, "benchmarks") or not (is_placed or is_called(name, "stations")))
    ):
        return "benchmarks"
    if is_placed:
        return "stations"
    called = (role for role in _CALLED if is_called(name, role))
    return next(
        (role for role in called if any(column.name in sure for column in TABLE_ROLES[role].columns)), "unknown"
    )


def missing_columns(role: str, table: Table, present: Collection[str]) -> list[str]:
    required = list(TABLE_ROLES[role].required)
    if role in ("stations", "gravity_stations") and table.geometry is None:
        required[:0] = next((pair for pair in _PAIRS if pair[0] in present or pair[1] in present), _PAIRS[0])
    if "hour" in present and not {"time", "time_utc"} & set(present):
        required += ["minute", "date year"]
    if "year" in present and "date" not in present:
        required += ["month", "day"]
    if role == "exclusions":  # sections have neither a meter nor a time
        required += ["station"] if exclusions.has_only_sections(table) else ["meter", "time_utc"]
    if role == "levelling":
        faces = [face.name for face in levelling.FACES]
        required += faces if set(faces) & set(present) else ["length_km slope_m sight_m"]
    return [words.split()[0] for words in required if not set(words.split()) & set(present)]
