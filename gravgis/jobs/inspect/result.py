"""What an inspection found, for people and for programs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from gravgis.core.text import Language, Text, joined, name_some, say
from gravgis.io.inspection.description import ROLES, Inspected
from gravgis.jobs.common.results import Figure, Listing, Unwritten
from gravgis.jobs.common.wording import Wording, worded
from gravgis.jobs.inspect.options import INSPECT

_MOST_NAMES = 1000  # of stations in JSON; a nation has millions
_TABLE_COLUMNS = [
    *("file", "part", "role", "format", "rows", "meters", "first_date", "last_date", "station_count", "stations"),
    *("columns", "unused", "crs", "extent", "lacks", "reason"),
]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inspection(Unwritten):
    definition = INSPECT

    files: pd.DataFrame
    _entries: list[Inspected]
    _home: Path | None  # the folder that names count from

    def summary(self) -> list[Figure]:
        """The files of each role are named, since a log and the web page show nothing else."""
        figures = [Figure("files", Text("Files", "文件数"), len({found.path for found in self._entries}))]
        for role, title in ROLES.items():
            if names := [label_of(found, self._home) for found in self._entries if found.role == role]:
                figures.append(Figure(f"{role}_files", Text(title[0].upper() + title[1:], title.zh), name_some(names)))
        if books := [found for found in self._entries if found.role == "field_book"]:
            days = sorted(day for book in books for day in _days(book) if day)
            meters = Counter(meter for book in books for meter in book.meters)
            stations = {station for book in books for station in book.stations}
            figures += [
                *[Figure("meters", Text("Meters", "仪器"), name_some(meters))] * bool(meters),
                *([Figure("dates", Text("Observed", "观测日期"), _span(days[0], days[-1]))] if days else []),
                Figure("stations", Text("Stations observed", "观测点数"), len(stations)),
            ]
        lacking = len({found.path for found in self._entries if found.lacks})
        return [*figures, Figure("lacking", Text("Files that lack something", "有缺项的文件数"), lacking)]

    def listings(self) -> list[Listing]:
        return [Listing(label_of(found, self._home), list(_rows(found))) for found in self._entries]

    def as_json(self, language: Language) -> dict[str, Any]:
        return super().as_json(language) | {"inspected": [entry_as_json(found, language) for found in self._entries]}

    def worded(self, wording: Wording) -> Self:
        def reworded(found: Inspected) -> Inspected:
            lacks = [lack._replace(message=worded(lack.message, wording, INSPECT.options)) for lack in found.lacks]
            return replace(found, lacks=lacks, reason=found.reason and worded(found.reason, wording, INSPECT.options))

        return replace(super().worded(wording), _entries=list(map(reworded, self._entries)))


def label_of(found: Inspected, home: Path | None) -> str:
    name = found.path.absolute().relative_to(home).as_posix() if home else str(found.path)
    name = name.encode(errors="replace").decode()  # a name in another system's encoding cannot be printed
    return f"{name} [{found.part}]" if found.part else name


def files_table(entries: list[Inspected]) -> pd.DataFrame:
    rows = [
        entry_as_json(found, "en") | {"stations": list(found.stations), "lacks": [lack.message for lack in found.lacks]}
        for found in entries
    ]
    return pd.DataFrame(rows, columns=_TABLE_COLUMNS).astype({"rows": "Int64"})


def entry_as_json(found: Inspected, language: Language) -> dict[str, Any]:
    first, last = _days(found)
    return {
        "file": str(found.path.absolute()),
        "part": found.part,
        "role": found.role,
        "role_label": say(ROLES[found.role], language),
        "could_be": list(found.could_be),
        "format": say(found.format, language),
        "reason": say(found.reason or "", language),
        "rows": found.rows,
        "meters": list(found.meters),
        "first_date": first,
        "last_date": last,
        "station_count": len(found.stations),
        "stations": list(found.stations[:_MOST_NAMES]),
        "columns": found.columns,
        "known_columns": list(found.known_columns),
        "headings": list(found.headings),
        "unused": list(found.unused),
        "preview": found.preview,
        "crs": found.crs,
        "extent": found.extent and list(found.extent),
        "lacks": [lack._asdict() | {"message": say(lack.message, language)} for lack in found.lacks],
    }


def _days(found: Inspected) -> tuple[str | None, str | None]:
    times = found.times
    return (None, None) if times is None else (f"{times.min():%Y-%m-%d}", f"{times.max():%Y-%m-%d}")


def _span(first: str | None, last: str | None) -> str:
    return (first or "") if first == last else f"{first} … {last}"


def _rows(found: Inspected) -> Iterator[tuple[Text, str]]:
    stations = f"{len(found.stations)} ({name_some(found.stations, 5)})" if found.stations else ""
    mapping = (name if name == heading else f"{name} ← {heading}" for name, heading in found.columns.items())
    rows = [
        (Text("Role", "用途"), ROLES[found.role]),
        (Text("Can also be", "也可用作"), joined(*(ROLES[role] for role in found.could_be), en=", ", zh="、")),
        (Text("Why", "原因"), found.reason or ""),
        (Text("Format", "格式"), found.format),
        (Text("Rows", "行数"), "" if found.rows is None else str(found.rows)),
        (Text("Meters", "仪器"), name_some(found.meters, 20)),
        (Text("Dates", "日期"), _span(*_days(found))),
        (Text("Stations", "测点"), stations),
        (Text("Columns", "各列"), ", ".join(mapping)),
        (Text("Not used", "未用的列"), name_some(found.unused, 30)),
        (Text("Coordinates", "坐标系"), found.crs),
        (Text("Extent (W,S,E,N)", "范围（西,南,东,北）"), str(found.extent or "")),
        *((Text("Lacks", "缺项"), lack.message) for lack in found.lacks),
    ]
    return (row for row in rows if row[1])
