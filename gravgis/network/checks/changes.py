"""Findings on the comparison of two campaigns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from gravgis.core.doubt import with_doubt
from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, name_all, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.network.changes import Changes
from gravgis.standards.verdicts import judged

_SAME_PLACE_KM, _SAME_HEIGHT_M = 0.15, 0.05
_GREATEST_CHANGE_MGAL = 1.0  # of a whole network; nature gives a tenth of it


def check_changes(changes: Changes) -> Iterator[Finding]:
    if len(others := changes.not_compared):
        message = Text(
            f"Not compared, being in one campaign only or not tied to its datum: {name_some(others)}.",
            f"以下测点只见于一期或未与起算点联测，未作比较：{name_some(others)}。",
        )
        yield judged("station_not_compared", "noted", name_all(others), message, len(others), unit="stations")
    yield from _check_datum(changes.before, changes.after, changes.stations["change_mgal"])
    yield from _check_marks(changes.before, changes.after)
    if unknown := int(changes.stations["change_sd_mgal"].isna().sum()):
        message = Text(
            f"The change has no error at {counted(unknown, 'station')}. Give gravity_sd_mgal for both campaigns.",
            f"{unknown} 个测点的重力变化没有中误差。请给出两期的重力值中误差。",
        )
        yield judged("change_without_error", "noted", "network", message, unknown, unit="stations")


def with_failures_marked(changes: pd.DataFrame, findings: Iterable[Finding]) -> pd.DataFrame:
    """Another datum is in every change."""
    differs = any(finding.code == "datum_differs" and finding.severity == "fail" for finding in findings)
    return with_doubt(changes, [(Text("the datums differ", "两期基准不一致"), np.full(len(changes), differs))])


def _check_datum(before: pd.DataFrame, after: pd.DataFrame, change_mgal: pd.Series) -> Iterator[Finding]:
    held = (before["gravity_sd_mgal"] == 0) & (after["gravity_sd_mgal"] == 0)
    moved = (before["is_control"] != after["is_control"]).fillna(False) | (held & (change_mgal.abs() > 1e-4))
    if abs(usual_mgal := float(change_mgal.median())) > _GREATEST_CHANGE_MGAL:
        message = Text(
            f"The whole network differs by {usual_mgal:+.3f} mGal, so the campaigns are not on one datum. Adjust both "
            "from the same control.",
            f"全网整体相差 {usual_mgal:+.3f} mGal，两期的基准不一致。请用相同的起算点重新平差。",
        )
        yield judged("datum_differs", "broken", "network", message, abs(usual_mgal), _GREATEST_CHANGE_MGAL, "mGal")
    elif moved.any():
        names = name_some(after.index[moved.astype(bool)])
        message = Text(
            f"The control differs between the campaigns at {names}. Any error in it shows as change everywhere.",
            f"两期在 {names} 的起算数据不同，其误差将表现为各点的重力变化。",
        )
        yield judged("datum_differs", "unsure", names, message)


def _check_marks(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Finding]:
    apart_km = distance_km(*(side[axis].to_numpy() for side in (before, after) for axis in ("lon", "lat")))
    is_shifted = (apart_km > _SAME_PLACE_KM) | ((after["height_m"] - before["height_m"]).abs() > _SAME_HEIGHT_M)
    if len(shifted := after.index[is_shifted]):
        message = Text(
            f"The position or the height differs between the campaigns at {name_some(shifted)}. A new mark is no "
            "change of gravity: 0.1 m of height is 0.03 mGal.",
            f"{name_some(shifted)} 两期的位置或高程不同。点位变动不是重力变化：高程每差 0.1 m，重力相差 0.03 mGal。",
        )
        yield judged("station_moved", "broken", name_all(shifted), message, len(shifted), unit="stations")
