"""Which of one set-up's readings make its value (GB/T 17944-2018 7.2.2 f, 7.2.3 i; GB/T 20256-2006 7.5.3 a).

The readings that are judged are the ones that are averaged. What a crew reads later replaces what it read before.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.standards.orders import LONGEST_SET_MIN, READING_SPREAD, READINGS_IN_A_SET

STEP_MGAL = 0.1  # no meter that stays on one mark changes so much between two readings

_LONG_SERIES = READINGS_IN_A_SET**2  # each third of it is then a set's worth
_WILD_DEVIATIONS = 4.5  # median deviations, which is 3 σ
_SAMPLES, _SAMPLE_INTERVAL_MIN = 30, 5 / 60  # so many, so close, are raw samples: any three agree only by chance
_LEAST_TREND_READINGS, _LEAST_TREND_MGAL, _LEAST_TREND_CORRELATION = 5, 2 * READING_SPREAD, 0.8
_LEAST_CREEP_MGAL = 0.003  # within a set; less is lost in the rounding of its readings
_FASTEST_DRIFT_MGAL_MIN = 0.0005
_ABRUPT = 4  # a step is so many times the changes on either side of it
_SETS_OF_FOUR = np.array([(0, *rest) for rest in combinations(range(1, READINGS_IN_A_SET + 1), READINGS_IN_A_SET - 1)])


class Choice(NamedTuple):
    """`reasons` has a word for each reading that is left out, and "" for each that is used."""

    reasons: list[str]
    spread: float
    set_min: float
    is_settled: bool


@dataclass(frozen=True, eq=False)
class Series:
    """`shown` is what the crew saw. `rounding` is the step of a meter that is read coarsely, which widens a spread."""

    shown: Floats
    reduced_mgal: Floats
    minutes: Floats
    rounding: float

    def __len__(self) -> int:
        return len(self.shown)

    def only(self, kept: Flags) -> Series:
        return Series(self.shown[kept], self.reduced_mgal[kept], self.minutes[kept], self.rounding)

    @property
    def is_sampled(self) -> bool:
        return are_samples(self.minutes)

    @cached_property
    def good_sets(self) -> Integers:
        """Each three of four successive readings that agree, in order of their last: one extra is allowed."""
        sets = (np.arange(len(self))[:, None, None] + _SETS_OF_FOUR).reshape(-1, READINGS_IN_A_SET)
        sets = sets[sets[:, -1] < len(self)]
        spreads = np.ptp(self.shown[sets], axis=1).round(6)
        agree = spreads <= READING_SPREAD
        return np.asarray(sets[agree][np.lexsort((-spreads[agree], sets[agree][:, -1]))])

    @cached_property
    def trend_mgal(self) -> float:
        """The change from the first reading to the last, where they run one way throughout; else 0."""
        change_mgal = float(self.reduced_mgal[-1] - self.reduced_mgal[0])
        if len(self) < _LEAST_TREND_READINGS or abs(change_mgal) <= _LEAST_TREND_MGAL:
            return 0.0
        order = np.arange(len(self))
        ranks = np.argsort(np.argsort(np.sign(change_mgal) * self.reduced_mgal, kind="stable"))
        alike = max(np.corrcoef(order, ranks)[0, 1], np.sign(change_mgal) * np.corrcoef(order, self.reduced_mgal)[0, 1])
        return change_mgal if alike >= _LEAST_TREND_CORRELATION else 0.0

    def spread_of(self, rows: Integers) -> float:
        """As read, or with the tide taken out, which matters where they lie minutes apart."""
        return round(float(min(np.ptp(self.shown[rows]), np.ptp(self.reduced_mgal[rows]))) - self.rounding, 6)

    def spread_of_thirds(self, rows: Integers) -> float:
        thirds = np.array_split(self.reduced_mgal[rows], READINGS_IN_A_SET)
        return round(float(np.ptp([third.mean() for third in thirds])), 6)

    def tame(self, start: int = 0) -> Integers:
        """The readings from `start` on, but for the jolt of a lorry or an earthquake."""
        deviations = np.abs(self.reduced_mgal[start:] - np.median(self.reduced_mgal[start:]))
        limit_mgal = max(READING_SPREAD + self.rounding, _WILD_DEVIATIONS * float(np.median(deviations)))
        return start + np.flatnonzero(deviations <= limit_mgal + 1e-9)


def are_samples(minutes: Floats) -> bool:
    return len(minutes) >= _SAMPLES and bool(np.ptp(minutes) < _SAMPLE_INTERVAL_MIN * len(minutes))


def choose(series: Series, is_poor: Flags) -> Choice:
    """For more than three readings. Those that the meter itself marks as poor count only if the others hold no set."""
    sound = series.only(~is_poor)
    if not is_poor.any() or not (sound.is_sampled if series.is_sampled else len(sound.good_sets)):
        choice = _choose(series)
    else:
        choice = _choose(sound)
        reasons = iter(choice.reasons)
        choice = choice._replace(reasons=["poor" if poor else next(reasons) for poor in is_poor])
    return choice._replace(spread=step_mgal) if (step_mgal := _lasting_step_mgal(series)) else choice


def _choose(series: Series) -> Choice:
    has_set = len(series.good_sets) > 0 and not series.is_sampled
    if (has_set or series.is_sampled) and (steady := _steady_end(series)) is not None:
        used, spread, is_settled = steady, series.spread_of_thirds(steady), True
    elif has_set:
        judged = _last_set(series)
        used, is_settled = _with_those_that_agree(series, judged), not _still_moves(series, judged)
        spread = max(round(float(np.ptp(series.shown[judged])), 6), series.spread_of(used))
    else:
        (used, spread), is_settled = _best_of_a_bad_lot(series), not series.trend_mgal
    is_settled = is_settled and not _creeps_to_its_end(series)
    minutes = series.minutes[used]
    set_min = np.ptp(minutes) if len(used) <= READINGS_IN_A_SET else (minutes[2:] - minutes[:-2]).min()
    return Choice(_reasons(series, used), spread, round(float(set_min), 3), is_settled)


def _steady_end(series: Series) -> Integers | None:
    """The longest end of a long series whose three thirds agree, as three readings must. All of it is averaged."""
    length = len(series)
    while length >= _LONG_SERIES:
        rows = series.tame(len(series) - length)
        is_replaced = not series.is_sampled and not np.isin(_last_set(series), rows).any()
        if series.spread_of_thirds(rows) <= READING_SPREAD and not (is_replaced or _is_scattered(series, rows)):
            return rows
        length = length * 2 // 3
    return None


def _is_scattered(series: Series, rows: Integers) -> bool:
    """Whether the first third scatters far more than the last: rejected readings can average out by chance."""
    first, _, last = (float(np.ptp(third)) for third in np.array_split(series.reduced_mgal[rows], READINGS_IN_A_SET))
    return bool(first > READINGS_IN_A_SET * max(last, READING_SPREAD))


def _last_set(series: Series) -> Integers:
    """Of those that were read in time, if any was."""
    sets = series.good_sets
    in_time = sets[np.ptp(series.minutes[sets], axis=1) <= LONGEST_SET_MIN + 1e-6]
    return np.asarray((in_time if len(in_time) else sets)[-1])


def _with_those_that_agree(series: Series, judged: Integers) -> Integers:
    """The set, and its neighbours while all still agree. Two in a row that do not are the end."""
    used = judged
    for rows in (range(judged[-1] - 1, -1, -1), range(judged[-1] + 1, len(series))):
        misses = 0
        for row in rows:
            wider = np.union1d(used, [row])
            used, misses = (wider, 0) if series.spread_of(wider) <= READING_SPREAD else (used, misses + 1)
            if misses > 1:
                break
    return used


def _still_moves(series: Series, judged: Integers) -> bool:
    """Three readings of a meter that creeps slowly agree, though it has not come to rest."""
    if not series.trend_mgal:
        return False
    first, last = judged[0], judged[-1]
    creep_mgal = np.sign(series.trend_mgal) * (series.reduced_mgal[last] - series.reduced_mgal[first])
    at_half_pace_mgal = abs(series.trend_mgal) * (last - first) / (len(series) - 1) / 2
    return bool(creep_mgal >= max(_LEAST_CREEP_MGAL, at_half_pace_mgal) - 1e-9 or last < len(series) - 2)


def _creeps_to_its_end(series: Series) -> bool:
    """Whether the last third of a long series still goes the way of the whole, and faster than a meter drifts."""
    if len(series) < _LONG_SERIES or not series.trend_mgal:
        return False
    last = np.arange(len(series))[-len(series) // READINGS_IN_A_SET :]
    ends = (last, last[-max(READINGS_IN_A_SET, len(last) // 2) :])
    pace_mgal = min(np.sign(series.trend_mgal) * np.polyfit(rows, series.reduced_mgal[rows], 1)[0] for rows in ends)
    change_mgal = pace_mgal * (len(last) - 1)
    return bool(change_mgal > max(READING_SPREAD, _FASTEST_DRIFT_MGAL_MIN * np.ptp(series.minutes[last])))


def _best_of_a_bad_lot(series: Series) -> tuple[Integers, float]:
    """No three agree, and leaving some out must not hide it. Of a meter that is settling, the last are the best."""
    rows = np.arange(len(series))
    if series.is_sampled:
        last_third = rows[-len(rows) // READINGS_IN_A_SET :]
        return last_third if series.trend_mgal else series.tame(), series.spread_of_thirds(series.tame())
    judged = rows[-READINGS_IN_A_SET:] if series.trend_mgal else rows
    return judged if series.trend_mgal else series.tame(), round(float(np.ptp(series.shown[judged])), 6)


def _lasting_step_mgal(series: Series) -> float:
    """A jump with two readings or more on either side: they were taken on two marks, or around a tare. Else 0.

    A meter that settles slows down instead, and one that was jolted comes back.
    """
    values, changes = series.reduced_mgal, np.abs(np.diff(series.reduced_mgal))
    abrupt = (changes[1:-1] > STEP_MGAL) & (changes[1:-1] > _ABRUPT * np.maximum(changes[:-2], changes[2:]))
    steps = [abs(np.median(values[after:]) - np.median(values[:after])) for after in np.flatnonzero(abrupt) + 2]
    if not series.is_sampled and changes.max() > STEP_MGAL:  # between two good sets, it need not be abrupt
        steps += np.abs(np.diff(values[series.good_sets].mean(axis=1))).tolist()
    greatest_mgal = round(float(max(steps, default=0)), 6)
    return greatest_mgal if greatest_mgal > STEP_MGAL else 0.0


def _reasons(series: Series, used: Integers) -> list[str]:
    reasons = np.full(len(series), "disagrees", dtype=object)
    last_change_mgal = abs(series.reduced_mgal[used[0]] - series.reduced_mgal[max(used[0] - 1, 0)])
    if last_change_mgal < abs(series.trend_mgal) / 2:
        reasons[: used[0]] = "settling"
    elif used[0] >= READINGS_IN_A_SET:
        reasons[: used[0]] = "reobserved"
    reasons[used] = ""
    return list(reasons)
