"""Station tables, for each of their uses."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.core.doubt import with_inherited_doubt
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_some
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.geodesy.points import km_from_first_entry, with_points
from gravgis.io.places.doubts import DOUBT_COLUMNS, check_source, with_stated_doubt
from gravgis.io.places.dzj import is_dzj, load_dzj
from gravgis.io.places.heights import check_kind_of_height, normal_heights_m
from gravgis.io.places.marks import read_heights
from gravgis.io.places.positions import POSITION_COLUMNS, read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.standards.verdicts import judged

_TEXTS = (c.NAME, c.ORDER)
_NUMBERS = (c.ELLIPSOIDAL_HEIGHT, c.GRAVITY, c.GRAVITY_SD, c.GRADIENT, c.HEIGHT_SD, c.POSITION_SD)
COLUMNS = (c.STATION, *POSITION_COLUMNS, c.HEIGHT, c.TIED_TO_CONTROL, *DOUBT_COLUMNS, *_TEXTS, *_NUMBERS)

# Lists repeat a station with coordinates cut to 0.01°, which moves it by up to 1.5 km.
_SAME_STATION_KM = 1.5
_LIKELY_CHANGE_M = 20  # of a height from a map or a handheld receiver
_POSITION_TOLERANCE_KM, _HEIGHT_TOLERANCE_M = 0.15, 1.0


def read_points(source: Source, intake: Intake) -> gpd.GeoDataFrame:
    """Places, in the order given. Each needs a position; heights may be missing."""
    return _points(open_stations(source, intake))


def read_existing(source: Source, intake: Intake) -> gpd.GeoDataFrame:
    """The stations that a plan may count on."""
    points = _points(table := open_stations(source, intake))
    is_doubtful = with_stated_doubt(points, table)["is_doubtful"]
    if is_doubtful.any():
        names = points["station"][is_doubtful]
        message = Text(
            f"Marked as doubtful, so the plan does not count on them: {name_some(names)}.",
            f"以下已有点标记为存疑，设计时未予计入：{name_some(names)}。",
        )
        intake.findings.append(judged("station_left_out", "noted", name_some(names), message, len(names)))
    return points[~is_doubtful].reset_index(drop=True)


def _points(table: Table) -> gpd.GeoDataFrame:
    points = station_frame(table, positions_required=True)
    check_kind_of_height(table, points["height_m"].to_numpy(), required=False)
    return points


def read_edited_points(source: Source, intake: Intake) -> gpd.GeoDataFrame:
    """A plan's points as a GIS leaves them: perhaps none at all, and new ones without an id."""
    table = Table.open(source, COLUMNS, intake, layers=("points",))
    return station_frame(table, positions_required=True, ids=table.ids(c.STATION))


def read_gravity_stations(source: Source, intake: Intake, heights: Source | None = None) -> gpd.GeoDataFrame:
    """Stations with a position, a normal height and absolute gravity. `heights` win over their own."""
    table = open_stations(source, intake, c.IS_CONTROL)
    table.require(c.GRAVITY, *[c.HEIGHT] * (c.ELLIPSOIDAL_HEIGHT not in table and heights is None))
    # A network's result may hold stations that it could not tie or place; it has said so already.
    from_network = c.TIED_TO_CONTROL in table
    stations = with_stated_doubt(station_frame(table, positions_required=not from_network), table)
    check_source(source, table, _doubt_by_station(stations))
    if c.IS_CONTROL in table:
        stations["is_control"] = table.flags(c.IS_CONTROL, default=False)
    if heights is not None:
        stations = with_levelled_heights(stations, heights, intake)
    check_kind_of_height(table, stations["height_m"].to_numpy(), required=True)
    usable = table.flags(c.TIED_TO_CONTROL, default=True)
    usable |= not usable.any()
    table.refuse_gaps(stations["gravity_mgal"].isna().to_numpy(), c.GRAVITY)
    _refuse_relative(table, stations["gravity_mgal"].where(usable))
    if from_network:
        usable &= stations[["lon", "height_m"]].notna().all(axis="columns").to_numpy()
    if not from_network or not usable.any():
        table.refuse_gaps(stations["height_m"].isna().to_numpy() | ~usable, c.HEIGHT)
    if not usable.all():
        names = name_some(stations["station"][~usable])
        message = Text(
            f"Left out, for want of a position, a height or a tie to a control station: {names}.",
            f"以下测点缺少坐标、高程或未与控制点联测，已略去：{names}。",
        )
        intake.findings.append(judged("station_left_out", "noted", names, message, int((~usable).sum())))
    return _without_repeats(stations if usable.all() else stations[usable], intake.findings).reset_index(drop=True)


def with_levelled_heights(stations: gpd.GeoDataFrame, heights: Source, intake: Intake) -> gpd.GeoDataFrame:
    marks, findings = read_heights(heights, stations["station"], intake), intake.findings
    given = marks.reindex(stations["station"]).set_axis(stations.index)
    is_given, change_m = given["height_m"].notna(), (given["height_m"] - stations["height_m"]).abs()
    lead = Text(
        f"{is_given.sum()} of {len(stations)} stations take their height from `heights`.",
        f"{len(stations)} 个测点中有 {is_given.sum()} 个采用 `heights` 的高程。",
    )
    others, far = name_some(stations["station"][~is_given]), name_some(stations["station"][change_m > _LIKELY_CHANGE_M])
    kept = Text(f"These keep their own: {others}.", f"以下测点仍用原高程：{others}。") if others else ""
    moved = (
        Text(
            f"These change by over {_LIKELY_CHANGE_M} m, so check their ids: {far}.",
            f"以下测点的高程变化超过 {_LIKELY_CHANGE_M} m，请核对点号：{far}。",
        )
        if far
        else ""
    )
    findings.append(
        judged(
            "heights_replaced",
            "noted" if others or far else "met",
            far or others or "all",
            joined(lead, kept, moved),
        )
    )
    sd_m = given["height_sd_m"].where(is_given, stations.get("height_sd_m", float("nan")))
    levelled = stations.assign(height_m=given["height_m"].fillna(stations["height_m"]), height_sd_m=sd_m)
    return with_inherited_doubt(levelled, Text("height: ", "高程："), given["doubt"].where(is_given, ""))


