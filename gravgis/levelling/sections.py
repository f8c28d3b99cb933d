"""From runs to one height difference for each section, by GB 12898-91 6.8.1 and 6.9."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.runs import SIDES, Run
from gravgis.standards import levelling as standard

_SLACK_M = 1e-9
_SAME_WAY_SHARE, _SAME_WAY_KM = 0.25, 0.2


class _Choice(NamedTuple):
    """`one_m` and `other_m` are what is compared, both in the section's direction."""

    one_m: float
    other_m: float
    mean_m: float
    used: int


def sections_of(runs: Iterable[Run], staff_error_mm_m: float) -> pd.DataFrame:
    """A section keeps the direction of its first run. Later runs are its re-observations, in the order given."""
    grouped: dict[tuple[Any, ...], list[Run]] = {}
    for run in runs:
        if run.from_station == run.to_station:
            raise InputError(
                Text("a section needs two different marks.", "测段的起点和终点不能相同。"), file=run.file, row=run.row
            )
        grouped.setdefault((frozenset(run[:2]), run.section, run.method), []).append(run)
    return pd.DataFrame(_section(own, staff_error_mm_m) for own in grouped.values())


def _section(runs: Sequence[Run], usual_error_mm_m: float) -> dict[str, Any]:
    first, length_km = runs[0], fmean(run.length_km for run in runs)
    for run in runs:
        if (
            run.order != first.order
            or abs(run.length_km - first.length_km) > _SAME_WAY_KM + _SAME_WAY_SHARE * length_km
        ):
            cause = Text(
                "an earlier run between these marks has another length or order. If they are two sections, name them "
                "in "
                "a column 'section'.",
                "与这两点间前一次观测的长度或等级不同。若为两个测段，请用“测段号”列加以区分。",
            )
            raise InputError(cause, file=run.file, row=run.row)
    is_out = [run.from_station == first.from_station for run in runs]
    values_m = [_scaled_m(run, usual_error_mm_m) * (1 if out else -1) for run, out in zip(runs, is_out, strict=True)]
    choice, is_sided = _choose(runs, values_m, is_out, length_km)
    limit_mm = _limit_mm(first, is_sided, length_km)
    discrepancy_mm, setups = 1000 * (choice.one_m - choice.other_m), [run.setups for run in runs if run.setups > 0]
    earlier_m = [
        run.earlier_m * (1 if out else -1)
        for run, out in zip(runs, is_out, strict=True)
        if not math.isnan(run.earlier_m)
    ]
    return {
        "from_station": first.from_station,
        "to_station": first.to_station,
        "order": first.order,
        "method": first.method,
        "length_km": length_km,
        "setups": fmean(setups) if setups else np.nan,
        "runs": len(runs),
        "runs_used": choice.used,
        "is_sided": is_sided,
        "forward_m": choice.one_m,
        "back_m": choice.other_m if is_sided else -choice.other_m,
        "discrepancy_mm": discrepancy_mm,
        "limit_mm": np.nan if math.isnan(discrepancy_mm) else limit_mm,
        "difference_m": choice.mean_m,
        "against_earlier_mm": 1000 * (choice.mean_m - earlier_m[0]) if earlier_m else np.nan,
        "passes": not abs(discrepancy_mm) > limit_mm + 1000 * _SLACK_M,
    }


def _choose(runs: Sequence[Run], values_m: list[float], is_out: list[bool], length_km: float) -> tuple[_Choice, bool]:
    """And whether left was compared with right. Two good pairs in opposite directions are forward and back."""
    side_limit_m, way_limit_m = (_limit_mm(runs[0], sided, length_km) / 1000 for sided in (True, False))
    ways = [
        [(run.side, v) for run, v, out in zip(runs, values_m, is_out, strict=True) if out == way]
        for way in (True, False)
    ]
    if all({side for side, _ in way} >= {*SIDES} for way in ways):
        pairs = [_of_two_sides(way, side_limit_m) for way in ways]
        for pair in (pair for pair in pairs if abs(pair.one_m - pair.other_m) > side_limit_m + _SLACK_M):
            return pair, True
        both = _of_two_ways([pairs[0].mean_m], [pairs[1].mean_m], way_limit_m)
        return both._replace(used=pairs[0].used + pairs[1].used), False
    if {run.side for run in runs} >= {*SIDES}:
        return _of_two_sides([(run.side, v) for run, v in zip(runs, values_m, strict=True)], side_limit_m), True
    return _of_two_ways([v for _, v in ways[0]], [v for _, v in ways[1]], way_limit_m), False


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


def _of_two_ways(forward_m: Sequence[float], back_m: Sequence[float], limit_m: float) -> _Choice:
    """6.9 a: a repeat that agrees with the run before it is averaged with it, and otherwise replaces it."""
    kept = [
        way[-2:] if way and abs(way[-1] - way[-2:][0]) <= limit_m + _SLACK_M else way[-1:]
        for way in (forward_m, back_m)
    ]
    means_m = [fmean(way) for way in kept if way]
    return _Choice(means_m[0], means_m[1] if back_m else np.nan, fmean(means_m), sum(map(len, kept)))


def _of_two_sides(lines: Sequence[tuple[str, float]], limit_m: float) -> _Choice:
    """6.9 b: a single repeat is averaged with each earlier line that it agrees with. A new pair replaces them all."""
    if len(lines) > 3 and {side for side, _ in lines[-2:]} == {*SIDES}:
        lines = lines[-2:]
    pair = [[side for side, _ in lines].index(side) for side in ("right", "left")]
    values_m = [lines[n][1] for n in (*pair, *(n for n in range(len(lines)) if n not in pair))]
    *earlier, last = values_m
    agreeing = [value for value in earlier if abs(value - last) <= limit_m + _SLACK_M]
    if not agreeing:
        return _Choice(values_m[0], values_m[1], fmean(values_m[:2]), 2)
    return _Choice(
        max(agreeing, key=lambda value: abs(value - last)), last, fmean([*agreeing, last]), len(agreeing) + 1
    )


def accidental_errors_mm(sections: pd.DataFrame) -> Iterator[tuple[int, int, float]]:
    """For each order: how many sections were levelled twice, and M_Δ of eq. 5."""
    twice = sections[(sections["method"] == "levelling") & sections["discrepancy_mm"].notna()]
    for order, own in twice.groupby("order"):
        yield order, len(own), math.sqrt((own["discrepancy_mm"] ** 2 / own["length_km"]).mean() / 4)
