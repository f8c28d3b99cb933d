"""The Earth tide correction (GB/T 20256-2006 C.1-C.4; GB/T 17944-2018 eq. 5).

It has the sign of GB/T 20256 and the solar distance and zenith angle of GB/T 17944-2000: each
standard misprints what another has right (docs/departures.md). The result is zero-tide gravity.
"""

from __future__ import annotations

import warnings

import erfa
import numpy as np
import pandas as pd

from gravgis.arrays import Floats

_TIDAL_FACTOR = 1.16
_MOON_MEAN_DISTANCE_AU = 384_400e3 / erfa.DAU
_UNIX_EPOCH_JD = 2_440_587.5


def tide_correction_mgal(lon_deg: Floats, lat_deg: Floats, time_utc: pd.Series) -> Floats:
    """1.16 U + fc, to be added to a reading. It is positive with the Moon overhead."""
    lon, lat = np.radians(lon_deg), np.radians(lat_deg)
    geocentric = np.arctan(0.993306 * np.tan(lat))
    up = np.stack([np.cos(geocentric) * np.cos(lon), np.cos(geocentric) * np.sin(lon), np.sin(geocentric)], -1)
    moon_au, sun_au = _moon_and_sun_au(time_utc)
    moon_distance, sun_distance = np.linalg.norm(moon_au, axis=-1), np.linalg.norm(sun_au, axis=-1)
    cos_moon = (up * moon_au).sum(axis=-1) / moon_distance
    cos_sun = (up * sun_au).sum(axis=-1) / sun_distance
    nearness = _MOON_MEAN_DISTANCE_AU / moon_distance
    radius = 0.998327 + 0.00167 * np.cos(2 * lat)
    rigid_ugal = (
        165.17 * radius * nearness**3 * (cos_moon**2 - 1 / 3)
        + 1.37 * radius**2 * nearness**4 * cos_moon * (5 * cos_moon**2 - 3)
        + 76.08 * radius / sun_distance**3 * (cos_sun**2 - 1 / 3)
    )
    permanent_ugal = -4.83 + 15.73 * np.sin(geocentric) ** 2 - 1.59 * np.sin(geocentric) ** 4
    correction: Floats = (_TIDAL_FACTOR * rigid_ugal + permanent_ugal) / 1000
    return correction


def _moon_and_sun_au(time_utc: pd.Series) -> tuple[Floats, Floats]:
    """Geocentric positions in the Earth-fixed frame. UT1 is taken as UTC, which costs under 0.02 µGal."""
    days = ((time_utc - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy()
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):  # years past the leap table
        terrestrial = erfa.taitt(*erfa.utctai(_UNIX_EPOCH_JD, days))
        sun = -erfa.epv00(*terrestrial)[0]["p"]
    to_earth = erfa.c2t00b(*terrestrial, _UNIX_EPOCH_JD, days, 0.0, 0.0)
    return erfa.rxp(to_earth, erfa.moon98(*terrestrial)["p"]), erfa.rxp(to_earth, sun)
