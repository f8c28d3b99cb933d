"""Readings that a file itself switches off. They are in no value, but count as rejections."""

from __future__ import annotations

import pandas as pd

from gravgis.reduction.profiles import point_name

_ANOTHER_SETUP = pd.Timedelta(hours=1)  # on the same station, as after a rest
_ROUNDING_H = 1e-3
_OF_LINES = ["meter", "station", "book_line", "time_utc", "hours", "after_break", "reduced_mgal", "duration_min"]


def as_the_others(left_out: pd.DataFrame, written: pd.DataFrame, timed: pd.DataFrame) -> pd.DataFrame:
    """Each with the point name and the clock shift of its meter's nearest reading in use.

    `written` are those in use as they were read, and `timed` the same with their points and true times.
    """
    if left_out.empty:
        return left_out
    place = ["meter", "file", "row"]
    both = written.drop_duplicates(place).merge(timed.drop_duplicates(place), on=place, suffixes=("", "_now"))
    shifts = both[["meter", "time_utc"]].assign(shift=both["time_utc_now"] - both["time_utc"]).sort_values("time_utc")
    left_out = left_out.astype(shifts.dtypes[["meter", "time_utc"]]).sort_values("time_utc", kind="stable")
    near = pd.merge_asof(left_out, shifts, on="time_utc", by="meter", direction="nearest")
    stations = near["station"]
    if (both["station"] != both["station_now"]).any():
        points = pd.Series(list(map(point_name, near["meter_line"], stations)), near.index)
        stations = stations.where(stations.isin(timed["station"]), points)
    return near.assign(station=stations, time_utc=near["time_utc"] + near["shift"].fillna(pd.Timedelta(0)))


def with_left_out(setups: pd.DataFrame, left_out: pd.DataFrame) -> pd.DataFrame:
    """The set-ups that the crew made, good for counting differences and for nothing else."""
    extra = left_out.rename(columns={"line": "book_line"}).assign(hours=0.0, reduced_mgal=0.0, duration_min=0.0)
    made = pd.concat([setups[_OF_LINES].assign(is_kept=True), extra[_OF_LINES].assign(is_kept=False)])
    made = made.sort_values(["meter", "time_utc"], kind="stable", ignore_index=True)
    identity = made[["meter", "station", "book_line"]]
    is_new = (identity != identity.shift()).any(axis="columns") | (made["time_utc"].diff() >= _ANOTHER_SETUP)
    made = made[made["is_kept"] | is_new].reset_index(drop=True)
    return made.assign(setup=made.index + 1, hours=(made["time_utc"] - made["time_utc"].min()) / pd.Timedelta(hours=1))


def rejected_counts(everything: pd.DataFrame, kept: pd.DataFrame) -> pd.Series:
    """Both have a row for each difference, with its line's `start_utc` and `duration_h`, under its segment's name.

    A segment that was begun afresh, after all that is left out had ended, has no rejections (GB/T 17944-2018 6.4.9 b).
    """
    first_kept, counts = kept["start_utc"].groupby(level=0).min(), kept.groupby(level=0).size()
    everything = everything[everything.index.isin(counts.index)]
    earlier_h = (first_kept[everything.index].array - everything["start_utc"].array) / pd.Timedelta(hours=1)
    is_current = (everything["duration_h"] > earlier_h + _ROUNDING_H).groupby(level=0)
    rejected = (is_current.size() - counts).where(is_current.sum().reindex(counts.index) > counts, 0)
    return rejected.reindex(counts.index).astype(int)
