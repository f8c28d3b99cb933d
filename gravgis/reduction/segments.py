"""Segment differences (段差): gravity at one station less that at its neighbour on a line."""

from __future__ import annotations

from itertools import groupby

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy


def connection_error_mgal(differences_mgal: SeriesGroupBy) -> pd.Series:
    """m = √([vv] / n(n − 1)), GB/T 17944-2018 eq. 2 and 10. One difference has none (table 3, note): NaN."""
    return np.sqrt(differences_mgal.var(ddof=1) / differences_mgal.size())


def observed_differences(sheets: pd.DataFrame) -> pd.DataFrame:
    """A row for each move between stations on each line.

    `segment` numbers the pairs of stations; each keeps the direction in which it was first observed,
    and `direction` is −1 for a move against it.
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
            "direction": np.where(forward, 1, -1),
            "moving_h": end["moving_h"] - start["moving_h"],
            "weight": 1 / before.groupby("setup")["setup"].transform("size"),
        }
    )


def line_results(differences: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """A line gives one result for a segment (GB/T 20256-2006 7.5.1 h), as out and back share their drift.

    `repeat_error_mgal` is eq. 10 over those passes.
    """
    passes = differences.groupby(["segment", "line"], sort=False)
    results = (
        passes[["meter", "from_station", "to_station"]]
        .first()
        .assign(
            difference_mgal=passes["difference_mgal"].mean(),
            repeat_error_mgal=connection_error_mgal(passes["difference_mgal"]),
        )
    )
    return results.reset_index().join(lines.set_index("line")[["start_utc", "duration_h"]], on="line")


def mean_segments(results: pd.DataFrame) -> pd.DataFrame:
    """Each segment's mean difference and its error (GB/T 20256-2006 7.8.1, C.15)."""
    grouped = results.groupby("segment")
    return (
        grouped[["from_station", "to_station"]]
        .first()
        .assign(
            difference_mgal=grouped["difference_mgal"].mean(),
            error_mgal=connection_error_mgal(grouped["difference_mgal"]),
            repeat_error_mgal=grouped["repeat_error_mgal"].max(),
            differences=grouped.size(),
            meters=grouped["meter"].nunique(),
        )
    )


def one_way_lines(sheets: pd.DataFrame) -> pd.Series:
    """By line: whether it fails to come back by the stations of its way out (GB/T 17944-2018 3.8)."""
    paths = {line: [name for name, _ in groupby(own)] for line, own in sheets.groupby("line", sort=False)["station"]}
    return pd.Series({line: path != path[::-1] for line, path in paths.items()}, dtype=bool)
