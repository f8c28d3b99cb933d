"""Field data: one module for each format, and `read_field_files`, which tells them apart by content."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import tzinfo
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.io.field.meters import burris, cg3, cg5, cg6, cg6_tablet, field_book, hand_book
from gravgis.io.field.meters.commented import commented_readings
from gravgis.io.field.meters.duplicates import without_copies
from gravgis.io.field.meters.readings import Found, Reading
from gravgis.io.field.meters.unnamed_meters import with_meter_names
from gravgis.io.field.meters.unnamed_stations import with_station_names
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.zones import parse_zone

# Each has `recognises(lines)` and `read(path, lines, zone, findings)`. Anything else is a table.
_TEXT_FORMATS = (cg5, cg3, cg6_tablet, cg6, burris, hand_book)
_EARTHS_RANGE_MGAL = 10_000.0


class FieldData(NamedTuple):
    """`readings` have the columns of `Reading` and then the books' own, in order of meter and time.

    Those that are `left_out` by the files themselves are as written.
    """

    readings: pd.DataFrame
    left_out: pd.DataFrame


def read_field_files(
    sources: Sequence[Source], timezone: str | None, intake: Intake, progress: Progress, meters: Source | None = None
) -> FieldData:
    """The table of `meters` serves only to name the meter of a file that names none."""
    zone = parse_zone(timezone) if timezone else None
    readings: list[tuple[object, ...]] = []
    others: list[pd.DataFrame] = []
    left_out: list[Reading] = []
    for number, source in enumerate(sources):
        progress(number / len(sources), Text("Reading field data", "读取外业数据"))
        kind, (found, unused, more) = _read_one(source, zone, intake)
        left_out += unused
        others += [table.assign(given=number) for table in more if len(table.columns) > 2]
        if not found:
            name = None if isinstance(source, pd.DataFrame) else source
            raise InputError(Text("it holds no readings.", "其中没有读数。"), file=name)
        readings += [(*reading, number, kind) for reading in found]
    frame = pd.DataFrame(readings, columns=[*Reading._fields, "given", "format"])
    frame = with_meter_names(frame, meters, intake).drop(columns="format")
    _refuse_wrong_unit(frame)
    frame = with_station_names(frame, intake.findings)
    if others:
        carried = pd.concat(others)
        frame = frame.merge(carried.loc[:, ~carried.columns.str.lower().duplicated()], "left", ["given", "file", "row"])
    frame = without_copies(frame, intake.findings)
    return FieldData(
        frame.sort_values(["meter", "time_utc"], kind="stable", ignore_index=True), _named(left_out, frame)
    )


def format_of(lines: list[str]) -> ModuleType | None:
    """The module that reads these lines; None for a table."""
    return next((text_format for text_format in _TEXT_FORMATS if text_format.recognises(lines)), None)


def _named(left_out: list[Reading], readings: pd.DataFrame) -> pd.DataFrame:
    """A row that names no meter has that of its file."""
    table = pd.DataFrame(left_out, columns=Reading._fields)
    if table.empty:
        return table
    of_file = table["file"].map(readings.groupby("file")["meter"].first())
    return table.assign(meter=table["meter"].where(table["meter"] != "", of_file))[table["station"] != ""]


def _read_one(source: Source, zone: tzinfo | None, intake: Intake) -> tuple[str, Found]:
    if is_report(source):
        cause = Text(
            "it holds no readings: it is an absolute meter's report, which serves a network as control.",
            "其中没有读数：这是绝对重力仪的报告，应在平差中用作控制点。",
        )
        raise InputError(cause, file=source)
    if not isinstance(source, pd.DataFrame) and not is_binary_table(Path(source)):
        lines = read_text(Path(source)).split("\n")
        if text_format := format_of(lines):
            read = partial(_read_text, text_format, Path(source), zone)
            return text_format.__name__, Found(
                read(intake.findings, lines), commented_readings(lines, partial(read, [])), []
            )
    return "book", field_book.read(source, zone, intake)


def _read_text(
    text_format: ModuleType, path: Path, zone: tzinfo | None, findings: list[Finding], lines: list[str]
) -> list[Reading]:
    return list(text_format.read(path, lines, zone, findings))


def _refuse_wrong_unit(readings: pd.DataFrame) -> None:
    away = (readings["reading"] - readings.groupby(["given", "meter"])["reading"].transform("median")).abs()
    if away.max() > _EARTHS_RANGE_MGAL:
        odd = readings.loc[away.idxmax()]
        cause = Text(
            f"{odd['reading']:.10g} is further from this meter's other readings than gravity varies on Earth. Check "
            "its "
            "decimal mark; if the book is in µGal, say so in the heading: reading (µGal).",
            f"{odd['reading']:.10g} 与该仪器其他读数之差超过全球重力的变化范围。请检查小数点；"
            "若以 µGal 为单位，请在表头注明“读数(µGal)”。",
        )
        raise InputError(cause, file=odd["file"], row=int(odd["row"]), column="reading")
