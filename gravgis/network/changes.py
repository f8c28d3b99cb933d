"""Gravity change between two campaigns, which are taken as independent."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, name_all, name_some
from gravgis.geodesy.ellipsoid import distance_km

SIGNIFICANT = 1.96  # standard errors

_SAME_PLACE_KM, _SAME_HEIGHT_M = 0.15, 0.05
_GREATEST_CHANGE_MGAL = 1.0  # of a whole network; nature gives a tenth of it


def gravity_changes(earlier: pd.DataFrame, later: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Both are indexed by station, with `gravity_mgal`, `gravity_sd_mgal`, `is_control`, `is_usable` and positions."""
    common = later.index[later["is_usable"]].intersection(earlier.index[earlier["is_usable"]])
    if common.empty:
        raise InputError(
            Text(
                "the two campaigns share no station on one datum. Check the ids, and that both are tied to control or "
                "both start on the same station.",
                "两期成果没有基准一致的公共测点。请核对点号，并确认两期均已与控制点联测或均由同一测点起算。",
            )
        )
    before, after = earlier.loc[common], later.loc[common]
    change_mgal = after["gravity_mgal"] - before["gravity_mgal"]
    sd_mgal = np.hypot(before["gravity_sd_mgal"], after["gravity_sd_mgal"])
    changes = (
        after[["lon", "lat"]]
        .fillna(before[["lon", "lat"]])
        .assign(
            earlier_mgal=before["gravity_mgal"],
            later_mgal=after["gravity_mgal"],
            change_mgal=change_mgal,
            change_sd_mgal=sd_mgal,
            is_significant=(change_mgal.abs() > SIGNIFICANT * sd_mgal).astype("boolean").where(sd_mgal > 0),
        )
    )
    findings += _check(before, after, changes, earlier.index.union(later.index).difference(common))
    return changes.rename_axis("station").reset_index()


def _check(before: pd.DataFrame, after: pd.DataFrame, changes: pd.DataFrame, others: pd.Index) -> Iterator[Finding]:
    if len(others):
        message = Text(
            f"Not compared, being in one campaign only or not tied to its datum: {name_some(others)}.",
            f"以下测点只见于一期或未与起算点联测，未作比较：{name_some(others)}。",
        )
        yield Finding("station_not_compared", "warning", name_all(others), message, len(others), unit="stations")
    held = (before["gravity_sd_mgal"] == 0) & (after["gravity_sd_mgal"] == 0)
    moved = (before["is_control"] != after["is_control"]).fillna(False) | (held & (changes["change_mgal"].abs() > 1e-4))
    if abs(usual_mgal := float(changes["change_mgal"].median())) > _GREATEST_CHANGE_MGAL:
        message = Text(
            f"The whole network differs by {usual_mgal:+.3f} mGal, so the campaigns are not on one datum. Adjust both "
            "from the same control.",
            f"全网整体相差 {usual_mgal:+.3f} mGal，两期的基准不一致。请用相同的起算点重新平差。",
        )
        yield Finding("datum_differs", "fail", "network", message, abs(usual_mgal), _GREATEST_CHANGE_MGAL, "mGal")
    elif moved.any():
        names = name_some(changes.index[moved.astype(bool)])
        message = Text(
            f"The control differs between the campaigns at {names}. Any error in it shows as change everywhere.",
            f"两期在 {names} 的起算数据不同，其误差将表现为各点的重力变化。",
        )
        yield Finding("datum_differs", "warning", names, message)
    apart_km = distance_km(*(side[axis].to_numpy() for side in (before, after) for axis in ("lon", "lat")))
    if len(
        shifted := changes.index[
            (apart_km > _SAME_PLACE_KM) | ((after["height_m"] - before["height_m"]).abs() > _SAME_HEIGHT_M)
        ]
    ):
        message = Text(
            f"The position or the height differs between the campaigns at {name_some(shifted)}. A new mark is no "
            "change of gravity: 0.1 m of height is 0.03 mGal.",
            f"{name_some(shifted)} 两期的位置或高程不同。点位变动不是重力变化：高程每差 0.1 m，重力相差 0.03 mGal。",
        )
        yield Finding("station_moved", "warning", name_all(shifted), message, len(shifted), unit="stations")
    if unknown := int(changes["change_sd_mgal"].isna().sum()):
        message = Text(
            f"The change has no error at {counted(unknown, 'station')}. Give gravity_sd_mgal for both campaigns.",
            f"{unknown} 个测点的重力变化没有中误差。请给出两期的重力值中误差。",
        )
        yield Finding("change_without_error", "warning", "network", message, unknown, unit="stations")
