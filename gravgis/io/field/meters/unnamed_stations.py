"""Names for the stations of CG-5 rows that give only a latitude and longitude."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.standards.verdicts import judged

_GPS_SCATTER_M = 30.0  # between two fixes of the meter's own receiver
_STRAY_FIX_M = 100.0
_LEAST_REACH_M = 2.0  # names by position tell no finer
_SHORTEST_MOVE_S = 120.0
_STEP_MGAL = 0.1


def with_station_names(readings: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """All files at once, so that a place has one name in all of them."""
    rows = readings[readings["station"] == ""].sort_values(["meter", "time_utc"], kind="stable")
    if rows.empty:
        return readings
    setup = _setup_numbers(rows)
    setups = rows.groupby(setup).agg(
        {
            "meter": "first",
            "meter_line": "first",
            "time_utc": "first",
            "lon": "median",
            "lat": "median",
            "reading": "median",
        }
    )
    # Where stations stand closer together than fixes scatter, nearness must be judged more strictly.
    moves_m = _steps_m(setups)[setups["meter"] == setups["meter"].shift()]
    reach_m = float(
        np.clip(np.nan_to_num(moves_m[moves_m > 0].median() / 2, nan=np.inf), _LEAST_REACH_M, _GPS_SCATTER_M)
    )
    setups["place"] = _places(setups, reach_m)
    if _lines_tell_places_apart(setups):
        names, lines = rows["meter_line"], readings["meter_line"].mask(readings["station"] == "", "")
        how = Text("after their Line numbers", "按 Line 编号命名")
    else:
        _refuse_without_positions(setups, rows, setup)
        names, lines = setup.map(setups["place"]), readings["meter_line"]
        how = Text(
            f"after their positions, with set-ups within {reach_m:.0f} m taken as one station",
            f"按坐标命名，相距 {reach_m:.0f} m 以内的视为同一测点",
        )
    files, count = name_some(Path(file).name for file in rows["file"]), names.nunique()
    message = Text(
        f"No Note names the stations in {files}. They were named {how}: {name_some(names, 4)}; {count} in all.",
        f"{files} 中没有注明点号的 Note，测点已{how.zh}：{name_some(names, 4)}，共 {count} 个。",
    )
    findings.append(judged("stations_assumed", "noted", files, message, count))
    return readings.assign(station=names.reindex(readings.index).fillna(readings["station"]), meter_line=lines)


def _apart_m(here: pd.DataFrame, there: pd.DataFrame) -> pd.Series:
    ends = (table[name].to_numpy(dtype=float) for table in (here, there) for name in ("lon", "lat"))
    return pd.Series(1000 * distance_km(*ends), here.index)


def _steps_m(table: pd.DataFrame) -> pd.Series:
    return _apart_m(table, table[["lon", "lat"]].shift())


def _setup_numbers(rows: pd.DataFrame) -> pd.Series:
    labels, moved_m = rows[["meter", "meter_line"]], _steps_m(rows)
    paused = rows["time_utc"].diff().dt.total_seconds() - rows["duration_s"] > _SHORTEST_MOVE_S
    stepped = (rows["reading"] + rows["meter_tide_mgal"]).diff().abs() > _STEP_MGAL
    moved = (moved_m > _GPS_SCATTER_M) | (paused & ((moved_m > 0) | stepped))
    return ((labels != labels.shift()).any(axis="columns") | moved).cumsum()


def _places(setups: pd.DataFrame, reach_m: float) -> pd.Series:
    """Each set-up joins the nearest place within reach. A place is named for where it was first read."""
    lons, lats = np.empty((2, len(setups)))
    names: list[str] = []
    places = {}
    for setup in setups.dropna(subset="lon").sort_values("time_utc", kind="stable").itertuples():
        away_m = 1000 * distance_km(lons[: len(names)], lats[: len(names)], setup.lon, setup.lat)
        if names and away_m.min() <= reach_m:
            places[setup.Index] = names[away_m.argmin()]
            continue
        lons[len(names)], lats[len(names)] = setup.lon, setup.lat
        names.append(f"{'NS'[setup.lat < 0]}{abs(setup.lat):.5f}{'EW'[setup.lon < 0]}{abs(setup.lon):.5f}")
        places[setup.Index] = names[-1]
    return pd.Series(places, index=setups.index, dtype=object)


def _lines_tell_places_apart(setups: pd.DataFrame) -> bool:
    """Each Line is one place, and each place one Line, unless the position was never renewed."""
    lines, places = setups["meter_line"], setups["place"]
    if lines.nunique() < 2 or (lines == "").any():
        return False
    labels = setups[["meter", "meter_line"]]
    moves_on = (labels == labels.shift()).all(axis="columns") & (places != places.shift()) & places.notna()
    is_far = _apart_m(setups, setups.groupby(lines)[["lon", "lat"]].transform("median")) > _STRAY_FIX_M
    is_shared = places.nunique() > 1 and (lines.groupby(places).nunique() > 1).any() and not _is_stale(setups).any()
    return not (moves_on.any() or is_far.any() or is_shared)


def _is_stale(setups: pd.DataFrame) -> pd.Series:
    """The very position of the set-up before, with other gravity."""
    soon = (setups["meter"] == setups["meter"].shift()) & (setups["time_utc"].diff() < pd.Timedelta(hours=1))
    return soon & (_steps_m(setups) == 0) & (setups["reading"].diff().abs() > _STEP_MGAL)


def _refuse_without_positions(setups: pd.DataFrame, rows: pd.DataFrame, setup: pd.Series) -> None:
    unknown = setups["place"].isna() | _is_stale(setups)
    if unknown.any():
        first = rows[setup == unknown.idxmax()].iloc[0]
        cause = Text(
            "no Note names the station of this CG-5 row, and neither its Line nor its position tells it from the "
            "others. Put a line such as '/ Note: P12' above each station's rows.",
            "该 CG-5 数据行没有注明点号的 Note，其 Line 和坐标也不足以区分测点。"
            "请在各测点的数据前加一行，如“/ Note: P12”。",
        )
        raise InputError(cause, file=first["file"], row=int(first["row"]))
