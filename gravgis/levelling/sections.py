"""From runs to one height difference for each section, by GB 12898-91 6.8.1 and 6.9."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Flags
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.repeats import Choice, Pass, choose
from gravgis.levelling.runs import Run
from gravgis.standards import levelling as standard


class Sections(NamedTuple):
    """Each member has an entry for each section."""

    table: pd.DataFrame
    places: list[list[int]]  # among the runs given, of those that make its difference
    is_faulty: Flags  # a run that it uses is
    drops_repeat: Flags  # its last run is sound, and yet left out

    @property
    def used(self) -> frozenset[int]:
        return frozenset(place for own in self.places for place in own)

    def only(self, is_kept: Flags) -> Sections:
        table, places = self.table[is_kept].reset_index(drop=True), list(compress(self.places, is_kept))
        return Sections(table, places, self.is_faulty[is_kept], self.drops_repeat[is_kept])


def sections_of(runs: Iterable[Run], staff_error_mm_m: float) -> Sections:
    """A section keeps the direction of its first run. Later runs are its re-observations, in the order given."""
    given = list(runs)
    rows, used, is_faulty, drops_repeat = [], [], [], []
    for places in _gather(given):
        observed = [place for place in places if not given[place].is_mean] or places
        means = [given[place] for place in places if place not in observed]
        row, choice = _section([given[place] for place in observed], means, staff_error_mm_m)
        rows.append(row)
        used.append([observed[own.number] for own in choice.used])
        is_faulty.append(any(own.is_faulty for own in choice.used))
        drops_repeat.append(observed[-1] not in used[-1] and not given[observed[-1]].is_faulty)
    table = pd.DataFrame(rows)
    table.insert(0, "section", segment_names(table) + [f" #{n}" if n > 1 else "" for n in repeat_numbers(table)])
    return Sections(table, used, np.array(is_faulty), np.array(drops_repeat))


def pairs_of(sections: pd.DataFrame) -> pd.Series:
    """Each one's two marks, in no direction."""
    return pd.Series(map(frozenset, zip(sections["from_station"], sections["to_station"], strict=True)), dtype=object)


def repeat_numbers(sections: pd.DataFrame) -> pd.Series:
    """From 1, among the sections that join the same two marks."""
    return sections.groupby(pd.factorize(pairs_of(sections))[0]).cumcount() + 1


def _gather(runs: Sequence[Run]) -> list[list[int]]:
    """The places of each section's runs. Means come last, so that they find the runs that they sum up."""
    between: dict[frozenset[str], list[list[int]]] = {}
    for place, run in sorted(enumerate(runs), key=lambda item: item[1].is_mean):
        if run.from_station == run.to_station:
            raise InputError(
                Text("a section needs two different marks.", "测段的起点和终点不能相同。"), file=run.file, row=run.row
            )
        ways = between.setdefault(frozenset(run[:2]), [])
        firsts = [(runs[way[0]], way) for way in ways]
        alike = [(first, way) for first, way in firsts if (first.section, first.method) == (run.section, run.method)]
        same = [way for first, way in alike if first.is_like(run)]
        if same := same or [way for first, way in firsts if _sums_up(run, first)]:
            same[0].append(place)
        elif all(_is_other_way(first, run) for first, _ in alike):
            ways.append([place])
        else:
            cause = Text(
                "another run between these marks has another length or order. If they are two sections, name them "
                "in a column 'section'. A level's file takes its order from `order`.",
                "与这两点间另一次观测的长度或等级不同。若为两个测段，请用“测段号”列加以区分。"
                "数字水准仪文件的等级由 `order` 指定。",
            )
            raise InputError(cause, file=run.file, row=run.row)
    return sorted((way for ways in between.values() for way in ways), key=min)


def _sums_up(mean: Run, run: Run) -> bool:
    """An office's summary may number its sections where the field records do not, and names no method."""
    is_other = mean.section and run.section and mean.section != run.section
    return mean.is_mean and not run.is_mean and not is_other and mean.is_like(run)


def _is_other_way(first: Run, run: Run) -> bool:
    """A level's file cannot name its sections, so their lengths tell them apart."""
    return (first.is_logged or run.is_logged) and not first.is_as_long(run)


