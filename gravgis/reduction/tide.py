"""The Earth tide correction (GB/T 20256-2006 C.1-C.4; GB/T 17944-2018 eq. 5).

It has the sign of GB/T 20256 and the solar distance and zenith angle of GB/T 17944-2000: each
standard misprints what another has right (docs/departures.md). The result is zero-tide gravity.
"""

from __future__ import annotations

import warnings

import erfa
import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats

_TIDAL_FACTOR = 1.16
_MOON_MEAN_DISTANCE_AU = 384_400e3 / erfa.DAU
_NODES_A_DAY = 48  # interpolating between them costs under 0.003 µGal
_UNIX_EPOCH_JD = 2_440_587.5


def tide_correction_mgal(lon_deg: Floats, lat_deg: Floats, time_utc: pd.Series) -> Floats:
    """1.16 U + fc, to be added to a reading. It is positive with the Moon overhead."""
    return shifted_tides_mgal(lon_deg, lat_deg, time_utc, np.zeros(1))[:, 0]


def shifted_tides_mgal(lon_deg: Floats, lat_deg: Floats, time_utc: pd.Series, shifts_h: Floats) -> Floats:
    """The correction with a row for each reading, and a column for each shift of its time."""
    days = ((time_utc - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy()[:, None] + shifts_h / 24
    lon, lat = np.radians(lon_deg)[:, None] + erfa.era00(_UNIX_EPOCH_JD, days), np.radians(lat_deg)[:, None]
    geocentric = np.arctan(0.993306 * np.tan(lat))
    up = np.stack(
        np.broadcast_arrays(np.cos(geocentric) * np.cos(lon), np.cos(geocentric) * np.sin(lon), np.sin(geocentric)), -1
    )
    moon_au, sun_au = _moon_and_sun_au(days)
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


def _moon_and_sun_au(days: Floats) -> tuple[Floats, Floats]:
    """Geocentric positions before the Earth's rotation. UT1 is taken as UTC, which costs under 0.02 µGal."""
    before, fraction = np.divmod(days * _NODES_A_DAY, 1)
    nodes = np.union1d(before, before + 1)
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):  # years past the leap table
        terrestrial = erfa.taitt(*erfa.utctai(_UNIX_EPOCH_JD, nodes / _NODES_A_DAY))
        bodies = (erfa.moon98(*terrestrial)["p"], -erfa.epv00(*terrestrial)[0]["p"])
    place, to_equator = np.searchsorted(nodes, before), erfa.c2i00b(*terrestrial)
    moon, sun = (
        at_nodes[place] + fraction[..., None] * (at_nodes[place + 1] - at_nodes[place])
        for at_nodes in (erfa.rxp(to_equator, body) for body in bodies)
    )
    return moon, sun
