"""Findings on control stations, and on what hangs from them."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, name_all, name_some
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL, somigliana_gravity_mgal
from gravgis.standards.editions import FREE_AIR_MGAL_M
from gravgis.standards.orders import STATION_ORDERS, Limits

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
            yield Finding("free_network", "warning", first, message)
        else:
            message = Text(
                f"{len(members)} stations are joined neither to a control station nor to the rest: {names}. "
                f"Their gravity is relative to {first}, which is 0. Observe a tie, or check their ids.",
                f"{len(members)} 个测点未与控制点及其余测点相连：{names}。其重力值相对于 {first}（取为 0）。"
                "请补测联测边或核对点号。",
            )
            yield Finding("no_control", "fail", name_all(members.index), message, len(members))
    if len(unseen := control.index.difference(stations.index)):
        names = name_some(unseen)
        message = Text(
            f"These control stations were not observed: {names}. If they were, check their ids.",
            f"以下控制点未被观测：{names}。若实际已观测，请核对点号。",
        )
        yield Finding("control_unused", "warning", names, message, len(unseen))
    if len(unplaced := stations.index[stations["lon"].isna()]):
        names = name_some(unplaced)
        message = Text(
            f"No coordinates for {names}. They are adjusted but not on the map, and their tide is that of "
            "the station observed before. Add them to the station list, or correct them if they are mistyped ids.",
            f"测点 {names} 没有坐标。它们已参与平差，但不在图上显示，固体潮按前一测点的位置计算。请在测点表中补充；"
            "若系点号误记，请改正。",
        )
        clause = limits.edition.cite("position")
        yield Finding("position_missing", "warning", name_all(unplaced), message, len(unplaced), clause=clause)
    yield from _check_latitudes(stations[stations["is_control"]])
    orders = control["order"][control.index.isin(stations.index)]
    permitted, chinese = (
        ", ".join(limits.permitted_control),
        "、".join(STATION_ORDERS[o] for o in limits.permitted_control),
    )
    yield from Rule(
        "control_order",
        limits.cite("control_order"),
        Text(f"Control stations are of a higher order: {permitted}.", f"起算点应为更高等级的重力点：{chinese}。"),
        Text("Tie the network to such stations instead.", "请改与上述等级的点联测。"),
    ).never((~orders.isin(limits.permitted_control)).where(orders != ""))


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
        yield Finding("unit_doubtful", "warning", name_all(odd), message)
