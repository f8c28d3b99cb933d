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
        return len(self) >= _SAMPLES and bool(np.ptp(self.minutes) < _SAMPLE_INTERVAL_MIN * len(self))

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


def choose(series: Series, is_poor: Flags) -> Choice:
    """For more than three readings. Those that the meter itself marks as poor count only if the others hold no set."""
    sound = series.only(~is_poor)
    if not is_poor.any() or not (sound.is_sampled if series.is_sampled else len(sound.good_sets)):
        return _choose(series)
    choice = _choose(sound)
    reasons = iter(choice.reasons)
    return choice._replace(reasons=["poor" if poor else next(reasons) for poor in is_poor])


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
    if has_set and (step_mgal := _step_between_sets(series)) > STEP_MGAL:
        spread = step_mgal
    minutes = series.minutes[used]
    set_min = np.ptp(minutes) if len(used) <= READINGS_IN_A_SET else (minutes[2:] - minutes[:-2]).min()
    return Choice(_reasons(series, used), spread, round(float(set_min), 3), is_settled)


def _steady_end(series: Series) -> Integers | None:
    """The longest end of a long series whose three thirds agree, as three readings must. All of it is averaged."""
    length = len(series)
    while length >= _LONG_SERIES:
        rows = series.tame(len(series) - length)
        if series.spread_of_thirds(rows) <= READING_SPREAD and not _is_scattered(series, rows):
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


def _best_of_a_bad_lot(series: Series) -> tuple[Integers, float]:
    """No three agree, and leaving some out must not hide it. Of a meter that is settling, the last are the best."""
    rows = np.arange(len(series))
    if series.is_sampled:
        last_third = rows[-len(rows) // READINGS_IN_A_SET :]
        return last_third if series.trend_mgal else series.tame(), series.spread_of_thirds(series.tame())
    judged = rows[-READINGS_IN_A_SET:] if series.trend_mgal else rows
    return judged if series.trend_mgal else series.tame(), round(float(np.ptp(series.shown[judged])), 6)


def _step_between_sets(series: Series) -> float:
    """Two good sets that lie far apart were taken on two marks, or around a tare."""
    return round(float(np.abs(np.diff(series.reduced_mgal[series.good_sets].mean(axis=1))).max(initial=0)), 6)


def _reasons(series: Series, used: Integers) -> list[str]:
    reasons = np.full(len(series), "disagrees", dtype=object)
    replaces_a_set = (series.good_sets[:, -1] == used[0] - 1).any() and (
        abs(series.reduced_mgal[used[0]] - series.reduced_mgal[used[0] - 1]) > _LEAST_TREND_MGAL
    )
    if series.trend_mgal and not replaces_a_set:
        reasons[: used[0]] = "settling"
    elif used[0] >= READINGS_IN_A_SET:
        reasons[: used[0]] = "reobserved"
    reasons[used] = ""
    return list(reasons)
