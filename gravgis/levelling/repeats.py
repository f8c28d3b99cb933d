"""Which of a section's runs make its difference (GB 12898-91 6.9 a, b and d)."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import product
from math import nan
from statistics import fmean
from typing import NamedTuple

from gravgis.levelling.runs import SIDES

SLACK_M = 1e-9


class Pass(NamedTuple):
    """A run, with its difference in the section's direction. Passes sort in the order observed."""

    number: int
    value_m: float
    is_out: bool
    side: str
    is_faulty: bool = False


class Choice(NamedTuple):
    """`one_m` and `other_m` are what is compared, both in the section's direction.

    `worth` is the number of single runs whose plain mean is as precise. `rival_m` is the difference that the runs
    left out would give, where they would make a section by themselves.
    """

    one_m: float
    other_m: float
    mean_m: float
    used: list[Pass]
    worth: float
    is_sided: bool = False
    rival_m: float = nan

    def agrees(self, limit_m: float) -> bool:
        return not abs(self.one_m - self.other_m) > limit_m + SLACK_M


def choose(passes: Sequence[Pass], way_limit_m: float, side_limit_m: float) -> Choice:
    """The most runs that agree, and of equally many the latest. Until some agree, none is rejected for its value."""
    passes = _without_faulty(passes, way_limit_m)
    choice = _best(passes, way_limit_m, side_limit_m)
    if len(choice.used) < len(passes):
        choice = _reobserved(passes, choice, way_limit_m, side_limit_m) or choice
    if rest := sorted({*passes} - {*choice.used}):
        rival = _best(rest, way_limit_m, side_limit_m)
        limit_m = side_limit_m if rival.is_sided else way_limit_m
        is_whole = abs(rival.one_m - rival.other_m) <= limit_m + SLACK_M or len(rival.used) >= len(choice.used)
        if is_whole and rival.agrees(limit_m) and abs(rival.mean_m - choice.mean_m) > limit_m:
            return choice._replace(rival_m=rival.mean_m)
    return choice


def _without_faulty(passes: Sequence[Pass], limit_m: float) -> list[Pass]:
    """A faulty run yields to a sound one of its direction and side that is later, or that agrees with it."""
    kept = {run.number: run for run in passes if not run.is_faulty}
    dropped = set()
    for run in (run for run in passes if run.is_faulty):
        for other in kept.values():
            is_alike = other.is_out == run.is_out and other.side in (run.side, "")
            if is_alike and (other.number > run.number or abs(other.value_m - run.value_m) <= limit_m):
                kept[other.number] = other._replace(side=run.side)  # a single repeat takes that line's place
                dropped.add(run.number)
                break
    return [kept.get(run.number, run) for run in passes if run.number not in dropped] if dropped else list(passes)


def _reobserved(passes: Sequence[Pass], choice: Choice, way_limit_m: float, side_limit_m: float) -> Choice | None:
    """6.9 d: the last whole pair replaces the earlier runs that it disagrees with, however many they are."""
    for start in reversed(range(1, len(passes) - 1)):
        pair = _best(passes[start:], way_limit_m, side_limit_m)
        limit_m = side_limit_m if pair.is_sided else way_limit_m
        if _is_whole(pair.used) and pair.agrees(limit_m):
            break
    else:
        return None
    kept = [run for run in passes if run in pair.used or abs(run.value_m - pair.mean_m) <= limit_m + SLACK_M]
    is_confirmed_since = any(run.number > min(pair.used).number for run in {*choice.used} - {*kept})
    if {*pair.used} <= {*choice.used} or is_confirmed_since or not _is_whole(passes[:start]):
        return None
    widened = _best(kept, way_limit_m, side_limit_m)
    return widened if {*pair.used} <= {*widened.used} and widened.agrees(limit_m) else pair


def _best(passes: Sequence[Pass], way_limit_m: float, side_limit_m: float) -> Choice:
    """Two good pairs of sides in opposite directions are forward and back."""
    ways = _split(passes, lambda run: run.is_out)
    if not _has_both_sides(passes):
        return _of_two_ways(*ways, way_limit_m) if all(ways) else _of_one_way(passes, way_limit_m)
    if all(map(_has_both_sides, ways)):
        out, back = (_of_two_sides(way, side_limit_m) for way in ways)
        if out.agrees(side_limit_m) and back.agrees(side_limit_m):
            return _forward_and_back(out.used, back.used)
    return _of_two_sides(passes, side_limit_m)


