"""Set-ups: the consecutive readings of one meter on one station."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.reduction.corrections import TERMS


def form_setups(readings: pd.DataFrame, rest_h: float) -> pd.DataFrame:
    """The mean of each set-up, from reduced readings in order of meter and time.

    A pause of `rest_h` or a break in the book starts a new set-up on the same station: the two
    then frame a rest. `hours` counts from the survey's first reading.
    """
    start = readings["time_utc"].min()
    readings = readings.assign(hours=(readings["time_utc"] - start) / pd.Timedelta(hours=1))
    identity = readings[["meter", "station", "line"]]
    begins = (
        (identity != identity.shift()).any(axis="columns")
        | (readings["time_utc"].diff() >= pd.Timedelta(hours=rest_h))
        | readings["after_break"]
    )
    grouped = readings.groupby(begins.cumsum().to_numpy())
    setups = grouped[["meter", "station", "line", "after_break", "file", "row"]].first()
    setups = setups.rename(columns={"line": "book_line"})
    means = grouped[["hours", "reading", "instrument_height_m", *TERMS, "reduced_mgal"]].mean()
    setups = setups.join(means).assign(
        time_utc=(start + pd.to_timedelta(means["hours"], unit="h")).dt.round("s"),
        readings=grouped.size(),
        duration_min=60 * (grouped["hours"].max() - grouped["hours"].min()),
        spread_mgal=grouped["scaled_mgal"].max() - grouped["scaled_mgal"].min(),
    )
    setups.insert(0, "setup", np.arange(1, len(setups) + 1))
    return setups.reset_index(drop=True)
