"""Whether a network used the scale factors that its own survey found."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gravgis.core.doubt import MATERIAL_SHARE
from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, joined
from gravgis.standards.meters import RECHECK_AGREEMENT
from gravgis.standards.orders import READING_SPREAD, Limits
from gravgis.standards.verdicts import judged

_ESTIMATE_AGREES_SD = 3


def matters(used: float, right: float, span_mgal: float, limits: Limits) -> bool:
    """Whether it shows in the order's precision, or in the readings while the two are no longer one factor."""
    change = abs(used / right - 1)
    is_another_factor = change > RECHECK_AGREEMENT and change * span_mgal > READING_SPREAD
    return is_another_factor or change * span_mgal > MATERIAL_SHARE * limits.connection_error_mgal


def check_scales_used(
    entries: pd.DataFrame, meters: pd.DataFrame, setups: pd.DataFrame, limits: Limits
) -> Iterator[Finding]:
    """`entries` are a scale job's; `meters` and `setups` a network's."""
    for used, found in scales_found(entries, meters):
        own = setups[setups["meter"] == used.meter]
        if found.event == "calibration" and found.passes:
            yield _judge(used, found, own, limits)
        elif found.event == "recheck" and is_belied(used, found) and found.date <= own["time_local"].max():
            message = Text(
                f"{used.meter} worked with a scale factor that its re-check of {found.date} had ended. Calibrate it.",
                f"仪器 {used.meter} 的比例因子经 {found.date} 检测已失效，却仍用于作业。请重新标定。",
            )
            yield judged("meter_out_of_date", "broken", used.meter, message, under=limits)


def is_belied(used: Any, found: Any) -> bool:
    """Of a pair from `scales_found`. A scale that the network estimated stands by itself."""
    return bool(np.isnan(used.scale_sd) and abs(found.scale / used.scale - 1) > RECHECK_AGREEMENT)


def scales_found(entries: pd.DataFrame, meters: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
    """Each of the `meters` that was calibrated or re-checked, with that row, unless a later one had replaced it."""
    # Serial numbers come with and without leading zeros.
    found = {row.meter.lstrip("0"): row for row in entries.itertuples()}
    for used in meters.itertuples():
        if (calibration := found.get(used.meter.lstrip("0"))) and calibration.date >= used.calibrated_on:
            yield used, calibration


def _judge(used: Any, calibration: Any, setups: pd.DataFrame, limits: Limits) -> Finding:
    name, span_mgal = used.meter, np.ptp(setups["scaled_mgal"])
    effect_mgal = abs(used.scale / calibration.scale - 1) * span_mgal
    facts = Text(
        f"The network used {used.scale:.6f} for {name}, and its calibration of {calibration.date} found "
        f"{calibration.scale:.6f}. That changes a difference by up to {effect_mgal:.3f} mGal.",
        f"重力网中仪器 {name} 的比例因子为 {used.scale:.6f}，{calibration.date} 的标定结果为 {calibration.scale:.6f}，"
        f"对段差的影响最大为 {effect_mgal:.3f} mGal。",
    )
    reach = _ESTIMATE_AGREES_SD * np.hypot(used.scale_sd, np.nan_to_num(calibration.scale_sd))  # NaN if it was held
    outcome: Outcome = "unsure"
    if not matters(used.scale, calibration.scale, span_mgal, limits) or abs(used.scale - calibration.scale) <= reach:
        outcome, remedy = "met", Text("", "")
    elif not np.isnan(reach):
        remedy = Text(
            "The network's is its own estimate. Check the control values of both.",
            "前者为平差估计值，请核对二者所用的已知重力值。",
        )
    elif calibration.date > setups["time_local"].max()[: len(calibration.date)]:
        remedy = Text(
            "The calibration came after the work. Decide which factor held during it.",
            "该标定在作业结束之后，请判定作业期间应采用哪一个比例因子。",
        )
    else:
        outcome = "broken"
        remedy = Text(
            "Make the meters table agree: date the factor that held at each time, or take the other out.",
            "请修改仪器表使二者一致：为各时期有效的比例因子注明日期，或删去另一个。",
        )
    return judged("calibration_unused", outcome, name, joined(facts, remedy), effect_mgal, None, "mGal", under=limits)
