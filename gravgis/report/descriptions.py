"""Station descriptions (点之记, GB/T 20256-2006 table B.1), filled in as far as the data go."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.core.text import Language, Text
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE, distance_km
from gravgis.geodesy.map_sheets import sheet_number
from gravgis.network.layers import NetworkLayers
from gravgis.report.canvas import MapPanel
from gravgis.report.charts import chart
from gravgis.report.workbook import Row, Sheet
from gravgis.symbology import network as styles
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import GREY, LayerStyle, Swatch
from gravgis.symbology.values import word
from gravgis.terrain.dem import Dem

_MOST_SKETCHES, _NEIGHBOURS, _LEAST_REACH_KM = 200, 4, 0.05
_TIES = LayerStyle(Text("Segments", "测段"), "line", (Swatch("", GREY, size_mm=0.5),))
_HALVES = ((0, 2), (3, 5))
_BLANK_PAIRS = (
    (Text("Sited by", "选点者"), Text("Mark set by", "埋石者")),
    (Text("Organisation", "所在单位名称"), Text("Organisation", "所在单位名称")),
    (Text("Date sited", "选点时间"), Text("Date set", "埋点时间")),
    (Text("Custodian", "点位所在（或受托）单位"), Text("Contact and telephone", "联系人、电话")),
    (Text("Use of an older mark", "旧点利用情况"), Text("Remarks", "备注")),
)


def descriptions(network: NetworkLayers, stations: pd.DataFrame, dem: Dem | None, language: Language) -> Sheet:
    def rows() -> Iterator[Row]:
        control = pd.DataFrame(stations[stations["is_control"]]).reindex(
            columns=["station", "name", "order", "lon", "lat", "height_m"]
        )
        for number, station in enumerate(control.itertuples()):
            has_sketch = number < _MOST_SKETCHES and not math.isnan(station.lon)
            yield from _form(station, _sketch(network, station, dem, language) if has_sketch else b"")

    return Sheet(Text("Station descriptions", "点之记"), rows(), (16, 18, 12, 16, 18, 12), landscape=False)


def _form(station: pd.Series, sketch: bytes) -> Iterator[Row]:
    def pair(left: Text, value: object, right: Text, other: object, places: int = 0, height_pt: int = 20) -> Row:
        return Row((left, value, None, right, other, None), "wrapped", [places] * 6, height_pt, ((1, 2), (4, 5)))

    def boxes(left: Text, right: Text, height_pt: int, picture: bytes = b"") -> Iterator[Row]:
        yield Row((left, None, None, right), "heading", spans=_HALVES)
        yield Row((), height_pt=height_pt, spans=_HALVES, picture=picture)

    sheet = "" if math.isnan(station.lon) else sheet_number(station.lon, station.lat, 100_000)
    yield Row([Text("Description of a gravity control station", "重力控制点点之记")], "title", starts_page=True)
    yield pair(FIELD_TITLES["name"], station.name, FIELD_TITLES["sheet_100k"], sheet)
    yield pair(FIELD_TITLES["station"], station.station, FIELD_TITLES["lon"], station.lon, 6)
    order = word("order", station.order) if isinstance(station.order, str) else ""
    yield pair(FIELD_TITLES["order"], order, FIELD_TITLES["lat"], station.lat, 6)
    yield pair(Text("Type of mark", "标石类型"), None, FIELD_TITLES["height_m"], station.height_m, 2)
    yield pair(Text("Geology", "地质概要"), None, Text("Access", "交通情况"), None, height_pt=40)
    yield from boxes(Text("Location sketch", "点位略图"), Text("Access sketch", "交通略图"), 232, sketch)
    yield from boxes(Text("Plan of the mark", "标石平面图"), Text("Section of the mark", "标石断面图"), 90)
    yield from boxes(Text("Close photograph", "近景照片"), Text("Distant photograph", "远景照片"), 110)
    yield from (pair(left, None, right, None, height_pt=30) for left, right in _BLANK_PAIRS)


def _sketch(network: NetworkLayers, station: pd.Series, dem: Dem | None, language: Language) -> bytes:
    """The station among its nearest neighbours. The landmarks are for the crew to add."""
    placed = network.stations.dropna(subset="lon")
    away_km = distance_km(placed["lon"].to_numpy(), placed["lat"].to_numpy(), station.lon, station.lat)
    nearest = np.argsort(away_km)[: _NEIGHBOURS + 1]
    north = 1.25 * max(away_km[nearest[-1]], _LEAST_REACH_KM) / KM_PER_DEGREE
    east = north / max(math.cos(math.radians(station.lat)), 0.05)
    bounds = Bounds(station.lon - east, station.lat - north, station.lon + east, station.lat + north)
    buffer, near = io.BytesIO(), placed.iloc[nearest]
    with chart(buffer, (3.3, 3.05), language) as (figure, language):
        panel = MapPanel(figure.subplots(), bounds, language, most_ticks=3.5)
        panel.shade(dem.read(bounds, most_pixels=90_000) if dem else None)
        ties = network.segments[["from_station", "to_station"]].isin(set(near["station"])).any(axis="columns")
        panel.layer(network.segments[ties], _TIES)
        panel.layer(near, styles.STATIONS)
        panel.name_stations(near)
        panel.scale_bar()
        panel.axes.tick_params(labelsize=6)
    return buffer.getvalue()
