"""Rests during which the meter was left reading. Only their two ends are set-ups (GB/T 17944-2018 7.2.3 d)."""

from __future__ import annotations

import pandas as pd

from gravgis.reduction.series import are_samples
from gravgis.standards.orders import LONGEST_SET_MIN, READING_SPREAD

_LONGEST_END = 0.25  # of the shortest rest


def find_rests(readings: pd.DataFrame, stay: pd.Series, rest_h: float) -> pd.DataFrame:
    """For each reading: whether its stay `is_rest`, whether it `is_resting` between the ends, or `departs` first.

    Each end lasts as long as the meter's other set-ups, so that it has had as long to settle. It stops short where the
    meter was moved to its place for the night, or back.
    """
    hours = readings["hours"].groupby(stay)
    since_h, until_h = readings["hours"] - hours.transform("first"), hours.transform("last") - readings["hours"]
    length_h = since_h + until_h
    is_rest = length_h >= rest_h - 1e-9
    usual_h = length_h.where(~is_rest).groupby(readings["meter"]).transform("median").fillna(0.0)
    end_h = usual_h.clip(LONGEST_SET_MIN / 60, _LONGEST_END * rest_h) + 1e-9
    arrives = _unmoved(readings[is_rest & (since_h <= end_h)], stay)
    leaves = _unmoved(readings[is_rest & (until_h <= end_h)][::-1], stay)
    is_leaving = pd.Series(readings.index.isin(leaves), readings.index)
    return pd.DataFrame(
        {
            "is_rest": is_rest,
            "is_resting": is_rest & ~readings.index.isin(arrives) & ~is_leaving,
            "departs": is_leaving & ~is_leaving.shift(fill_value=False),
        }
    )


def _unmoved(ends: pd.DataFrame, stay: pd.Series) -> list[int]:
    """Of each end's readings, given from the outside inwards, those before two that agree jump for good."""
    kept = []
    for _, end in ends.groupby(stay[ends.index], sort=False):
        values = end["reduced_mgal"]
        agreed = values.diff().abs().shift() <= READING_SPREAD
        away = [(later - values.shift()).abs() > 2 * READING_SPREAD for later in (values, values.shift(-1))]
        kept += end.index[~(agreed & away[0] & away[1]).cummax() | are_samples(60 * end["hours"].to_numpy())].tolist()
    return kept