def _section(runs: Sequence[Run], means: Sequence[Run], usual_error_mm_m: float) -> tuple[dict[str, Any], Choice]:
    """`runs` are all means or none. `means` are only compared with them."""
    first, length_km = runs[0], fmean(run.length_km for run in runs)
    passes = list(_passes(runs, usual_error_mm_m))
    choice = choose(passes, *(_limit_mm(first, sided, length_km) / 1000 for sided in (False, True)))
    used, limit_mm = [runs[own.number] for own in choice.used], _limit_mm(first, choice.is_sided, length_km)
    agrees = choice.agrees(limit_mm / 1000)
    one_m, other_m = (np.nan, np.nan) if first.is_mean and agrees else (choice.one_m, choice.other_m)
    setups = [run.setups for run in used if run.setups > 0] or [run.setups for run in (*runs, *means) if run.setups > 0]
    earlier_m = [run.earlier_m * _sign(run, first) for run in (*runs, *means) if not math.isnan(run.earlier_m)]
    off_means_mm = (1000 * (choice.mean_m - _sign(run, first) * _scaled_m(run, usual_error_mm_m)) for run in means)
    against_mean_mm = max(off_means_mm, key=abs, default=np.nan)
    mean_doubt_mm = abs(against_mean_mm) if abs(against_mean_mm) > limit_mm else 0.0
    return {
        "from_station": first.from_station,
        "to_station": first.to_station,
        "order": first.order,
        "method": first.method,
        "length_km": length_km,
        "setups": fmean(setups) if setups else np.nan,
        "runs": len(passes),
        "runs_used": len(used),
        "runs_worth": float(choice.worth),
        "is_sided": choice.is_sided,
        "is_mean": first.is_mean,
        "forward_m": one_m,
        "back_m": other_m if choice.is_sided else -other_m,
        "discrepancy_mm": 1000 * (one_m - other_m),
        "limit_mm": np.nan if math.isnan(other_m) else limit_mm,
        "difference_m": choice.mean_m,
        "rival_difference_m": choice.rival_m,
        "doubt_mm": max(1000 * _doubt_m(choice, used, agrees), mean_doubt_mm),
        "against_earlier_mm": 1000 * (choice.mean_m - earlier_m[0]) if earlier_m else np.nan,
        "against_mean_mm": against_mean_mm,
        "passes": agrees,
    }, choice


def _passes(runs: Sequence[Run], usual_error_mm_m: float) -> Iterator[Pass]:
    """A mean stands for two equal runs, forward and back."""
    for number, run in enumerate(runs):
        sign = _sign(run, runs[0])
        for is_out in (True, False) if run.is_mean else (sign > 0,):
            yield Pass(number, sign * _scaled_m(run, usual_error_mm_m), is_out, run.side, run.is_faulty)


def _sign(run: Run, first: Run) -> int:
    return 1 if run.from_station == first.from_station else -1


def _doubt_m(choice: Choice, used: Sequence[Run], agrees: bool) -> float:
    """How far the difference would move if other records of the section were the right ones."""
    if not agrees:
        return max(abs(own.value_m - choice.mean_m) for own in choice.used)
    return float(np.fmax(abs(choice.rival_m - choice.mean_m), min(run.doubt_m for run in used)))


def _scaled_m(run: Run, usual_error_mm_m: float) -> float:
    """δ = f h, D2."""
    error_mm_m = usual_error_mm_m if math.isnan(run.staff_error_mm_m) else run.staff_error_mm_m
    return run.difference_m * (1 + error_mm_m / 1000 * (run.method in ("levelling", "river")))


def _limit_mm(run: Run, is_sided: bool, length_km: float) -> float:
    if run.method == "trigonometric":
        return standard.TRIGONOMETRIC_RECIPROCAL * length_km
    levelled = (standard.LEFT_RIGHT if is_sided else standard.FORWARD_BACK)[run.order]
    return {"reciprocal": standard.RECIPROCAL, "leap_frog": standard.LEAP_FROG}.get(run.method, levelled) * math.sqrt(
        length_km
    )


def accidental_errors_mm(sections: pd.DataFrame) -> Iterator[tuple[int, int, float]]:
    """For each order: how many sections were levelled twice, and M_Δ of eq. 5."""
    twice = sections[(sections["method"] == "levelling") & sections["discrepancy_mm"].notna()]
    for order, own in twice.groupby("order"):
        yield order, len(own), accidental_error_mm(own)


def accidental_error_mm(sections: pd.DataFrame) -> float:
    return math.sqrt((sections["discrepancy_mm"] ** 2 / sections["length_km"]).mean() / 4)
