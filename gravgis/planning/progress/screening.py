"""Observed stations that disagree with their neighbours. One wrong height would make the whole field look rough."""

from __future__ import annotations

import pandas as pd

from gravgis.anomalies.field import fit_field
from gravgis.anomalies.gridding import LEAST_STATIONS_FOR_VERDICT
from gravgis.anomalies.screening import screen
from gravgis.anomalies.stations import add_anomalies
from gravgis.standards.editions import Edition
from gravgis.terrain.dem import Dem


def find_suspects(observed: pd.DataFrame, dem: Dem, edition: Edition) -> pd.DataFrame:
    """Their `station`, `suspect_kind` and `residual_mgal`, as `grid` would find them, the worst first."""
    sound, columns = observed[observed["is_sound"]].drop_duplicates(["lon", "lat"]), ["station", "residual_mgal"]
    if "gravity_mgal" not in sound or len(sound) < LEAST_STATIONS_FOR_VERDICT:
        return pd.DataFrame(columns=[*columns, "suspect_kind"])
    sound = add_anomalies(sound, edition, "series")
    screened = screen(sound, fit_field(sound, "bouguer_mgal"), dem, edition.plate_mgal_m)
    suspects = screened[screened["suspect_kind"] != ""].sort_values("standardised_residual", key=abs, ascending=False)
    return suspects[[*columns, "suspect_kind"]]


def without_wrong_heights(observed: pd.DataFrame, suspects: pd.DataFrame) -> pd.DataFrame:
    """Only those that the DEM shows to be wrong. Another suspect may be a real body, which needs its points."""
    is_wrong = observed["station"].isin(suspects["station"][suspects["suspect_kind"] == "height"])
    return observed.assign(height_m=observed["height_m"].mask(is_wrong), is_sound=observed["is_sound"] & ~is_wrong)
