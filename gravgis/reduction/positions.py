"""Stations' positions from the field data, where the station list has none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.reduction.stays import stay_numbers
from gravgis.standards.verdicts import judged

_SAME_PLACE_KM = 0.5


@dataclass(frozen=True, eq=False)
class Located:
    """`astray` are the visits that the field data put far from their station, the furthest first."""

    sites: pd.DataFrame
    astray: pd.DataFrame


def locate_stations(listed: pd.DataFrame, readings: pd.DataFrame) -> Located:
    """The list, by station, with the gaps filled from the median of the positions in the field data."""
    visit = stay_numbers(readings)
    placed = readings[readings["lon"].notna() & ~readings["rough_position"]]
    if placed.empty:
        return Located(listed, pd.DataFrame())
    visits = placed.groupby(visit).agg({"station": "first", "file": "first", "lon": "median", "lat": "median"})
    in_files = visits.groupby("station")[["lon", "lat"]].median()
    sites = listed.reindex(listed.index.union(in_files.index))
    sites[["lon", "lat"]] = sites[["lon", "lat"]].fillna(in_files)

    usual = sites.loc[visits["station"], ["lon", "lat"]].to_numpy()
    visits["away_km"] = distance_km(visits["lon"].to_numpy(), visits["lat"].to_numpy(), usual[:, 0], usual[:, 1])
    return Located(sites, visits[visits["away_km"] > _SAME_PLACE_KM].sort_values("away_km", ascending=False))


def check_positions(located: Located) -> Iterator[Finding]:
    if len(astray := located.astray):
        entries = name_some(
            (
                f"{v.station} ({Path(v.file).name}: {v.lat:.6f}, {v.lon:.6f}; {v.away_km:.1f} km)"
                for v in astray.itertuples()
            ),
            4,
        )
        message = Text(
            f"The field data put a station far from its usual latitude and longitude: {entries}. The usual position "
            "was used. Check for a mistyped coordinate, or a wrong station id.",
            f"外业数据中的点位远离该点通常的纬度和经度：{entries}。已采用通常位置，请检查坐标是否输错或点号有误。",
        )
        subject, worst = name_some(astray["station"]), astray["away_km"].iloc[0]
        yield judged("position_mismatch", "noted", subject, message, worst, _SAME_PLACE_KM, "km")


def with_tide_positions(readings: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """The readings at their stations. One without a position takes the file's, or else that of the station before.

    Fifty kilometres change the tide by 2 µGal at most.
    """
    places = sites.reindex(readings["station"])[["lon", "lat"]].set_axis(readings.index).astype(float)
    places = (
        places.fillna(readings[["lon", "lat"]]).groupby(readings["meter"]).ffill().groupby(readings["meter"]).bfill()
    )
    return readings.assign(lon=places["lon"], lat=places["lat"])
