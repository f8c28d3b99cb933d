"""A field book's set-ups, judged by tables 6 and 8 of GB 12898-91 and summed to runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.levelling.runs import Run
from gravgis.standards.levelling import SetupLimits, cite, setup_limits

USUAL_CONSTANTS_MM = (4687.0, 4787.0)

_READINGS = [f"{side}_{what}" for side in ("back", "fore") for what in ("black_mm", "red_mm", "sight_m")]
_AGAIN = Text("Level again from the last benchmark.", "应从水准点或间歇点起重新观测。")
_OF_FACES = (
    ("Black against red", "黑红面读数差"),
    ("The two faces' height differences, one against the other,", "黑红面所测高差之差"),
)
_OF_READINGS = (
    ("A staff's first reading against its second", "同一标尺两次读数之差"),
    ("The two readings' height differences, one against the other,", "两次读数所测高差之差"),
)


@dataclass(frozen=True, eq=False)
class Book:
    """A set-up's `run` is its place in `runs`."""

    setups: pd.DataFrame
    runs: list[Run]


class _Measure(NamedTuple):
    """`sizes` are by set-up."""

    sizes: pd.Series
    most: float
    unit: str
    table: int
    en: str
    zh: str


def reduce_book(book: pd.DataFrame, constants_mm: Sequence[float]) -> Book:
    setups = _reduce_setups(book, constants_mm)
    return Book(setups, list(_runs_of(setups)))


def _reduce_setups(book: pd.DataFrame, constants_mm: Sequence[float]) -> pd.DataFrame:
    """The two staffs swap at each set-up, so each takes whichever way round fits better."""
    back_mm, fore_mm = (book[f"{side}_black_mm"] - book[f"{side}_red_mm"] for side in ("back", "fore"))
    first, second = constants_mm[0], constants_mm[-1]
    swapped = abs(back_mm + second) + abs(fore_mm + first) < abs(back_mm + first) + abs(fore_mm + second)
    back_mm, fore_mm = back_mm + np.where(swapped, second, first), fore_mm + np.where(swapped, first, second)
    sight_difference_m = book["back_sight_m"] - book["fore_sight_m"]
    return book.assign(
        setup=book.groupby("run").cumcount() + 1,
        sight_difference_m=sight_difference_m,
        running_difference_m=sight_difference_m.groupby(book["run"]).cumsum(),
        back_faces_mm=back_mm,
        fore_faces_mm=fore_mm,
        face_differences_mm=back_mm - fore_mm,
        difference_mm=book["back_black_mm"] - book["fore_black_mm"] - (back_mm - fore_mm) / 2,
    )


def _runs_of(setups: pd.DataFrame) -> Iterator[Run]:
    for _, own in setups.groupby("run"):
        first, length_km = own.iloc[0], (own["back_sight_m"] + own["fore_sight_m"]).sum() / 1000
        ends, source = (first["from_station"], first["to_station"]), (first["order"], first["file"], first["row"])
        yield Run(
            *ends,
            own["difference_mm"].sum() / 1000,
            length_km,
            *source,
            side=first["side"],
            setups=len(own),
            section=first["section"],
            readings=tuple(own[_READINGS].to_numpy().ravel().tolist()),
        )


def faulty_runs(setups: pd.DataFrame, is_precise: bool, has_micrometer: bool, is_digital: bool) -> set[int]:
    """Those with a set-up that breaks a limit. A turning point's breach is of both sides."""
    faulty: set[int] = set()
    for order, own in setups.groupby("order") if len(setups) else ():
        limits = setup_limits(order, is_precise, has_micrometer)
        for measure in _measures(own, limits, is_digital):
            faulty.update(own["run"][measure.sizes > measure.most + 1e-9])
        if not is_digital:
            turns = _turning_points(own)
            faulty.update(
                turns[turns["size_mm"] > limits.turning_point_mm + 1e-9][["run", "run_right"]].to_numpy().flat
            )
    return faulty


def check_setups(setups: pd.DataFrame, is_precise: bool, has_micrometer: bool, is_digital: bool) -> Iterator[Finding]:
    """Only those with `is_used` are judged."""
    for order, own in setups.groupby("order"):
        yield from _check_order(own, setup_limits(order, is_precise, has_micrometer), is_digital)


def _measures(setups: pd.DataFrame, limits: SetupLimits, is_digital: bool) -> list[_Measure]:
    """A digital level's two readings of one scale stand for the two faces (6.3.3)."""

    def size(*columns: str) -> pd.Series:
        return setups[list(columns)].abs().max(axis="columns")

    faces, differences = _OF_READINGS if is_digital else _OF_FACES
    unequal, running = size("sight_difference_m"), size("running_difference_m")
    return [
        _Measure(size("back_sight_m", "fore_sight_m"), limits.sight_m, "m", 6, "A sight", "视线长度"),
        _Measure(unequal, limits.sight_difference_m, "m", 6, "The difference of the sights", "前后视距差"),
        _Measure(running, limits.running_difference_m, "m", 6, "Their running difference", "前后视距累积差"),
        _Measure(size("back_faces_mm", "fore_faces_mm"), limits.faces_mm, "mm", 8, *faces),
        _Measure(size("face_differences_mm"), limits.face_differences_mm, "mm", 8, *differences),
    ]


def _check_order(every: pd.DataFrame, limits: SetupLimits, is_digital: bool) -> Iterator[Finding]:
    every = every.set_axis(every["from_station"] + " → " + every["to_station"] + " #" + every["setup"].astype(str))
    setups = every[every["is_used"]]
    measures = _measures(setups, limits, is_digital)
    if not is_digital:
        turns = _turning_points(every)  # a repeat of one side has other turning points than the first pair
        sizes_mm = turns["size_mm"][turns["is_used"] & turns["is_used_right"]]
        titles = "Left against right at a turning point", "左右路线转点差"
        measures.append(_Measure(sizes_mm, limits.turning_point_mm, "mm", 8, *titles))
    for sizes, most, unit, table, en, zh in measures:
        demand = Text(f"{en} is at most {most:g} {unit}.", f"{zh}不应超过 {most:g} {unit}。")
        yield from Rule("level_setup", cite(f"table {table}"), demand, _AGAIN, most, unit).at_most(sizes)
    runs = (setups["from_station"] + " → " + setups["to_station"]).groupby(setups["run"].to_numpy())
    counts = runs.size().set_axis(runs.first())
    demand = Text("A run has an even number of set-ups.", "每一测段的测站数应为偶数。")
    remedy = Text("The difference of the staffs' zeros stays in the result.", "一对标尺的零点差未能消除。")
    yield from Rule("level_odd_setups", cite("6.6.6"), demand, remedy, severity="warning").never(counts % 2 == 1)


def _turning_points(setups: pd.DataFrame) -> pd.DataFrame:
    """The height between a left and a right turning point, as the set-up before saw it less as this one does."""
    key = ["file", "from_station", "to_station", "setup"]
    left, right = (
        setups[setups["side"] == side].drop_duplicates(key).rename_axis("name").reset_index()
        for side in ("left", "right")
    )
    both = left.merge(right, on=key, suffixes=("", "_right")).set_index("name")
    fore_mm, back_mm = (both[f"{side}_black_mm"] - both[f"{side}_black_mm_right"] for side in ("fore", "back"))
    size_mm = (fore_mm.groupby(both["run"].to_numpy()).shift() - back_mm).abs()
    return both.assign(size_mm=size_mm.to_numpy()).dropna(subset="size_mm")
