"""Levelling data of every kind, reduced to runs and then checked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.levelling.books import Book, check_book, reduce_book
from gravgis.levelling.crossings import Crossing, check_crossing, reduce_crossing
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
    tables: Iterable[tuple[str, list[Run] | pd.DataFrame]], staff_constants_mm: Sequence[float], air: Air
) -> Fieldwork:
    """Each table comes with its kind: sections, book, traverse or crossing."""
    runs: list[Run] = []
    records: list[Book | Traverse | Crossing] = []
    for kind, content in tables:
        if isinstance(content, list):
            runs += content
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


def check_fieldwork(fieldwork: Fieldwork, is_precise: bool, has_micrometer: bool) -> Iterator[Finding]:
    """A precise level is a DS1 or DS05."""
    for record in fieldwork.records:
        if isinstance(record, Book):
            yield from check_book(record, is_precise, has_micrometer)
        elif isinstance(record, Traverse):
            yield from check_traverse(record)
        else:
            yield from check_crossing(record)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
