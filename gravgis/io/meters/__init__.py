"""Field data: one module for each format, and `read_field_files`, which tells them apart by content."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gravgis.errors import InputError
from gravgis.findings import Finding
from gravgis.io.meters import field_book, hand_book
from gravgis.io.meters.readings import Reading
from gravgis.io.sheets import Source, is_binary_table
from gravgis.io.text_files import read_text
from gravgis.io.times import parse_zone
from gravgis.progress import Progress
from gravgis.text import Text, name_some

# Each has `recognises(lines)` and `read(path, lines, zone, findings)`. Anything else is a table.
_TEXT_FORMATS = (hand_book,)


def read_field_files(
    sources: Sequence[Source], timezone: str | None, findings: list[Finding], progress: Progress
) -> pd.DataFrame:
    """All readings, with the columns of `Reading`, in order of meter and time."""
    zone = parse_zone(timezone) if timezone else None
    readings: list[Reading] = []
    for number, source in enumerate(sources):
        progress(number / len(sources), Text("Reading field data", "读取外业数据"))
        found = None
        if not isinstance(source, pd.DataFrame) and not is_binary_table(Path(source)):
            lines = read_text(Path(source)).split("\n")
            if text_format := next((f for f in _TEXT_FORMATS if f.recognises(lines)), None):
                found = text_format.read(Path(source), lines, zone, findings)
        if found is None:
            found = field_book.read(source, zone, findings)
        if not found:
            name = None if isinstance(source, pd.DataFrame) else source
            raise InputError(Text("it holds no readings.", "其中没有读数。"), file=name)
        readings += found
    frame = pd.DataFrame(readings, columns=Reading._fields)
    frame = frame.sort_values(["meter", "time_utc"], kind="stable")
    return _without_copies(frame, findings).reset_index(drop=True)


def _without_copies(readings: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Drop what a second file repeats. Within one book, equal readings in the same minute are real."""
    identity = ["meter", "station", "time_utc", "reading", "line"]
    numbered = readings.assign(nth=readings.groupby([*identity, "file"])["row"].rank(method="dense"))
    copies = numbered.duplicated([*identity, "nth"])
    if copies.any():
        count, files = int(copies.sum()), name_some(Path(file).name for file in readings["file"][copies])
        message = Text(
            f"Readings in {files} that repeat earlier ones were counted once: {count} in all.",
            f"{files} 中有 {count} 个读数与前面的重复，只计一次。",
        )
        findings.append(Finding("duplicate_readings", "warning", files, message, count))
    return readings[~copies]
