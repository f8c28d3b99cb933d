"""The corrections of GB/T 20256-2006 eq. 1, and ocean loading."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.text import Text
from gravgis.reduction.corrections import GREATEST_WEATHER_HPA, pressure_correction_mgal
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards.orders import PRESSURE_ADMITTANCE_MGAL_HPA

MODELLED = ["tide_ugal", "ocean_load_ugal", "pressure_ugal", "pole_ugal"]
CORRECTIONS = [*MODELLED, "light_speed_ugal"]
TITLES = {
    "tide_ugal": Text("tide", "固体潮"),
    "ocean_load_ugal": Text("ocean load", "海潮负荷"),
    "pressure_ugal": Text("pressure", "气压"),
    "pole_ugal": Text("polar motion", "极移"),
    "transfer_ugal": Text("transfer", "高度归算"),
}
GREATEST_UGAL = {
    "tide_ugal": 250.0,  # the Moon and the Sun overhead, both at their nearest, give about 220
    "ocean_load_ugal": 100.0,  # with room for the water's own pull on a cliff
    "pressure_ugal": 1000 * PRESSURE_ADMITTANCE_MGAL_HPA * GREATEST_WEATHER_HPA,
    "pole_ugal": 20.0,  # a pole that is 1″ away, which it has never been
    "transfer_ugal": 1100.0,  # 1.3 m at the steepest gradient that is accepted
}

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


def is_impossible(corrections_ugal: pd.DataFrame) -> pd.DataFrame:
    return corrections_ugal.abs() > [GREATEST_UGAL[name] for name in corrections_ugal.columns]


def modelled_corrections(
    time_utc: pd.Series, site: Site, pressure_hpa: pd.Series, pole_arcsec: tuple[Floats, Floats], load_ugal: Floats
) -> pd.DataFrame:
    """Each of `MODELLED`. It is NaN where its input is."""
    corrections = {
        "tide_ugal": site_tide_ugal(site, time_utc),
        "ocean_load_ugal": load_ugal,
        "pressure_ugal": 1000 * pressure_correction_mgal(pressure_hpa.to_numpy(), np.array(site.height_m)),
        "pole_ugal": pole_correction_ugal(site, *pole_arcsec),
    }
    return pd.DataFrame(corrections, time_utc.index)
