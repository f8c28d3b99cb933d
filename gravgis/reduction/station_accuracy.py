"""The stated errors of stations' heights and plane positions, judged alike by every job that has stations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.standards.orders import Limits, station_order
from gravgis.standards.stations import NATIONAL_STATION_ORDERS, height_error_limit_m, position_error_limit_m
from gravgis.standards.unchecked import judged_or_unchecked
from gravgis.standards.verdicts import Check

# Why a station that one of these findings names is doubtful, by the finding's code.
ACCURACY_DOUBTS = {
    "height_error": Text("height's error over the limit", "高程中误差超限"),
    "position_error": Text("position's error over the limit", "平面点位中误差超限"),
}


def check_station_accuracy(stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """`stations` has `station`, and may have `height_sd_m`, `position_sd_m`, `order` and `is_control`.

    A station is held to its own order, or to the survey's where it names none.
    """
    for column, check_for in (("height_sd_m", _height_check), ("position_sd_m", _position_check)):
        if column not in stations or stations[column].isna().all():
            continue
        errors_m = stations[column].astype(float).set_axis(stations["station"].tolist())
        is_national = _held_to_national(stations, limits)
        for members, under in (
            (is_national, replace(limits, order="first")),
            (~is_national, replace(limits, order="dense")),
        ):
            if members.any():
                yield from judged_or_unchecked(check_for(under), errors_m[members])


def _held_to_national(stations: pd.DataFrame, limits: Limits) -> Flags:
    words = stations.reindex(columns=["order"])["order"].astype("string").fillna("")
    verdicts = {word: (station_order(word) or limits.order) in NATIONAL_STATION_ORDERS for word in words.unique()}
    is_national = words.map(verdicts).to_numpy(dtype=bool)
    is_control = stations.reindex(columns=["is_control"])["is_control"].eq(True).fillna(False).to_numpy(dtype=bool)
    # Control follows the survey's order, which the new stations show to a job that is not told it.
    is_survey_national = limits.is_national if is_control.all() else is_national[~is_control].all()
    return np.where(is_control, is_survey_national, is_national)


def _height_check(limits: Limits) -> Check:
    most = height_error_limit_m(limits)
    return Check(
        "height_error",
        Text(f"A station's height has a standard error within {most:g} m.", f"重力点的高程中误差应不超过 {most:g} m。"),
        Text("Measure these heights again.", "请重测这些点的高程。"),
        most,
        "m",
        under=limits,
        lacking=Text("Give their height_sd_m.", "请给出其高程中误差。"),
    )


def _position_check(limits: Limits) -> Check:
    most = position_error_limit_m(limits)
    return Check(
        "position_error",
        Text(
            f"A station's plane position has a standard error within {most:g} m.",
            f"重力点的平面点位中误差应不超过 {most:g} m。",
        ),
        Text("Measure these positions again.", "请重测这些点的坐标。"),
        most,
        "m",
        under=limits,
        lacking=Text("Give their position_sd_m.", "请给出其平面点位中误差。"),
    )
