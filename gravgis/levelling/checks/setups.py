"""Findings on set-ups and runs: tables 6 and 8 of GB 12898-91, 6.6.6, and the staffs that were used."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all
from gravgis.levelling.checks.common import FullCheck, Measure, with_lack
from gravgis.levelling.runs import Run
from gravgis.standards.level_checks import METRE_LENGTH_MM
from gravgis.standards.levelling import SetupLimits, setup_limits
from gravgis.standards.verdicts import judged

_AGAIN = Text("Level again from the last benchmark.", "应从水准点或间歇点起重新观测。")
_HALF_STADIA_MM_M = 5  # from the middle wire to an outer one, at a stadia constant of 100
_TITLES = {
    "sight": Text("A sight is", "视线长度"),
    "unequal": Text("The difference of the sights is", "前后视距差"),
    "running": Text("Their running difference is", "前后视距累积差"),
    "wire": Text(
        "All three wires can be read: the lowest is below the staff's foot by", "三丝应能读数：视距丝低于尺底的量"
    ),
    "faces": Text("Black against red, or a first reading against the second, is", "黑红面（或两次）读数差"),
    "rises": Text("The difference of their two height differences is", "黑红面（或两次读数）所测高差之差"),
    "turning": Text("Left against right at a turning point is", "左右路线转点差"),
}


class Equipment(NamedTuple):
    """A precise level is a DS1 or DS05. A staff error of 0 is one that was not given."""

    is_precise: bool
    has_micrometer: bool
    staff_error_mm_m: float

    def limits(self, order: int) -> SetupLimits:
        return setup_limits(order, self.is_precise, self.has_micrometer)

    def metre_error_mm(self, run: Run) -> float:
        return abs((self.staff_error_mm_m or nan) if isnan(run.staff_error_mm_m) else run.staff_error_mm_m)


def is_faulty(run: Run, equipment: Equipment) -> bool:
    """By what a run shows without its book."""
    has_staffs = run.method in ("levelling", "river")
    return run.odd_setups > 0 or (has_staffs and equipment.metre_error_mm(run) > METRE_LENGTH_MM + 1e-9)


def faulty_runs(setups: pd.DataFrame, equipment: Equipment) -> set[int]:
    """Those of one book with a set-up that breaks a limit. A turning point's breach is of both sides."""
    faulty: set[int] = set()
    for order, own in setups.groupby("order") if len(setups) else ():
        limits = equipment.limits(order)
        for measure in _measures(own, limits):
            faulty.update(own["run"][measure.is_broken])
        if "side" in own and limits.turning_point_mm:
            turns = _turning_points(own)
            faulty.update(turns[_turning(turns["size_mm"], limits).is_broken][["run", "run_right"]].to_numpy().flat)
    return faulty


def check_runs(runs: Sequence[Run], equipment: Equipment) -> Iterator[Finding]:
    """Of the runs that are used. Where none has the data, nothing is said."""
    table = pd.DataFrame(
        [(run.order, run.method, run.odd_setups, equipment.metre_error_mm(run)) for run in runs],
        [run.name for run in runs],
        ["order", "method", "odd", "error_mm"],
    )
    levelled, with_staffs = table[table["method"] == "levelling"], table[table["method"].isin(("levelling", "river"))]
    demand = Text("A run has an even number of set-ups.", "每一测段往测与返测的测站数均应为偶数。")
    remedy = Text(
        "The difference of the staffs' zeros stays in the result: level again. If a row's count is the mean of two "
        "runs, give each a row of its own.",
        "一对标尺的零点差未能消除，请重测。若所填测站数为往返测的平均数，请将各单程分行填写。",
    )
    for order, own in levelled.groupby("order") if levelled["odd"].notna().any() else ():
        yield from FullCheck("level_odd_setups", demand, remedy, under=order).never(own["odd"])
    demand = Text(
        f"The staffs' metre is true within {METRE_LENGTH_MM:g} mm.",
        f"一对标尺名义米长偏差不应超过 {METRE_LENGTH_MM:g} mm。",
    )
    remedy = Text("Such staffs must not be used: level again with others.", "该对标尺禁止使用，请更换标尺重测。")
    for order, own in with_staffs.groupby("order") if with_staffs["error_mm"].notna().any() else ():
        check = FullCheck("level_instrument.metre", demand, remedy, METRE_LENGTH_MM, "mm", under=order)
        yield from check.at_most(own["error_mm"])


