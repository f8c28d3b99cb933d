"""The scatter of the sets, in measures that a wild one does not sway."""

from __future__ import annotations

import pandas as pd
from scipy.special import stdtrit

from gravgis.instruments.absolute.sets import SD_IN_MEDIAN_DEVIATIONS

_WILD_SET_SD = 5
_FALSE_ALARMS = 0.02  # of sound sessions
_MEDIAN_EFFICIENCY = 0.37  # the median deviation is worth this share of a standard deviation's degrees of freedom


def about_colour(values: pd.Series, sets: pd.DataFrame) -> pd.Series:
    return values - values.groupby(sets["is_red"]).transform("median")


def scatter(values: pd.Series) -> float:
    return float(SD_IN_MEDIAN_DEVIATIONS * (values - values.median()).abs().median())


def departures_ugal(used: pd.DataFrame) -> tuple[pd.Series, float]:
    """Of each set from the others of its colour, and the most that is not wild."""
    away_ugal = about_colour(used["corrected_ugal"], used)
    return away_ugal.abs(), round(_WILD_SET_SD * max(scatter(away_ugal), used["error_ugal"].fillna(0).median()), 1)


def outlier_reach_ugal(used: pd.DataFrame) -> float:
    """Wider than the most that is not wild where few sets give the scatter: Student's t, shared among the sets."""
    away_ugal, wild_ugal = about_colour(used["corrected_ugal"], used), departures_ugal(used)[1]
    freedom = _MEDIAN_EFFICIENCY * (len(used) - used["is_red"].nunique())
    factor = float(stdtrit(max(freedom, 1), 1 - _FALSE_ALARMS / 2 / len(used)))
    return max(wild_ugal, round(factor * scatter(away_ugal), 1))
