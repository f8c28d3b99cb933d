"""Lines (测线): the stretches of one meter's set-ups over which its drift is determined."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.standards.orders import LONGEST_CLOSING_TIME_H

LineKind = Literal["closed", "connected", "open"]

NIGHT_H = 8.0  # longer than a journey between two stations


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


_Stretch = tuple[LineKind, int, int]


def find_lines(setups: pd.DataFrame, control: Collection[str]) -> list[Line]:
    """Every line, in order of meter and time. A line that the book names stays whole if it closes."""
    stations, hours = setups["station"].tolist(), setups["hours"].tolist()
    meters, book_lines = setups["meter"].tolist(), setups["book_line"].tolist()
    labelled: list[tuple[str, str, _Stretch]] = []
    for start, stop in pairwise(_run_starts(setups)):
        run = _Run(stations[start:stop], hours[start:stop], control)
        whole = run.as_one_line() if book_lines[start] else None
        for kind, first, last in [whole] if whole else run.split():
            labelled.append((meters[start], book_lines[start], (kind, start + first, start + last)))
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


def _run_starts(setups: pd.DataFrame) -> list[int]:
    """The rows before which no difference can be carried over, and the end."""
    identity = setups[["meter", "book_line"]]
    moved = setups["station"] != setups["station"].shift()
    interrupted = setups["after_break"] | (setups["hours"].diff() > LONGEST_CLOSING_TIME_H)
    starts = (identity != identity.shift()).any(axis="columns") | (moved & interrupted)
    return [*np.flatnonzero(starts).tolist(), len(setups)]


class _Run:
    """Unbroken set-ups of one meter, to be cut into lines."""

    def __init__(self, stations: list[str], hours: list[float], control: Collection[str]) -> None:
        self.stations, self.control = stations, control
        self.size = len(stations)
        # Whether the step into each set-up is a move that took a night: a rest that nobody observed.
        self.after_night = [False] + [
            stations[row] != stations[row - 1] and hours[row] - hours[row - 1] >= NIGHT_H for row in range(1, self.size)
        ]
        self.next_visit, self.next_control = [self.size] * self.size, [self.size] * self.size
        upcoming: dict[str, int] = {}
        next_control = self.size
        for row in reversed(range(self.size)):
            self.next_visit[row], self.next_control[row] = (
                upcoming.get(stations[row], self.size),
                next_control,
            )
            upcoming[stations[row]] = row
            next_control = row if stations[row] in control else next_control

    def as_one_line(self) -> _Stretch | None:
        if len(set(self.stations)) < 2:
            return None
        if self.stations[0] == self.stations[-1]:
            return "closed", 0, self.size - 1
        if self.stations[0] in self.control and self.stations[-1] in self.control:
            return "connected", 0, self.size - 1
        return None

    def split(self) -> Iterator[_Stretch]:
        for start, stop in pairwise(self._fresh_starts()):
            yield from self._split(start, stop)

    def _fresh_starts(self) -> list[int]:
        """A day that begins on another station and closes by itself owes nothing to the day before."""
        days = [0, *(row for row in range(self.size) if self.after_night[row]), self.size]
        fresh = (s for s, stop in pairwise(days[1:]) if self._line_from(self._after_rests(s, stop), stop))
        return [0, *fresh, self.size]

    def _split(self, start: int, stop: int) -> Iterator[_Stretch]:
        row = self._after_rests(start, stop)
        open_from, closed_at = None, None
        while row < stop - 1:
            if row == closed_at and self.after_night[row + 1] and row + 2 < stop:
                row = self._after_rests(row + 1, stop)
            elif line := (self._third_leg(row, stop) if row == closed_at else None) or self._line_from(row, stop):
                if open_from is not None:
                    yield self._leftover(open_from, row)
                yield line
                open_from, row = None, self._after_rests(line[2], stop)
                closed_at = row
            else:
                open_from = row if open_from is None else open_from
                row = self._after_rests(row + 1, stop)
        if open_from is not None:
            yield self._leftover(open_from, stop - 1)

    def _after_rests(self, row: int, stop: int) -> int:
        while row + 1 < stop and self.stations[row + 1] == self.stations[row]:
            row += 1
        return row

    def _third_leg(self, row: int, stop: int) -> _Stretch | None:
        """B-A-B, at the second A of A-B-A-B-C-B-C: a longer line from there would swallow the next legs."""
        if row < 2 or row + 4 >= stop:
            return None
        a, b, _, _, c, _, _ = path = self.stations[row - 2 : row + 5]
        return ("closed", row - 1, row + 1) if path == [a, b, a, b, c, b, c] and len({a, b, c}) == 3 else None

    def _line_from(self, row: int, stop: int) -> _Stretch | None:
        """The line that returns to this station or, from a control station, reaches another."""
        back = self.next_visit[row]
        other = self.next_control[row] if self.stations[row] in self.control else self.size
        # Out and back the same way is one line (GB/T 20256-2006 7.5.1 f), even past a control station:
        # its drift then owes nothing to the control values, so that the route checks them.
        if back < stop and (back <= other or self._is_symmetric(row, back)):
            return "closed", row, back
        return ("connected", row, other) if other < stop else None

    def _is_symmetric(self, first: int, last: int) -> bool:
        path = [station for station, _ in groupby(self.stations[first : last + 1])]
        return path == path[::-1]

    def _leftover(self, first: int, last: int) -> _Stretch:
        while self.stations[last - 1] == self.stations[last]:
            last -= 1
        # The third leg of A-B-A-B closes the line B-A-B (GB/T 17944-2018 7.1.2 d).
        if last == first + 1 and first > 0 and self.stations[first - 1] == self.stations[last]:
            return "closed", first - 1, last
        return "open", first, last
