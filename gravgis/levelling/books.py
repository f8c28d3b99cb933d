"""A field book's set-ups, reduced and summed to runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.levelling.runs import Run

USUAL_CONSTANTS_MM = (4687.0, 4787.0)

_READINGS = [f"{side}_{what}" for side in ("back", "fore") for what in ("black_mm", "red_mm", "sight_m")]


@dataclass(frozen=True, eq=False)
class Book:
    """A set-up's `run` is its place in `runs`."""

    setups: pd.DataFrame
    runs: list[Run]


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
