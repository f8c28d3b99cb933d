"""Findings on levelling's fieldwork, and the runs that it spoils."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from gravgis.core.findings import Finding, any_fails
from gravgis.levelling.books import Book
from gravgis.levelling.checks.setups import Equipment, check_runs, check_setups, faulty_runs, is_faulty
from gravgis.levelling.checks.traverses import check_traverse, faulty_sights
from gravgis.levelling.copies import note_copies
from gravgis.levelling.crossings import check_crossing
from gravgis.levelling.digital.checks import check_logbook, note_reused
from gravgis.levelling.digital.reduction import Logbook
from gravgis.levelling.fieldwork import Fieldwork, Record, relied_on, setups_of
from gravgis.levelling.runs import Run
from gravgis.levelling.traverses import Traverse


def with_faults(fieldwork: Fieldwork, equipment: Equipment) -> list[Run]:
    """Its runs, with `is_faulty`, so that a sound repeat can replace one."""
    faulty = {places[number] for record, places in fieldwork.records for number in _faulty(record, equipment)}
    return [
        run._replace(is_faulty=place in faulty or is_faulty(run, equipment)) for place, run in enumerate(fieldwork.runs)
    ]


def _faulty(record: Record, equipment: Equipment) -> set[int]:
    if isinstance(record, Logbook):
        return faulty_runs(record.setups, equipment) | record.spoilt_runs(
            equipment.is_precise, equipment.has_micrometer
        )
    if isinstance(record, Book):
        return faulty_runs(record.setups, equipment)
    if isinstance(record, Traverse):
        return faulty_sights(record)
    return {0} if any_fails(check_crossing(record)) else set()


def check_fieldwork(fieldwork: Fieldwork, used: Collection[int], equipment: Equipment) -> Iterator[Finding]:
    """Of the runs that are used, which are places among its runs."""
    yield from note_copies(fieldwork.copies)
    yield from note_reused(fieldwork.reused)
    books, runs = [], [fieldwork.runs[place] for place in sorted(used)]
    for record, places in fieldwork.records:
        if isinstance(record, Logbook):
            relied = relied_on(record, places, used)
            yield from check_logbook(record, relied, equipment.is_precise, equipment.has_micrometer)
        if isinstance(record, Book):
            books.append(setups_of(record, places, used, has_copies=True))
        elif isinstance(record, Traverse):
            yield from check_traverse(record, [number for number, place in enumerate(places) if place not in used])
        elif places[0] in used:
            yield from check_crossing(record)
    yield from check_setups(books, runs, equipment)
    yield from check_runs(runs, equipment)
