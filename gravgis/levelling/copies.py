"""Runs that are given twice. Counted again, they would outvote a repeat and shrink the errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import isnan

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.levelling.repeats import SLACK_M
from gravgis.levelling.runs import Run
from gravgis.standards.verdicts import judged

_ROUNDING_M = 0.0005  # a table may give a run to the millimetre


def drop_copies(tables: Sequence[Sequence[Run]]) -> list[list[Run | None]]:
    """Each table's runs, with None for a copy. What only the copy says of its section goes to the original.

    Equal readings are one observation wherever they stand. Equal sums may be true repeats, so within one table
    they all count.
    """
    kept: list[list[Run | None]] = [list(runs) for runs in tables]
    originals: dict[tuple[str, ...], dict[tuple[int, int], Run]] = {}
    matched: set[tuple[int, tuple[int, int]]] = set()  # a table, and an original that it has repeated
    given = [(table, number, run) for table, runs in enumerate(tables) for number, run in enumerate(runs)]
    for table, number, run in sorted(given, key=lambda item: not item[2].readings):
        alike = originals.setdefault((run.from_station, run.to_station, run.side, run.method), {})
        free = (place for place in alike if run.readings or (place[0] != table and (table, place) not in matched))
        if place := next((place for place in free if _repeats(run, alike[place])), None):
            matched.add((table, place))
            alike[place] = kept[place[0]][place[1]] = _completed(alike[place], run)
            kept[table][number] = None
        else:
            alike[table, number] = run
    return kept


def _repeats(run: Run, original: Run) -> bool:
    if original.readings and not run.readings:  # a summary of a book or of a level's file
        is_close = abs(run.difference_m - original.difference_m) <= _ROUNDING_M + SLACK_M
        return is_close and run.is_like(original) and not run.is_mean
    return _observed(run) == _observed(original)


def _observed(run: Run) -> tuple[object, ...]:
    return run.difference_m, run.length_km, run.order, run.section, run.is_mean, run.readings


def _completed(original: Run, copy: Run) -> Run:
    lacking = (name for name in ("setups", "staff_error_mm_m", "earlier_m") if isnan(getattr(original, name)))
    return original._replace(**{name: getattr(copy, name) for name in lacking})


def note_copies(places: Sequence[tuple[str, int]]) -> Iterator[Finding]:
    """Each place is a file and a row."""
    for file in dict.fromkeys(file for file, _ in places):
        rows = sorted({row for own, row in places if own == file})
        message = Text(
            f"{file}: the runs that start in rows {name_some(rows)} are given elsewhere too, and count once.",
            f"{file}：自第 {name_some(rows)} 行开始的观测与别处给出的重复，只计一次。",
        )
        yield judged("duplicate_readings", "noted", file, message, len(rows))