def _of_one_way(passes: Sequence[Pass], limit_m: float) -> Choice:
    used = max(_agreeing_groups(passes, limit_m), key=_merit)
    return Choice(_mean_m(used), nan, _mean_m(used), used, len(used))


def _of_two_ways(out: list[Pass], back: list[Pass], limit_m: float) -> Choice:
    """6.9 a: runs that agree in one direction are averaged, and that mean must agree with the other direction's."""
    groups = _agreeing_groups(out, limit_m), _agreeing_groups(back, limit_m)
    choices = [_forward_and_back(*pair) for pair in product(*groups)]
    if agreeing := [choice for choice in choices if choice.agrees(limit_m)]:
        return max(agreeing, key=lambda choice: _merit(choice.used))
    # Runs that disagree could cancel in a mean, so the groups furthest apart are judged.
    worst = max(choices, key=lambda choice: abs(choice.one_m - choice.other_m))
    return _forward_and_back(out, back)._replace(one_m=worst.one_m, other_m=worst.other_m)


def _of_two_sides(lines: Sequence[Pass], limit_m: float) -> Choice:
    """6.9 b: a single repeat is averaged with each line that it agrees with. Whole pairs are judged side by side."""
    right, left = ([line for line in lines if line.side == side] for side in ("right", "left"))
    paired = _of_two_ways(right, left, limit_m)
    if not (2 * len(right) == 2 * len(left) == len(lines) and paired.agrees(limit_m)):
        as_paired = paired if paired.agrees(limit_m) else paired._replace(used=list(lines))
        paired = _around_a_repeat(lines, (right[0], left[0]), limit_m) or as_paired
    return paired._replace(mean_m=_mean_m(paired.used), worth=len(paired.used), is_sided=True)


def _around_a_repeat(lines: Sequence[Pass], first: tuple[Pass, Pass], limit_m: float) -> Choice | None:
    def near(centre: Pass) -> list[Pass]:
        return [line for line in lines if abs(line.value_m - centre.value_m) <= limit_m + SLACK_M]

    groups = {centre: near(centre) for centre in lines if centre not in first or {*first} <= {*near(centre)}}
    centre = max(groups, key=lambda line: (_merit(groups[line]), line), default=first[0])
    used = groups.get(centre, [])
    is_matched = any(len(group) == len(used) and {*group}.isdisjoint(used) for group in groups.values())
    if len(used) < 2 or (is_matched and not _has_both_sides(used)):  # each side only confirms itself
        return None
    if _has_both_sides(used) and all(line.side for line in used):
        by_side = _forward_and_back(*_split(used, lambda line: line.side == "right"))
        if by_side.agrees(limit_m):
            return by_side
    furthest = max(used, key=lambda line: abs(line.value_m - centre.value_m))
    return Choice(furthest.value_m, centre.value_m, nan, used, nan)


def _forward_and_back(out: list[Pass], back: list[Pass]) -> Choice:
    out_m, back_m = _mean_m(out), _mean_m(back)
    return Choice(out_m, back_m, (out_m + back_m) / 2, out + back, 4 / (1 / len(out) + 1 / len(back)))


def _agreeing_groups(passes: Sequence[Pass], limit_m: float) -> list[list[Pass]]:
    """In each, all agree with one another, and no further run would."""
    ordered = sorted(passes, key=lambda run: run.value_m)
    values_m = [run.value_m for run in ordered]
    ends = [bisect_right(values_m, value_m + limit_m + SLACK_M) for value_m in values_m]
    return [ordered[start:end] for start, end in enumerate(ends) if not start or end > ends[start - 1]]


def _merit(used: list[Pass]) -> tuple[int, list[Pass]]:
    return len(used), sorted(used, reverse=True)


def _mean_m(passes: Sequence[Pass]) -> float:
    return fmean(run.value_m for run in passes)


def _is_whole(passes: Sequence[Pass]) -> bool:
    return _has_both_sides(passes) or len({run.is_out for run in passes}) == 2


def _has_both_sides(passes: Sequence[Pass]) -> bool:
    return {run.side for run in passes} >= {*SIDES}


def _split(passes: Sequence[Pass], is_first: Callable[[Pass], bool]) -> tuple[list[Pass], list[Pass]]:
    return [run for run in passes if is_first(run)], [run for run in passes if not is_first(run)]
