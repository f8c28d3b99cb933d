"""From runs to one height difference for each section, by GB 12898-91 6.8.1 and 6.9."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.repeats import Choice, Pass, choose
from gravgis.levelling.runs import SIDES, Run
from gravgis.standards import levelling as standard

_SAME_WAY_SHARE, _SAME_WAY_KM = 0.25, 0.2


def sections_of(runs: Iterable[Run], staff_error_mm_m: float) -> pd.DataFrame:
    """A section keeps the direction of its first run. Later runs are its re-observations, in the order given."""
    sections: list[list[Run]] = []
    between: dict[tuple[Any, ...], list[list[Run]]] = {}
    for run in runs:
        if run.from_station == run.to_station:
            raise InputError(
                Text("a section needs two different marks.", "测段的起点和终点不能相同。"), file=run.file, row=run.row
            )
        ways = between.setdefault((frozenset(run[:2]), run.section, run.method), [])
        if same := next((way for way in ways if _is_same_way(way[0], run)), None):
            same.append(run)
        elif run.is_logged or all(way[0].is_logged for way in ways):  # a level's file cannot name its sections
            ways.append([run])
            sections.append(ways[-1])
        else:
            cause = Text(
                "an earlier run between these marks has another length or order. If they are two sections, name them "
                "in a column 'section'.",
                "与这两点间前一次观测的长度或等级不同。若为两个测段，请用“测段号”列加以区分。",
            )
            raise InputError(cause, file=run.file, row=run.row)
    return pd.DataFrame(_section(own, staff_error_mm_m) for own in sections)


def _is_same_way(first: Run, run: Run) -> bool:
    allowed_km = _SAME_WAY_KM + _SAME_WAY_SHARE * (first.length_km + run.length_km) / 2
    return run.order == first.order and abs(run.length_km - first.length_km) <= allowed_km


def _section(runs: Sequence[Run], usual_error_mm_m: float) -> dict[str, Any]:
    first, length_km = runs[0], fmean(run.length_km for run in runs)
    passes = list(_passes(runs, usual_error_mm_m))
    choice = choose(passes, *(_limit_mm(first, sided, length_km) / 1000 for sided in (False, True)))
    used, limit_mm = [runs[own.number] for own in choice.used], _limit_mm(first, choice.is_sided, length_km)
    agrees, is_mean = choice.agrees(limit_mm / 1000), any(run.is_mean for run in used)
    one_m, other_m = (np.nan, np.nan) if is_mean and agrees else (choice.one_m, choice.other_m)
    setups = [run.setups for run in used if run.setups > 0] or [run.setups for run in runs if run.setups > 0]
    earlier_m = [run.earlier_m * _sign(run, first) for run in runs if not math.isnan(run.earlier_m)]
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
        "is_mean": is_mean,
        "forward_m": one_m,
        "back_m": other_m if choice.is_sided else -other_m,
        "discrepancy_mm": 1000 * (one_m - other_m),
        "limit_mm": np.nan if math.isnan(other_m) else limit_mm,
        "difference_m": choice.mean_m,
        "rival_difference_m": choice.rival_m,
        "doubt_mm": 1000 * _doubt_m(choice, used, agrees),
        "against_earlier_mm": 1000 * (choice.mean_m - earlier_m[0]) if earlier_m else np.nan,
        "passes": agrees,
    }


def _passes(runs: Sequence[Run], usual_error_mm_m: float) -> Iterator[Pass]:
    """A mean stands for two equal runs: right and left if the other runs have sides, and else forward and back."""
    has_sides = {run.side for run in runs} >= {*SIDES}
    for number, run in enumerate(runs):
        sign = _sign(run, runs[0])
        own = Pass(number, sign * _scaled_m(run, usual_error_mm_m), sign > 0, run.side)
        if not run.is_mean:
            yield own
        elif has_sides:
            yield from (own._replace(side=side) for side in SIDES)
        else:
            yield from (own._replace(is_out=is_out) for is_out in (True, False))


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
        yield order, len(own), math.sqrt((own["discrepancy_mm"] ** 2 / own["length_km"]).mean() / 4)
