"""How a run of one meter's set-ups is cut into lines that close or connect (GB/T 17944-2018 7.1.1 b, 7.1.2 d)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import accumulate, groupby, pairwise, product
from typing import Literal

from gravgis.standards.orders import LONGEST_CLOSING_TIME_H

LineKind = Literal["closed", "connected", "open"]
Stretch = tuple[LineKind, int, int]  # with its first and last rows

NIGHT_H = 8.0  # longer than a journey between two stations

_VISITS_AROUND_TWO_LOOPS = 3

_Place = tuple[int, bool]  # a row, and whether a line has just closed there


class Run:
    """Unbroken set-ups of one meter, to be cut into lines."""

    def __init__(self, stations: list[str], hours: list[float], control: Collection[str]) -> None:
        self.stations, self.hours, self.control = stations, hours, control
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

    def as_one_line(self) -> Stretch | None:
        if len(set(self.stations)) < 2:
            return None
        if self.stations[0] == self.stations[-1]:
            return "closed", 0, self.size - 1
        if self.stations[0] in self.control and self.stations[-1] in self.control:
            return "connected", 0, self.size - 1
        return None

    def split(self) -> Iterator[Stretch]:
        for start, stop in pairwise(self._fresh_starts()):
            yield from self._split(start, stop)

    def _fresh_starts(self) -> list[int]:
        """A day that begins on another station and closes by itself owes nothing to the day before."""
        days = [0, *(row for row in range(self.size) if self.after_night[row]), self.size]
        fresh = (s for s, stop in pairwise(days[1:]) if self._line_from(self._after_rests(s, stop), stop))
        return [0, *fresh, self.size]

    def _split(self, start: int, stop: int) -> Iterator[Stretch]:
        """Each line from where the last one ended, unless fewer steps are left open by going on without it.

        A line that begins on a passing station can swallow the base, and leave every later day half open.
        """
        first = self._after_rests(start, stop)
        stretches = list(self._follow(first, stop, set()))
        if any(kind == "open" for kind, _, _ in stretches):
            return self._follow(first, stop, self._better_passed(first, stop))
        return iter(stretches)

    def _follow(self, row: int, stop: int, passed: set[_Place]) -> Iterator[Stretch]:
        open_from, has_closed = None, False
        while row < stop - 1:
            if has_closed and self._ends_the_day(row, stop):
                row, has_closed = self._after_rests(row + 1, stop), False
            elif (row, has_closed) not in passed and (line := self._next_line(row, stop, has_closed)):
                if open_from is not None:
                    yield self._leftover(open_from, row)
                yield line
                open_from, row, has_closed = None, self._after_rests(line[2], stop), True
            else:
                open_from = row if open_from is None else open_from
                row, has_closed = self._after_rests(row + 1, stop), False
        if open_from is not None:
            yield self._leftover(open_from, stop - 1)

    def _better_passed(self, first: int, stop: int) -> set[_Place]:
        """Where not to begin a line, found from the end backwards: for the fewest open steps, then the most lines."""
        costs: dict[_Place, tuple[int, int]] = {(stop - 1, has_closed): (0, 0) for has_closed in (False, True)}
        passed = set()
        for row, has_closed in product(range(stop - 2, first - 1, -1), (False, True)):
            open_steps, less_lines = costs[row + 1, has_closed and self.stations[row + 1] == self.stations[row]]
            if self.stations[row + 1] == self.stations[row] or (has_closed and self._ends_the_day(row, stop)):
                costs[row, has_closed] = open_steps, less_lines
                continue
            is_third_leg = has_closed and self.stations[row - 1] == self.stations[row + 1]
            is_third_leg = is_third_leg and (row + 2 == stop or self._line_from(row + 1, stop) is not None)
            costs[row, has_closed] = (open_steps, less_lines - 1) if is_third_leg else (open_steps + 1, less_lines)
            if line := self._next_line(row, stop, has_closed):
                open_steps, less_lines = costs[line[2], True]
                if (open_steps, less_lines - 1) <= costs[row, has_closed] or not self._may_be_chance(line):
                    costs[row, has_closed] = open_steps, less_lines - 1
                else:
                    passed.add((row, has_closed))
        return passed

    def _may_be_chance(self, line: Stretch) -> bool:
        """A return to a station on another day, or after whole loops from the base, may be no line of the crew's."""
        _, first, last = line
        nights, base_visits = (so_far[last] - so_far[first] for so_far in self._nights_and_base_visits)
        return bool((nights and not self._is_route(first, last)) or base_visits >= _VISITS_AROUND_TWO_LOOPS)

    def _is_route(self, first: int, last: int) -> bool:
        """From control to control in time, with every night observed. Later work must not take it apart."""
        is_on_control = self.stations[first] in self.control and self.stations[last] in self.control
        is_in_time = self.hours[last] - self.hours[first] <= LONGEST_CLOSING_TIME_H
        return is_on_control and is_in_time and not any(self.after_night[first + 1 : last + 1])

    @cached_property
    def _nights_and_base_visits(self) -> tuple[list[int], list[int]]:
        """Up to each row. The base is the station with the most set-ups."""
        ((base, _),) = Counter(self.stations).most_common(1)
        nights = (later - earlier >= NIGHT_H for earlier, later in pairwise(self.hours))
        arrivals = (later == base != earlier for earlier, later in pairwise(self.stations))
        return list(accumulate(nights, initial=0)), list(accumulate(arrivals, initial=0))

    def _ends_the_day(self, row: int, stop: int) -> bool:
        """Whether a night follows the line that closed here. A leg as long as the one before it is a journey."""
        goes_back = self.after_night[row] and self.stations[row - 1] == self.stations[row + 1]
        return self.after_night[row + 1] and row + 2 < stop and not goes_back

    def _next_line(self, row: int, stop: int, has_closed: bool) -> Stretch | None:
        return (self._third_leg(row, stop) if has_closed else None) or self._line_from(row, stop)

    def _after_rests(self, row: int, stop: int) -> int:
        while row + 1 < stop and self.stations[row + 1] == self.stations[row]:
            row += 1
        return row

    def _third_leg(self, row: int, stop: int) -> Stretch | None:
        """B-A-B, at the second A of A-B-A-B-C-B-C: a longer line from there would swallow the next legs."""
        if row < 2 or row + 4 >= stop:
            return None
        a, b, _, _, c, _, _ = path = self.stations[row - 2 : row + 5]
        return ("closed", row - 1, row + 1) if path == [a, b, a, b, c, b, c] and len({a, b, c}) == 3 else None

    def _line_from(self, row: int, stop: int) -> Stretch | None:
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

    def _leftover(self, first: int, last: int) -> Stretch:
        while self.stations[last - 1] == self.stations[last]:
            last -= 1
        # The third leg of A-B-A-B closes the line B-A-B (GB/T 17944-2018 7.1.2 d).
        if last == first + 1 and first > 0 and self.stations[first - 1] == self.stations[last]:
            return "closed", first - 1, last
        return "open", first, last
