"""Segment differences (段差): gravity at one station less that at its neighbour on a line."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy


def connection_error_mgal(differences_mgal: SeriesGroupBy) -> pd.Series:
    """m = √([vv] / n(n − 1)), GB/T 17944-2018 eq. 10. One difference has none (table 3, note): NaN."""
    return np.sqrt(differences_mgal.var(ddof=1) / differences_mgal.size())


def observed_differences(sheets: pd.DataFrame) -> pd.DataFrame:
    """A row for each move between stations on each line.

    `segment` numbers the pairs of stations; each keeps the direction in which it was first observed.
    A move that two lines share, as in the three-leg method, has half its `weight` in each.
    """
    before, after = sheets.iloc[:-1].reset_index(drop=True), sheets.iloc[1:].reset_index(drop=True)
    moved = (before["line"] == after["line"]) & (before["station"] != after["station"])
    before, after = before[moved].reset_index(drop=True), after[moved].reset_index(drop=True)
    rising = before["station"] < after["station"]
    pair = [
        before["station"].where(rising, after["station"]),
        after["station"].where(rising, before["station"]),
    ]
    segment = before.groupby(pair, sort=False).ngroup()
    forward = rising == rising.groupby(segment).transform("first")
    start, end = before.where(forward, after, axis="index"), after.where(forward, before, axis="index")
    return pd.DataFrame(
        {
            "segment": segment,
            "line": before["line"],
            "meter": before["meter"],
            "from_station": start["station"],
            "to_station": end["station"],
            "from_setup": start["setup"],
            "to_setup": end["setup"],
            "difference_mgal": end["corrected_mgal"] - start["corrected_mgal"],
            "moving_h": end["moving_h"] - start["moving_h"],
            "weight": 1 / before.groupby("setup")["setup"].transform("size"),
        }
    )


def mean_segments(differences: pd.DataFrame) -> pd.DataFrame:
    """Each segment's mean difference and its error (GB/T 20256-2006 7.8.1, C.15).

    A line gives one result (7.5.1 h): out and back share their drift, so they are not independent.
    `repeat_error_mgal` is the same formula over the passes of one line, for the line where it is greatest.
    """
    passes = differences.groupby(["segment", "line"])["difference_mgal"]
    results = passes.mean().groupby("segment")
    grouped = differences.groupby("segment")
    return (
        grouped[["from_station", "to_station"]]
        .first()
        .assign(
            difference_mgal=results.mean(),
            error_mgal=connection_error_mgal(results),
            repeat_error_mgal=connection_error_mgal(passes).groupby("segment").max(),
            differences=results.size(),
            meters=grouped["meter"].nunique(),
        )
    )
