"""Levelling data of every kind, reduced to runs and then checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.levelling.books import Book, check_book, reduce_book
from gravgis.levelling.crossings import Crossing, check_crossing, reduce_crossing
from gravgis.levelling.digital.checks import check_logbook, note_unchecked
from gravgis.levelling.digital.points import Naming
from gravgis.levelling.digital.records import Log
from gravgis.levelling.digital.reduction import Logbook, follow_log, reduce_log
from gravgis.levelling.runs import Run
from gravgis.levelling.traverses import Air, Traverse, check_traverse, reduce_traverse


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """Both are in the order given. Runs that came ready-made have no record."""

    runs: list[Run]
    records: list[Book | Traverse | Crossing]

    def setup_table(self) -> pd.DataFrame:
        setups = _stacked([record.setups for record in self.records if isinstance(record, Book)])
        return setups.drop(columns=["run", "section"], errors="ignore")

    def sight_table(self) -> pd.DataFrame:
        return _stacked([record.sights for record in self.records if isinstance(record, Traverse)])


def reduce_fieldwork(
    tables: Sequence[tuple[str, list[Run] | pd.DataFrame | Log]],
    staff_constants_mm: Sequence[float],
    air: Air,
    naming: Naming,
) -> Fieldwork:
    """Each table comes with its kind: sections, book, traverse, crossing or log."""
    logbooks = _reduce_logs([content for _, content in tables], naming)
    runs: list[Run] = []
    records: list[Book | Traverse | Crossing] = []
    for kind, content in tables:
        if isinstance(content, list):
            runs += content
        elif isinstance(content, Log):
            records.append(logbooks[content])
            runs += logbooks[content].runs
        elif content.empty:
            continue
        elif kind == "crossing":
            ends = content[["from_station", "to_station"]]
            for _, halves in content.groupby([ends.min(axis=1), ends.max(axis=1)], sort=False):
                records.append(crossing := reduce_crossing(halves))
                runs.append(crossing.run)
        else:
            record = reduce_book(content, staff_constants_mm) if kind == "book" else reduce_traverse(content, air)
            records.append(record)
            runs += record.runs
    if not runs:
        raise InputError(Text("every section is switched off.", "所有测段均已停用。"), file="`sections`")
    return Fieldwork(runs, records)


def _reduce_logs(contents: Sequence[list[Run] | pd.DataFrame | Log], naming: Naming) -> dict[Log, Logbook]:
    """Together, since a line may pass a mark that only another file ends on."""
    courses = {log: follow_log(log) for log in contents if isinstance(log, Log)}
    every = [course for own in courses.values() for course in own]
    naming.refuse_unused(
        {name for course in every for name in (*course.points, *(b.step.end for b in course.branches))}
    )
    listed = naming.listed.union(
        *(_marks_of(content) for content in contents if courses and not isinstance(content, Log))
    )
    with_ends = replace(naming, listed=listed.union(*((course.start, course.points[-1]) for course in every)))
    return {log: reduce_log(log, own, with_ends, listed) for log, own in courses.items()}


def _marks_of(content: list[Run] | pd.DataFrame) -> list[str]:
    if isinstance(content, list):
        return [name for run in content for name in run[:2]]
    return [*content["from_station"], *content["to_station"]]


def check_fieldwork(fieldwork: Fieldwork, is_precise: bool, has_micrometer: bool) -> Iterator[Finding]:
    """A precise level is a DS1 or DS05."""
    for record in fieldwork.records:
        if isinstance(record, Logbook):
            yield from check_logbook(record, is_precise, has_micrometer)
        elif isinstance(record, Book):
            yield from check_book(record, is_precise, has_micrometer)
        elif isinstance(record, Traverse):
            yield from check_traverse(record)
        else:
            yield from check_crossing(record)
    # A level gives a file a day, so all are judged at once.
    logbooks = [record for record in fieldwork.records if isinstance(record, Logbook) and len(record.setups)]
    if logbooks:
        setups = _stacked(
            [book.setups.assign(run=book.setups["file"] + book.setups["run"].map(" {:09}".format)) for book in logbooks]
        )
        yield from check_book(Book(setups, []), is_precise, has_micrometer, is_digital=True)
        yield from note_unchecked(setups)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
