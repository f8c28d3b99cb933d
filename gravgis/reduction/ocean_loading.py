"""The ocean loading correction, from a site's amplitudes and lags of the eleven main waves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import erfa
import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats
from gravgis.geodesy.ellipsoid import distance_km

REACH_KM = 50.0  # inland from a coast, the load may fall by half within this

_REST, _LAY_UP = pd.Timedelta(hours=3), pd.Timedelta(hours=24)
_J2000 = pd.Timestamp("2000-01-01 12:00", tz="UTC")


class Wave(NamedTuple):
    """Schwiderski's argument (IERS Conventions 2010, 7.1.2), and Doodson's factors for the Moon's node N."""

    multiples: tuple[int, int, int, int]  # of Greenwich time, and the longitudes of the Moon, the Sun and the perigee
    offset_deg: float = 0
    factor: tuple[float, ...] = (1,)  # times cos 0, cos N, cos 2N
    advance_deg: tuple[float, ...] = ()  # times sin N, sin 2N, sin 3N

    @property
    def cycles_a_day(self) -> int:
        return self.multiples[0]


WAVES = {
    "M2": Wave((2, -2, 2, 0), 0, (1.0004, -0.0373, 0.0002), (-2.14,)),
    "S2": Wave((2, 0, 0, 0)),
    "N2": Wave((2, -3, 2, 1), 0, (1.0004, -0.0373, 0.0002), (-2.14,)),
    "K2": Wave((2, 0, 2, 0), 0, (1.0241, 0.2863, 0.0083), (-17.74, 0.68, -0.04)),
    "K1": Wave((1, 0, 1, 0), 90, (1.0060, 0.1150, -0.0088), (-8.86, 0.68, -0.07)),
    "O1": Wave((1, -2, 1, 0), -90, (1.0089, 0.1871, -0.0147), (10.80, -1.34, 0.19)),
    "P1": Wave((1, 0, -1, 0), -90),
    "Q1": Wave((1, -3, 1, 1), -90, (1.0089, 0.1871, -0.0147), (10.80, -1.34, 0.19)),
    "MF": Wave((0, 2, 0, 0), 0, (1.0429, 0.4135, -0.0040), (-23.74, 2.68, -0.38)),
    "MM": Wave((0, 1, 0, -1), 0, (1.0000, -0.1300, 0.0013)),
    "SSA": Wave((0, 0, 2, 0)),
}


class LoadSite(NamedTuple):
    """For each of its waves, the amplitude in µGal and the Greenwich lag in degrees, of the upward acceleration."""

    name: str
    lon_deg: float
    lat_deg: float
    waves: dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Loading:
    """`correction_mgal` is NaN for a reading that gets none.

    `stations` have `site`, its place among `sites`; `distance_km`; `is_own`, by name; and `is_served`.
    """

    correction_mgal: Floats
    stations: pd.DataFrame
    sites: Sequence[LoadSite]


def load_correction_mgal(site: LoadSite, time_utc: pd.Series) -> Floats:
    """Σ f A cos(χ + u − lag). What pulls upward is missing from a reading, so it is added, as the Earth tide is."""
    days = ((time_utc - _J2000) / pd.Timedelta(days=1)).to_numpy()
    centuries = days / erfa.DJC
    node = erfa.faom03(centuries)
    moon = erfa.faf03(centuries) + node
    angles = np.stack([2 * np.pi * (days + 0.5), moon, moon - erfa.fad03(centuries), moon - erfa.fal03(centuries)], -1)
    correction_ugal = np.zeros(len(days))
    for name, (amplitude_ugal, lag_deg) in site.waves.items():
        wave = WAVES[name]
        factor = sum(part * np.cos(n * node) for n, part in enumerate(wave.factor))
        advance_deg = sum(part * np.sin(n * node) for n, part in enumerate(wave.advance_deg, 1))
        phase = angles @ wave.multiples + np.radians(wave.offset_deg + advance_deg - lag_deg)
        correction_ugal += factor * amplitude_ugal * np.cos(phase)
    return correction_ugal / 1000


def match_sites(stations: pd.DataFrame, sites: Sequence[LoadSite]) -> pd.DataFrame:
    """Each station, with `lon` and `lat`, takes the site of its name, or else the nearest. Both must be in reach."""
    names = stations.index.str.casefold()
    lon, lat = stations[["lon", "lat"]].to_numpy(dtype=float).T
    best, chosen, away_km = np.full(len(names), np.inf), np.zeros(len(names), int), np.full(len(names), np.nan)
    for place, site in enumerate(sites):
        km = distance_km(lon, lat, np.array(site.lon_deg), np.array(site.lat_deg))
        rank = np.where((names == site.name.casefold()) & ~(km > REACH_KM), -1, km)
        is_better = rank < best
        best[is_better], chosen[is_better], away_km[is_better] = rank[is_better], place, km[is_better]
    matches = {"site": chosen, "distance_km": away_km, "is_own": best < 0, "is_served": best <= REACH_KM}
    return pd.DataFrame(matches, stations.index)


def ocean_loading(readings: pd.DataFrame, sites: Sequence[LoadSite]) -> Loading:
    """For readings in order of meter and time. A trip is corrected whole or not at all.

    The load is nearly the same all along a line, and mostly cancels. Correcting only some of its stations would put
    the whole of it into their differences.
    """
    stations = match_sites(readings.groupby("station", sort=False)[["lon", "lat"]].median(), sites)
    matches = stations.loc[readings["station"]].set_axis(readings.index)
    is_corrected = matches["is_served"].groupby(_trip_starts(readings).cumsum()).transform("all")
    correction_mgal = np.full(len(readings), np.nan)
    for place in matches["site"][is_corrected].unique():
        own = (is_corrected & (matches["site"] == place)).to_numpy()
        correction_mgal[own] = load_correction_mgal(sites[place], readings["time_utc"][own])
    return Loading(correction_mgal, stations, sites)


def _trip_starts(readings: pd.DataFrame) -> Flags:
    """No difference is taken across a rest, so a step in the correction does no harm there."""
    pause, before = readings["time_utc"].diff(), readings[["meter", "station"]].shift(fill_value="")
    has_rested = (pause >= _REST) & (readings["station"] == before["station"])
    return np.asarray((readings["meter"] != before["meter"]) | has_rested | (pause >= _LAY_UP), dtype=bool)
