"""Findings on control stations, and on what hangs from them."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL, somigliana_gravity_mgal
from gravgis.standards.editions import FREE_AIR_MGAL_M
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import judged

_GREATEST_ANOMALY_MGAL, _HIGHEST_STATION_M = 500.0, 6000.0


def check_datum(stations: pd.DataFrame, control: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    untied = stations[~stations["tied_to_control"]]
    for part, members in untied.groupby("part", sort=False):
        first, names = members.index[0], name_some(members.index)
        if control.empty and part == untied["part"].iloc[0]:
            message = Text(
                f"There is no control station, so gravity is relative to {first}, which is 0.",
                f"没有控制点，重力值均相对于 {first}（取为 0）。",
            )
            yield judged("free_network", "unchecked", first, message, under=limits)
        else:
            message = Text(
                f"{len(members)} stations are joined neither to a control station nor to the rest: {names}. "
                f"Their gravity is relative to {first}, which is 0. Observe a tie, or check their ids.",
                f"{len(members)} 个测点未与控制点及其余测点相连：{names}。其重力值相对于 {first}（取为 0）。"
                "请补测联测边或核对点号。",
            )
            yield judged("no_control", "broken", name_all(members.index), message, len(members), under=limits)
    if untied.empty:
        message = Text("Every station is tied to a control station.", "各测点均已与控制点联测。")
        yield judged("no_control", "met", "all", message, under=limits)
    if len(doubtful := control.index[control["is_doubtful"] & control.index.isin(stations.index)]):
        message = Text(
            f"The control value of {name_some(doubtful)} is marked as doubtful. Mend the survey that it comes from.",
            f"控制点 {name_some(doubtful)} 的重力值已标记为存疑，请先处理其来源测量中的问题。",
        )
        yield judged("control_doubtful", "broken", name_all(doubtful), message, len(doubtful))
    if len(unseen := control.index.difference(stations.index)):
        names = name_some(unseen)
        message = Text(
            f"These control stations were not observed: {names}. If they were, check their ids.",
            f"以下控制点未被观测：{names}。若实际已观测，请核对点号。",
        )
        yield judged("control_unused", "noted", names, message, len(unseen))
    yield from _check_places(stations, limits)
    yield from _check_latitudes(stations[stations["is_control"]])


def _check_places(stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if len(unplaced := stations.index[stations["lon"].isna()]):
        names = name_some(unplaced)
        message = Text(
            f"No coordinates for {names}. They are adjusted but not on the map, and their tide is that of "
            "the station observed before. Add them to the station list, or correct them if they are mistyped ids.",
            f"测点 {names} 没有坐标。它们已参与平差，但不在图上显示，固体潮按前一测点的位置计算。请在测点表中补充；"
            "若系点号误记，请改正。",
        )
        yield judged("position_missing", "unchecked", name_all(unplaced), message, len(unplaced), under=limits)
    if len(bare := stations.index[stations["lon"].notna() & stations["height_m"].isna()]):
        message = Text(
            f"No normal height for {name_some(bare)}. Add it to the station list.",
            f"测点 {name_some(bare)} 没有正常高，请在测点表中补充。",
        )
        yield judged("station_height_missing", "unchecked", name_all(bare), message, len(bare), under=limits)
    elif not len(unplaced):
        message = Text("Every station has coordinates and a height.", "各测点均有坐标和高程。")
        yield judged("position_missing", "met", "all", message, under=limits)


def _check_latitudes(control: pd.DataFrame) -> Iterator[Finding]:
    """Absolute gravity tells the latitude within a few degrees."""
    control = control[control["gravity_mgal"] > ABSOLUTE_MGAL[0]]
    excess_mgal = control["gravity_mgal"] - somigliana_gravity_mgal(control["lat"].to_numpy(dtype=float))
    least, most = (
        excess_mgal + FREE_AIR_MGAL_M * control["height_m"].fillna(height) for height in (0, _HIGHEST_STATION_M)
    )
    if len(odd := control.index[(least > _GREATEST_ANOMALY_MGAL) | (most < -_GREATEST_ANOMALY_MGAL)]):
        message = Text(
            f"The gravity of {name_some(odd)} is not possible at its latitude and height. Check the value, the unit of "
            "the heights, and whether latitude and longitude are swapped.",
            f"{name_some(odd)} 的重力值与其纬度和高程不符。请核对该值、高程的单位，以及经纬度是否颠倒。",
        )
        yield judged("unit_doubtful", "noted", name_all(odd), message)