def check_setups(books: Sequence[pd.DataFrame], runs: Sequence[Run], equipment: Equipment) -> Iterator[Finding]:
    """`books` are set-ups with `is_used`, and `runs` all that are used. Without any book, nothing is said."""
    books = [book.set_axis(_names(book)) for book in books if len(book)]
    bare = [run for run in runs if run.method == "levelling" and not run.readings]
    setups = pd.concat([book[book["is_used"]] for book in books]) if books else pd.DataFrame({"order": []})
    if setups.empty:
        return
    # A repeat of one side has other turning points than the first pair.
    turns = [_turning_points(book).query("is_used and is_used_right") for book in books if "side" in book]
    findings: list[Finding] = []
    for order in sorted({*setups["order"], *(run.order for run in bare)}):
        limits, own = equipment.limits(order), [run for run in bare if run.order == order]
        for measure in _measures(setups[setups["order"] == order], limits):
            sizes = pd.concat([measure.sizes, _unknown(own)])
            findings += measure._replace(sizes=sizes).check(_AGAIN, order)
        if limits.turning_point_mm:
            sizes_mm = [table["size_mm"][table["order"] == order] for table in turns]
            sizes = pd.concat([*sizes_mm, _unknown([run for run in own if run.side])])
            findings += _turning(sizes, limits).check(_AGAIN, order)
    yield from with_lack(findings, _note_lacking(setups, bare))


def _names(setups: pd.DataFrame) -> pd.Series:
    return setups["from_station"] + " → " + setups["to_station"] + " #" + setups["setup"].astype(str)


def _unknown(runs: Sequence[Run]) -> pd.Series:
    return pd.Series(nan, list(dict.fromkeys(run.name for run in runs)), float)


def _note_lacking(setups: pd.DataFrame, bare: Sequence[Run]) -> Finding | None:
    once, unmeasured = setups["face_differences_mm"].isna(), setups["sight_difference_m"].isna()
    kinds = (
        (len(bare), "runs that have no book", "个单程没有观测手簿"),
        (int(once.sum()), "set-ups that lack a second reading of each staff", "个测站缺少标尺的第二次读数"),
        (int(unmeasured.sum()), "set-ups that lack the lengths of their sights", "个测站缺少视距"),
    )
    if not (parts := [Text(f"{en} ({count})", f"{count} {zh}") for count, en, zh in kinds if count]):
        return None
    listed, files = joined(*parts, en="; ", zh="；"), [*(run.file for run in bare), *setups["file"][once | unmeasured]]
    message = Text(
        f"Not checked in full against tables 6 and 8: {listed}.", f"未能按表 6、表 8 全面检查：{listed.zh}。"
    )
    return judged(
        "level_setup_unchecked", "noted", name_all(files), message, len(bare) + int((once | unmeasured).sum())
    )


def _measures(setups: pd.DataFrame, limits: SetupLimits) -> list[Measure]:
    """A digital level's two readings of one scale stand for the two faces (6.3.3)."""

    def size(pattern: str) -> pd.Series:
        return setups.filter(regex=f"^{pattern}$").abs().max(axis="columns")

    below_mm = np.fmax(
        *(_HALF_STADIA_MM_M * size(f"{side}_sight_m") - size(f"{side}_(black|reading)_mm") for side in ("back", "fore"))
    )
    sights, faces = "level_setup.sights", "level_setup.faces"
    return [
        Measure(sights, _TITLES["sight"], size("(back|fore)_sight_m"), limits.sight_m, "m"),
        Measure(sights, _TITLES["unequal"], size("sight_difference_m"), limits.sight_difference_m, "m"),
        Measure(sights, _TITLES["running"], size("running_difference_m"), limits.running_difference_m, "m"),
        Measure("level_setup.height", _TITLES["wire"], below_mm.clip(lower=0), 0, "mm"),
        Measure(faces, _TITLES["faces"], size("(back|fore)_faces_mm"), limits.faces_mm, "mm"),
        Measure(faces, _TITLES["rises"], size("face_differences_mm"), limits.face_differences_mm, "mm"),
    ]


def _turning(sizes_mm: pd.Series, limits: SetupLimits) -> Measure:
    return Measure("level_setup.turning", _TITLES["turning"], sizes_mm, limits.turning_point_mm or nan, "mm")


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
