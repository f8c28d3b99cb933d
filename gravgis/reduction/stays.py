"""Stays: a meter's successive readings or set-ups on one station, however long it pauses."""

from __future__ import annotations

import pandas as pd


def stay_numbers(table: pd.DataFrame) -> pd.Series:
    """For rows in order of meter and time."""
    place = table[["meter", "station"]]
    return (place != place.shift()).any(axis="columns").cumsum()
