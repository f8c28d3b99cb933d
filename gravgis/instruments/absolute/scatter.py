"""The scatter of the sets, in measures that a wild one does not sway."""

from __future__ import annotations

import pandas as pd

from gravgis.instruments.absolute.sets import SD_IN_MEDIAN_DEVIATIONS

_WILD_SET_SD = 5


def about_colour(values: pd.Series, sets: pd.DataFrame) -> pd.Series:
    return values - values.groupby(sets["is_red"]).transform("median")


def scatter(values: pd.Series) -> float:
    return float(SD_IN_MEDIAN_DEVIATIONS * (values - values.median()).abs().median())


def departures_ugal(used: pd.DataFrame) -> tuple[pd.Series, float]:
    """Of each set from the others of its colour, and the most that is not wild."""
    away_ugal = about_colour(used["corrected_ugal"], used)
    return away_ugal.abs(), round(_WILD_SET_SD * max(scatter(away_ugal), used["error_ugal"].fillna(0).median()), 1)
