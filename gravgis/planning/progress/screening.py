"""Observed stations that disagree with their neighbours. One wrong height would make the whole field look rough."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from gravgis.anomalies.screening import screen
from gravgis.planning.forecast import Seen, fit_seen
from gravgis.standards.editions import Edition
from gravgis.terrain.dem import Dem

_COLUMNS = ["station", "residual_mgal", "suspect_kind"]


class Screened(NamedTuple):
    suspects: pd.DataFrame  # as `grid` would find them, the worst first
    trusted: pd.DataFrame  # all the stations, less the heights that are wrong
    seen: Seen  # from those that are still sound


def screen_observed(observed: pd.DataFrame, dem: Dem, edition: Edition) -> Screened:
    """Only a height that the DEM shows to be wrong goes. Another suspect may be a real body, which needs its points."""
    seen = fit_seen(observed[observed["is_sound"]], edition)
    suspects = _suspects(seen, dem, edition)
    is_wrong = observed["station"].isin(suspects["station"][suspects["suspect_kind"] == "height"])
    if not is_wrong.any():
        return Screened(suspects, observed, seen)
    trusted = observed.assign(height_m=observed["height_m"].mask(is_wrong), is_sound=observed["is_sound"] & ~is_wrong)
    return Screened(suspects, trusted, fit_seen(trusted[trusted["is_sound"]], edition))


def _suspects(seen: Seen, dem: Dem, edition: Edition) -> pd.DataFrame:
    if seen.field is None:
        return pd.DataFrame(columns=_COLUMNS)
    screened = screen(seen.stations, seen.field, dem, edition.plate_mgal_m)
    suspects = screened[screened["suspect_kind"] != ""]
    return suspects.sort_values("standardised_residual", key=abs, ascending=False)[_COLUMNS]