def _doubt_by_station(stations: pd.DataFrame) -> pd.Series:
    doubtful = stations[stations["is_doubtful"]]
    return doubtful["doubt"].set_axis(doubtful["station"])


def read_station_list(source: Source, in_use: Collection[str], intake: Intake) -> gpd.GeoDataFrame:
    """The stations of a network, once each. Entries for other stations are not judged."""
    table = open_stations(source, intake)
    stations = station_frame(table, positions_required=False)
    # A doubt on a listed height still holds. One on an earlier value of gravity does not.
    if c.IS_DOUBTFUL in table and c.GRAVITY not in table:
        stations = with_stated_doubt(stations, table)
    if c.HEIGHT in table and table.is_vague(c.HEIGHT):
        check_kind_of_height(table, np.zeros(len(table)), required=False)
    stations = stations[stations["station"].isin(in_use)]
    placed = stations[stations["lon"].notna()]
    apart_km, first_m = km_from_first_entry(placed), placed.groupby("station")["height_m"].transform("first")
    if (apart_km > _SAME_STATION_KM).any():
        record = int(placed.index[apart_km.argmax()])
        name, far = placed["station"][record], f"{apart_km.max():.1f} km"
        cause = Text(
            f"station {name} is listed earlier at a place {far} away. Correct one of the two.",
            f"测点 {name} 在前文的位置与此处相距 {far}，请改正其中之一。",
        )
        raise table.error(cause, record)
    unequal = (apart_km > _POSITION_TOLERANCE_KM) | ((placed["height_m"] - first_m).abs() > _HEIGHT_TOLERANCE_M)
    if unequal.any():
        names = name_some(placed["station"][unequal])
        message = Text(
            f"Listed more than once with different heights or positions: {names}. The first entry was "
            "used. Gravity is not affected, but an anomaly moves by 0.3 mGal for each metre of height.",
            f"以下测点重复列出且高程或位置不一致：{names}。已采用第一条记录。重力值不受影响，"
            "但高程每差 1 m，重力异常相差 0.3 mGal。",
        )
        intake.findings.append(judged("station_listed_twice", "noted", names, message))
    placed_first = stations.sort_values("lon", key=pd.isna, kind="stable")
    return placed_first.drop_duplicates("station").reset_index(drop=True)


def open_stations(source: Source, intake: Intake, *more: c.Column) -> Table:
    columns = (*COLUMNS, *more)
    if not isinstance(source, pd.DataFrame) and is_dzj(Path(source)):
        table = Table(load_dzj(Path(source)), columns, intake.of_file(source))
    else:
        table = Table.open(source, columns, intake, layers=("stations", "points", "benchmarks"))
    table.require_rows()
    return table


def station_frame(table: Table, positions_required: bool, ids: list[str] | None = None) -> gpd.GeoDataFrame:
    lon, lat = read_positions(table, positions_required)
    frame = pd.DataFrame(
        {
            "station": pd.array(_station_ids(table) if ids is None else ids, dtype=str),
            "lon": lon,
            "lat": lat,
            "height_m": normal_heights_m(table, lon, lat),
        }
        | {column.name: table.texts(column) for column in _TEXTS if column in table}
        | {column.name: table.numbers(column) for column in _NUMBERS if column in table}
    )
    return with_points(pd.concat([frame, table.other_columns(frame.columns)], axis="columns"))


def _station_ids(table: Table) -> list[str]:
    if c.STATION in table:
        return table.ids(c.STATION, required=True)
    names = table.ids(c.NAME)
    if all(names) and len(set(names)) == len(names):
        return names
    return list(map(str, range(1, len(table) + 1)))


def _refuse_relative(table: Table, gravity_mgal: pd.Series) -> None:
    relative = ((gravity_mgal < ABSOLUTE_MGAL[0]) | (gravity_mgal > ABSOLUTE_MGAL[1])).to_numpy()
    if relative.any():
        record = int(np.argmax(relative))
        value = f"{gravity_mgal.iloc[record]:.3f}"
        cause = Text(
            f"{value} is not absolute gravity, which lies between 976,000 and 983,300 mGal. Anomalies need "
            "absolute values: tie the network to a control station's full value, or check the unit.",
            f"{value} 不是绝对重力值（应在 976,000 至 983,300 mGal 之间）。计算重力异常需要绝对重力值："
            "请用控制点的完整重力值起算，或检查单位。",
        )
        raise table.error(cause, record, c.GRAVITY)


def _without_repeats(stations: gpd.GeoDataFrame, findings: list[Finding]) -> gpd.GeoDataFrame:
    if stations["station"].is_unique:
        return stations
    names = name_some(stations["station"][stations["station"].duplicated()])
    message = Text(
        f"These ids stand more than once: {names}. Identical rows count once and the others are all "
        "used. Give each station its own id.",
        f"以下点号重复出现：{names}。完全相同的行只计一次，其余均参与计算。请为每个测点编唯一的点号。",
    )
    findings.append(judged("station_listed_twice", "noted", names, message))
    return stations[~stations.duplicated(["station", "lon", "lat", "height_m", "gravity_mgal"])]
