"""Lines (测线): the stretches of one meter's set-ups over which its drift is determined."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from gravgis.reduction.runs import NIGHT_H, LineKind, Run, Stretch
from gravgis.standards.orders import LONGEST_CLOSING_TIME_H

__all__ = ["NIGHT_H", "Line", "find_lines", "without_names_that_cut_lines"]


@dataclass(frozen=True)
class Line:
    """The set-ups in rows `first` to `last`. Neighbouring lines share the set-up where they meet."""

    name: str
    meter: str
    kind: LineKind
    first: int
    last: int
    exclusion_row: int = 0

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)


def find_lines(setups: pd.DataFrame, control: Collection[str]) -> list[Line]:
    """Every line, in order of meter and time. A line that the book names stays whole if it closes."""
    meters, book_lines, cutter = setups["meter"].tolist(), setups["book_line"].tolist(), _Cutter(setups, control)
    labelled = [
        (meters[start], book_lines[start], stretch)
        for start, stop in pairwise(_run_starts(setups))
        for stretch in cutter.lines(start, stop, is_named=bool(book_lines[start]))
    ]
    totals, seen = Counter(label[:2] for label in labelled), Counter[tuple[str, str]]()
    lines = []
    for meter, book_line, stretch in labelled:
        seen[meter, book_line] += 1
        nth = seen[meter, book_line]
        if not book_line:
            name = f"{meter}-{nth:02d}"
        else:
            name = f"{meter}/{book_line}" + (f"-{nth}" if totals[meter, book_line] > 1 else "")
        lines.append(Line(name, meter, *stretch))
    return lines


def without_names_that_cut_lines(setups: pd.DataFrame, control: Collection[str]) -> pd.DataFrame:
    """A book may write a base reading once, under one name, though it ends one line and begins the next.

    Where lines close only across the book's names, those names are labels, and `book_line` is emptied.
    """
    if not (setups["book_line"] != "").any():
        return setups
    unnamed = setups.assign(book_line="")
    follows_on = (setups["station"] != setups["station"].shift()) & (setups["hours"].diff() < NIGHT_H)
    starts, breaks = np.array(_run_starts(setups)), _run_starts(unnamed)
    chains = np.union1d(breaks, starts[:-1][~follows_on.to_numpy()[starts[:-1]]])
    names, cutter = setups["book_line"].to_numpy(copy=True), _Cutter(setups, control)
    for first, last in pairwise(np.searchsorted(starts, chains)):
        own = starts[first : last + 1].tolist()
        if len(own) > 2:
            apart = [line for start, stop in pairwise(own) for line in cutter.lines(start, stop, bool(names[start]))]
            together = list(cutter.lines(own[0], own[-1], is_named=False))
            if _setups_on_closing_lines(together) > _setups_on_closing_lines(apart):
                names[own[0] : own[-1]] = ""
    return setups.assign(book_line=pd.Series(names, setups.index, setups["book_line"].dtype))


def _setups_on_closing_lines(stretches: list[Stretch]) -> int:
    return len({row for kind, first, last in stretches if kind != "open" for row in range(first, last + 1)})


def _run_starts(setups: pd.DataFrame) -> list[int]:
    """The rows before which no difference can be carried over, and the end."""
    identity = setups[["meter", "book_line"]]
    moved = setups["station"] != setups["station"].shift()
    interrupted = setups["after_break"] | (setups["hours"].diff() > LONGEST_CLOSING_TIME_H)
    starts = (identity != identity.shift()).any(axis="columns") | (moved & interrupted)
    return [*np.flatnonzero(starts).tolist(), len(setups)]


class _Cutter:
    def __init__(self, setups: pd.DataFrame, control: Collection[str]) -> None:
        self.stations, self.hours, self.control = setups["station"].tolist(), setups["hours"].tolist(), control

    def lines(self, start: int, stop: int, is_named: bool) -> Iterator[Stretch]:
        run = Run(self.stations[start:stop], self.hours[start:stop], self.control)
        whole = run.as_one_line() if is_named else None
        return ((kind, start + first, start + last) for kind, first, last in ([whole] if whole else run.split()))
