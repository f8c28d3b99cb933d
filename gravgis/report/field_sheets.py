"""The observation metadata and the lines' computation sheets. Times are in the books' own zone."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import tzinfo
from itertools import chain

import numpy as np
import pandas as pd

from gravgis.core.text import Text, joined
from gravgis.io.tables.columns import bare_name
from gravgis.network.layers import NetworkLayers
from gravgis.reduction.corrections import TERMS
from gravgis.report.workbook import Row, Sheet, table_rows
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.values import word

_MOST_LINE_SHEETS = 200  # more share one worksheet, a page each
_FOUR = (1, 2, 3, 4)
# GB/T 17944-2018 table B.1. What gravgis does not read is carried from a book's column of either name.
_METADATA = {
    "station": Text("Station", "点号"),
    "name": Text("Name", "点名"),
    "year": Text("Year", "年"),
    "month": Text("Month", "月"),
    "day": Text("Day", "日"),
    "time": Text("Time", "时间"),
    "reading": Text("Reading", "读数"),
    "pressure_hpa": Text("Pressure (hPa)", "气压（hPa）"),
    "instrument_height_m": FIELD_TITLES["instrument_height_m"],
    "outside": Text("Outside temperature", "外温"),
    "height_m": FIELD_TITLES["height_m"],
    "meter": Text("Meter", "仪器号"),
    "observer": Text("Observer", "观测者"),
    "recorder": Text("Recorder", "记录者"),
    "inside": Text("Inside temperature", "内温"),
    "weather": Text("Weather", "天气"),
    "lon": FIELD_TITLES["lon"],
    "lat": FIELD_TITLES["lat"],
    "order": Text("Order", "等级"),
    "transport": Text("Transport", "运载工具"),
    "place": Text("Place", "位置"),
    "at_rest": Text("At rest", "测静"),
    **{f"reading_{n}": Text(f"Reading {n}", f"读数{n}") for n in _FOUR},
    **{f"time_{n}": Text(f"Time {n}", f"时间{n}") for n in _FOUR},
    "remark": Text("Remarks", "备注"),
}
_CARRIED = ("outside", "observer", "recorder", "inside", "weather", "transport", "place", "remark")
_LINE_COLUMNS = {
    "station": FIELD_TITLES["station"],
    "time": FIELD_TITLES["time_utc"],
    "reading": FIELD_TITLES["reading"],
    "table_mgal": Text("After the counter table R", "格值表转换值 R"),
    "scaled_mgal": Text("R × C (mGal)", "R × C（mGal）"),
    **{
        name: FIELD_TITLES[name]
        for name in (
            "tide_mgal",
            "ocean_load_mgal",
            "pressure_mgal",
            "instrument_height_m",
            "instrument_height_mgal",
            "meter_terms_mgal",
        )
    },
    **{name: FIELD_TITLES[name] for name in ("reduced_mgal", "rest_mgal", "moving_h", "drift_mgal", "corrected_mgal")},
    "difference_mgal": FIELD_TITLES["difference_mgal"],
    "from_start_mgal": Text("From the first station (mGal)", "相对起点的重力差（mGal）"),
}
_HOW = Text(
    "Reduced = R × C + tide + any ocean load + pressure + height. Drift correction = K × time without rests. "
    "Corrected = reduced + rests + drift. Each figure is rounded by itself, so a sum may differ in its last digit.",
    "观测归算值 = R × C + 固体潮 + 海潮负荷（如有）+ 气压 + 仪器高改正；零漂改正 = K × 扣除静置的时间；"
    "改正后观测值 = 归算值 + 静态零漂改正 + 零漂改正。"
    "各数单独取位，其和的末位可能略有出入。",
)


def metadata_sheet(network: NetworkLayers, readings: pd.DataFrame, stations: pd.DataFrame, zone: tzinfo) -> Sheet:
    """A row for each set-up, with its readings. Of more than four, it has the last four that were used."""
    setups = pd.DataFrame(network.setups).set_index("setup")
    readings = readings[readings["is_used"] | (readings["setup"].map(setups["readings"]) <= len(_FOUR))]
    readings = readings.groupby("setup").tail(len(_FOUR))
    local, by_setup = setups["time_utc"].dt.tz_convert(zone), readings.groupby("setup")
    table = setups[["station", "meter", "reading", "instrument_height_m"]].join(
        stations.set_index("station").reindex(columns=["name", "height_m", "lon", "lat", "order"]), on="station"
    )
    stays = (setups[["meter", "station"]] == setups[["meter", "station"]].shift()).all(axis="columns")
    table = table.assign(year=local.dt.year, month=local.dt.month, day=local.dt.day, time=local.dt.time, at_rest=stays)
    table["pressure_hpa"] = by_setup["pressure_hpa"].mean()
    for n in _FOUR:
        nth = by_setup.nth(n - 1).set_index("setup")
        table[f"reading_{n}"], table[f"time_{n}"] = nth["reading"], nth["time_utc"].dt.tz_convert(zone).dt.time
    own = {bare_name(str(column)): column for column in setups.columns}
    for key in _CARRIED:
        names = [own[name] for name in map(bare_name, (key, _METADATA[key], _METADATA[key].zh)) if name in own]
        table[key] = setups[names[0]] if names else None
    table["remark"] = pd.Series(
        list(map(_remark, table["remark"], setups["readings"], setups["readings_used"], setups["exclusion_row"])),
        table.index,
        object,
    )
    headings = [_in_zone(title, zone) if key.startswith("time") else title for key, title in _METADATA.items()]
    return Sheet.of(Text("Observations", "观测元数据"), table, " ".join(_METADATA), headings)


def _remark(own: object, readings: int, used: int, exclusion_row: int) -> str:
    tally = Text(f"{used} of {readings} readings used", f"共 {readings} 个读数，采用 {used} 个")
    many = tally if readings > len(_FOUR) or used < readings else ""
    off = Text("switched off", "已停用") if exclusion_row else ""
    return joined(own if isinstance(own, str) else "", many, off, en="; ", zh="；")


def _in_zone(title: Text, zone: tzinfo) -> Text:
    return Text(f"{title} ({zone})", f"{title.zh}（{zone}）")


def line_sheets(network: NetworkLayers, zone: tzinfo) -> Iterator[Sheet]:
    parts = ["reading", "instrument_height_m", *TERMS, "meter_terms_mgal"]
    table = network.line_sheets.join(network.setups.set_index("setup")[parts], on="setup")
    scales = network.meters.set_index("meter")["given_scale"]
    corrected = table.groupby("line")["corrected_mgal"]
    table = table.assign(
        time=table["time_utc"].dt.tz_convert(zone),
        table_mgal=table["scaled_mgal"] / table["meter"].map(scales).fillna(1.0),
        difference_mgal=corrected.diff().mask(table["station"] == table["station"].shift()),
        from_start_mgal=table["corrected_mgal"] - corrected.transform("first"),
    )
    headings = _LINE_COLUMNS | {"time": _in_zone(Text("Time", "时间"), zone)}
    for name in ("ocean_load_mgal", "meter_terms_mgal"):  # the standard's form has no such columns
        if not table[name].any():
            del headings[name]
    rows, widths = table.groupby("line").indices, (14, 17, *[11.5] * (len(headings) - 2))
    pages = (
        (
            line.line,
            _page(line, table.iloc[rows[line.line]], float(np.nan_to_num(scales.get(line.meter, 1), nan=1)), headings),
        )
        for line in network.lines.itertuples()
    )
    if len(network.lines) > _MOST_LINE_SHEETS:
        yield Sheet(Text("Line sheets", "测线计算"), chain.from_iterable(page for _, page in pages), widths)
    else:
        yield from (Sheet(joined(Text("Line", "测线"), name, zh=" "), page, widths) for name, page in pages)


def _page(line: pd.Series, sheet: pd.DataFrame, scale: float, headings: dict[str, Text]) -> Iterator[Row]:
    state = Text("(switched off)", "（已停用）") if line.exclusion_row else ""
    yield Row([joined(Text("Computation of line", "测线计算："), line.line, state)], "title", starts_page=True)
    known_mgal = None if line.kind == "open" else sheet["from_start_mgal"].iloc[-1]
    facts = {
        FIELD_TITLES["meter"]: (line.meter, 0),
        FIELD_TITLES["kind"]: (word("kind", line.kind), 0),
        Text("Scale factor C", "比例因子 C"): (scale, 6),
        Text("Known difference of the ends (mGal)", "始末点已知重力差（mGal）"): (known_mgal, 3),
        FIELD_TITLES["misclosure_mgal"]: (line.misclosure_mgal, 3),
        FIELD_TITLES["moving_h"]: (line.moving_h, 3),
        Text("K (mGal/h)", "K（mGal/h）"): (-line.drift_mgal_h, 5),
    }
    yield Row(list(facts), "heading", height_pt=62)
    yield Row([value for value, _ in facts.values()], places=[places for _, places in facts.values()])
    borrowed = Text("The line is open: K is the meter's usual one.", "测线未闭合，K 取该仪器的通常值。")
    yield Row([borrowed if line.kind == "open" else ""], "note")
    yield from table_rows(sheet, list(headings), list(headings.values()))
    yield Row([_HOW], "wrapped", height_pt=32, spans=[(0, len(headings) - 1)])
