"""The corrections of GB/T 20256-2006 eq. 1, and ocean loading."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.reduction.corrections import GREATEST_WEATHER_HPA, normal_pressure_hpa, pressure_correction_mgal
from gravgis.reduction.tide import tide_correction_mgal

MODELLED = ["tide_ugal", "ocean_load_ugal", "pressure_ugal", "pole_ugal"]
CORRECTIONS = [*MODELLED, "light_speed_ugal"]

_POLE_UGAL = 1.164e8 * 7_292_115e-11**2 * 6_378_136


class Site(NamedTuple):
    lon_deg: float
    lat_deg: float
    height_m: float


def pole_correction_ugal(site: Site, x_arcsec: Floats, y_arcsec: Floats) -> Floats:
    """GB/T 20256-2006 C.7."""
    lon, x, y = np.radians(site.lon_deg), np.radians(x_arcsec / 3600), np.radians(y_arcsec / 3600)
    return np.asarray(-_POLE_UGAL * np.sin(np.radians(2 * site.lat_deg)) * (x * np.cos(lon) - y * np.sin(lon)))


def site_tide_ugal(site: Site, time_utc: pd.Series) -> Floats:
    count = len(time_utc)
    return 1000 * tide_correction_mgal(np.full(count, site.lon_deg), np.full(count, site.lat_deg), time_utc)


def modelled_corrections(
    observed: pd.DataFrame, site: Site, pole_arcsec: tuple[Floats, Floats], load_ugal: Floats
) -> pd.DataFrame:
    """Each of `MODELLED`, for rows with `time_utc` and `pressure_hpa`. It is NaN where its input is."""
    pressure_hpa = observed["pressure_hpa"].to_numpy()
    if (np.abs(pressure_hpa - normal_pressure_hpa(np.array(site.height_m))) > GREATEST_WEATHER_HPA).any():
        raise InputError(
            Text("the pressures do not fit this height. Check both.", "气压与该高程不符，请核对二者。"), file="`height`"
        )
    corrections = {
        "tide_ugal": site_tide_ugal(site, observed["time_utc"]),
        "ocean_load_ugal": load_ugal,
        "pressure_ugal": 1000 * pressure_correction_mgal(pressure_hpa, np.array(site.height_m)),
        "pole_ugal": pole_correction_ugal(site, *pole_arcsec),
    }
    return pd.DataFrame(corrections, observed.index)
