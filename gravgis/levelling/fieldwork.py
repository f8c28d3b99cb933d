"""Levelling data of every kind, reduced to runs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.books import Book, reduce_book
from gravgis.levelling.copies import drop_copies
from gravgis.levelling.crossings import Crossing, reduce_crossing
from gravgis.levelling.digital.points import Naming, reused_names
from gravgis.levelling.digital.records import Log
from gravgis.levelling.digital.reduction import Logbook, follow_log, reduce_log, without_copies
from gravgis.levelling.runs import Run
from gravgis.levelling.traverses import Air, Traverse, reduce_traverse

Record = Book | Traverse | Crossing


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """`runs` are in the order given, without copies. Those that came ready-made have no record.

    With each record come the places of its runs among `runs`, None for a copy. `copies` are files and rows, and
    `reused` are ids in levels' files that look like named turning points.
    """

    runs: list[Run]
    records: list[tuple[Record, list[int | None]]]
    copies: list[tuple[str, int]]
    reused: list[str]

    def setup_table(self, used: Collection[int]) -> pd.DataFrame:
        setups = [setups_of(record, places, used) for record, places in self.records if isinstance(record, Book)]
        return _stacked(setups).drop(columns=["run", "section"], errors="ignore")

    def sight_table(self) -> pd.DataFrame:
        return _stacked([record.sights for record, _ in self.records if isinstance(record, Traverse)])


def reduce_fieldwork(
    tables: Sequence[tuple[str, list[Run] | pd.DataFrame | Log]],
    staff_constants_mm: Sequence[float],
    air: Air,
    naming: Naming,
) -> Fieldwork:
    """Each table comes with its kind: sections, book, traverse, crossing or log."""
    logbooks, reused = _reduce_logs([content for _, content in tables], naming)
    parts: list[tuple[Record | None, list[Run]]] = []
    for kind, content in tables:
        if isinstance(content, list):
            parts.append((None, content))
        elif isinstance(content, Log):
            parts.append((logbooks[content], logbooks[content].runs))
        elif content.empty:
            continue
        elif kind == "crossing":
            ends = content[["from_station", "to_station"]]
            for _, halves in content.groupby([ends.min(axis=1), ends.max(axis=1)], sort=False):
                parts.append((crossing := reduce_crossing(halves), [crossing.run]))
        else:
            record = reduce_book(content, staff_constants_mm) if kind == "book" else reduce_traverse(content, air)
            parts.append((record, record.runs))
    copies = [(book.log.file, row) for book in logbooks.values() for row in book.copied_rows]
    fieldwork = _gathered(parts, copies, reused)
    if not fieldwork.runs:
        raise InputError(Text("every section is switched off.", "所有测段均已停用。"), file="`sections`")
    return fieldwork


def _gathered(
    parts: Sequence[tuple[Record | None, list[Run]]], copies: list[tuple[str, int]], reused: list[str]
) -> Fieldwork:
    fieldwork = Fieldwork([], [], copies, reused)
    for (record, runs), kept in zip(parts, drop_copies([runs for _, runs in parts]), strict=True):
        places: list[int | None] = []
        for run, own in zip(runs, kept, strict=True):
            places.append(len(fieldwork.runs) if own else None)
            if own:
                fieldwork.runs.append(own)
            else:
                fieldwork.copies.append((run.file, run.row))
        if record and (isinstance(record, Logbook) or any(kept)):
            fieldwork.records.append((record, places))
    return fieldwork


def _reduce_logs(
    contents: Sequence[list[Run] | pd.DataFrame | Log], naming: Naming
) -> tuple[dict[Log, Logbook], list[str]]:
    """Together, since a line may pass a mark that only another file ends on. With the ids that seem reused."""
    given = {log: follow_log(log) for log in contents if isinstance(log, Log)}
    every = without_copies([course for own in given.values() for course in own])
    naming.refuse_unused(
        {name for course in every for name in (*course.points, *(b.step.end for b in course.branches))}
    )
    naming = naming.listing(
        name for content in contents if given and not isinstance(content, Log) for name in _marks_of(content)
    )
    ends = frozenset(name for course in every for name in (course.start, course.points[-1]))
    with_ends = replace(naming, listed=naming.listed | ends)
    logbooks = {log: reduce_log(log, own, every, with_ends, naming.listed) for log, own in given.items()}
    return logbooks, reused_names([course.points for course in every], with_ends)


def _marks_of(content: list[Run] | pd.DataFrame) -> list[str]:
    if isinstance(content, list):
        return [name for run in content for name in run[:2]]
    return [*content["from_station"], *content["to_station"]]


def relied_on(book: Book, places: Sequence[int | None], used: Collection[int]) -> set[int]:
    """Places in its runs. An intermediate sight relies on the run that it leaves, which starts in the same row."""
    rows = {run.row for run, place in zip(book.runs, places, strict=True) if place in used}
    return {number for number, run in enumerate(book.runs) if run.row in rows}


def setups_of(
    book: Book, places: Sequence[int | None], used: Collection[int], has_copies: bool = False
) -> pd.DataFrame:
    """With `is_used`."""
    if book.setups.empty:
        return book.setups
    setups = book.setups.assign(is_used=book.setups["run"].isin(relied_on(book, places, used)))
    is_copy = setups["run"].isin([number for number, place in enumerate(places) if place is None])
    return setups if has_copies else setups[setups["is_used"] | ~is_copy]


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
