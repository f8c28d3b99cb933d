"""How open lines lie in a meter's whole journey. The cut into lines must neither hide a breach nor make one."""

from __future__ import annotations

from collections.abc import Collection
from itertools import compress

import numpy as np
import pandas as pd

from gravgis.reduction.lines import NIGHT_H, Line
from gravgis.reduction.observations import Observed


def journey_hours(observed: Observed, control: Collection[str]) -> pd.Series:
    """For open lines that close together: the hours from the start of the first to the closing of the last.

    Nights, long pauses, tares and a book's names cut one journey into such parts.
    """
    stations, at_h = observed.setups["station"].tolist(), observed.setups["hours"].tolist()
    is_open = (observed.all_lines["kind"] == "open") & (observed.all_lines["exclusion_row"] == 0)
    hours, journey = dict[str, float](), observed.stretches[:0]
    for line in compress(observed.stretches, is_open):
        start, first = stations[journey[0].first] if journey else "", stations[line.first]
        if not journey or journey[0].meter != line.meter or first == start or first in control:
            journey = [line]
            continue
        journey.append(line)
        ends = _ends_from(start, control)
        if closing := next((row for row in range(line.first, line.last + 1) if stations[row] in ends), None):
            hours |= {part.name: at_h[closing] - at_h[journey[0].first] for part in journey}
            journey = []
    return pd.Series(hours, dtype=float)


def closable_lines(observed: Observed, control: Collection[str]) -> list[str]:
    """The open lines that further readings could still close: each meter's last, and the earlier parts of its route.

    A tie out and back closes by itself, and so cuts a route in parts until that has reached its end.
    """
    setups, in_use = observed.setups, [line for line in observed.stretches if not line.exclusion_row]
    stations, latest = setups["station"].tolist(), {line.meter: line for line in in_use}
    spells = (_spells(observed) + (setups["book_line"] != setups["book_line"].shift()).cumsum()).tolist()

    def can_close(line: Line) -> bool:
        end, start = latest[line.meter], stations[line.first]
        if line is end:
            return True
        if spells[line.first] != spells[end.last]:
            return False
        return _ends_from(start, control).isdisjoint(stations[line.first + 1 : end.last + 1])

    return [line.name for line in in_use if line.kind == "open" and can_close(line)]


def enclosed_lines(observed: Observed, closing_h: float) -> list[str]:
    """The lines whose every step lies between two visits to one station, in time and with no interruption.

    A crew that works in overlapping loops, as A-B-C-B-A-C, leaves such steps between the lines that are cut.
    A whole day's work is no such step, though it ends where an earlier day has been.
    """
    setups = observed.setups
    is_moved = setups["station"] != setups["station"].shift()
    visits = setups[["hours"]].assign(row=np.arange(len(setups))).groupby([_spells(observed), setups["station"]])
    back = visits.shift(-1)
    reach = back["row"].where(back["hours"] - setups["hours"] <= closing_h + 1e-9, -1).cummax().to_numpy()
    is_enclosed = reach > np.arange(len(setups))  # the step out of each row
    days = ((setups["meter"] != setups["meter"].shift()) | (setups["hours"].diff() >= NIGHT_H)).cumsum().to_numpy()
    is_step = is_moved.to_numpy() & (days == np.roll(days, 1))  # into each row
    steps_of_day = np.bincount(days, is_step)

    def is_all_of_its_days(line: Line) -> bool:
        own = days[line.first + 1 : line.last + 1][is_step[line.first + 1 : line.last + 1]]
        return bool(len(own) == steps_of_day[np.unique(own)].sum())

    lines = (line for line in observed.stretches if is_enclosed[line.first : line.last].all())
    return [line.name for line in lines if not is_all_of_its_days(line)]


def _ends_from(start: str, control: Collection[str]) -> set[str]:
    """The stations that close a line from there."""
    return {start, *(control if start in control else ())}


def _spells(observed: Observed) -> pd.Series:
    """A number for each set-up, which rises wherever the meter's work was interrupted."""
    setups = observed.setups
    is_moved = setups["station"] != setups["station"].shift()
    is_cut = (setups["meter"] != setups["meter"].shift()) | (
        is_moved & (setups["after_break"] | (setups["hours"].diff() >= NIGHT_H))
    )
    for line in (line for line in observed.stretches if line.exclusion_row):
        is_cut.iloc[line.first + 1 : line.last + 1] = True
    return is_cut.cumsum()
