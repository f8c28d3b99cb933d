"""Suspects in words: what is probably wrong, and what to re-observe."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import tzinfo

import pandas as pd

from gravgis.core.findings import Finding, Severity
from gravgis.core.text import Text, joined, name_all
from gravgis.network.suspects import Fault, Suspect
from gravgis.reduction.timing.zones import local_time
from gravgis.standards.orders import CONTROL_STANDARD, Limits

_MOST_RIVALS_NAMED = 6


def check_suspects(
    suspects: Sequence[Suspect], setups: pd.DataFrame, limits: Limits, zone: tzinfo
) -> Iterator[Finding]:
    """A fault fails where it would by itself put one of two differences over the limit."""
    times, clause = setups.set_index("setup")["time_utc"], f"{CONTROL_STANDARD} 7.8.4"
    limit_mgal = 2 * limits.connection_error_mgal
    for suspect in suspects:
        fault, faults = suspect.fault, (suspect.fault, *suspect.rivals)
        error = f"{suspect.size_sd:.5f}" if fault.kind == "scale" else f"{suspect.size_sd:.3f} mGal"
        what = _what(fault, times, zone)
        message = Text(f"Likely {what} (± {error}).", f"疑为{what.zh}（± {error}）。")
        if suspect.rivals:
            named = [_what(rival, times, zone) for rival in suspect.rivals[:_MOST_RIVALS_NAMED]]
            more = len(suspect.rivals) - len(named)
            listed = joined(*named, Text(f"{more} more", f"另 {more} 处") if more else "", en="; ", zh="；")
            doubt = Text(
                f"The network cannot tell this apart from: {listed}. Check each, or re-observe them all.",
                f"网形无法将其与以下情形区分：{listed.zh}。请逐一核查或全部重测。",
            )
            message = joined(message, doubt)
        else:
            message = joined(message, _remedy(fault))
        size = abs(fault.size)
        severity: Severity = "fail" if size > limit_mgal else "warning"
        subject = name_all(name for each in faults for name in _subjects(each) if name)
        if fault.kind == "scale":
            yield Finding("suspect_scale", "warning", fault.meter, message, size, clause=clause)
        elif fault.kind == "control":
            yield Finding("suspect_control", severity, subject, message, size, limit_mgal, "mGal", clause)
        else:
            yield Finding("suspect_setup", severity, subject, message, size, limit_mgal, "mGal", clause)


def _subjects(fault: Fault) -> tuple[str, ...]:
    return (fault.station, fault.other_station) if fault.kind == "tare" else (fault.station,)


def _what(fault: Fault, times: pd.Series, zone: tzinfo) -> Text:
    meter, station, other, size = fault.meter, fault.station, fault.other_station, f"{fault.size:+.3f} mGal"
    when = local_time(times[fault.setup], zone) if fault.setup else ""
    return {
        "misread": Text(
            f"a misreading of {size} by {meter} on {station} at {when}",
            f"{meter} 于 {when} 在 {station} 读数有误，差 {size}",
        ),
        "wrong_station": Text(
            f"a wrong station id: {meter} is {size} off on {station} at {when}, and fits {other}",
            f"点号有误：{meter} 于 {when} 在 {station} 的读数差 {size}，而与 {other} 相符",
        ),
        "tare": Text(
            f"a tare of {size} in {meter} between {other} and {station}, before {when}",
            f"{meter} 于 {when} 前在 {other} 至 {station} 间掉格 {size}",
        ),
        "control": Text(
            f"an error of {size} in the control value of {station}", f"控制点 {station} 的重力值有误，差 {size}"
        ),
        "scale": Text(
            f"an error of {fault.size:+.5f} in the scale factor of {meter}",
            f"{meter} 的比例因子有误，差 {fault.size:+.5f}",
        ),
    }[fault.kind]


def _remedy(fault: Fault) -> Text:
    station, other = fault.station, fault.other_station
    return {
        "misread": Text(
            f"Check the book; re-observe {station} with its neighbours, or switch that set-up off.",
            f"请核对手簿；重测 {station} 及其相邻点，或停用该次观测。",
        ),
        "wrong_station": Text(
            f"Correct the id, or re-observe {station} and {other}.", f"请改正点号，或重测 {station} 和 {other}。"
        ),
        "tare": Text(
            f"Re-observe {other} → {station}, and enter the tare in the exclusions.",
            f"请重测 {other} → {station}，并在停用记录中注明掉格。",
        ),
        "control": Text("Check the value, and that the right mark was occupied.", "请核对该值及所测标志是否正确。"),
        "scale": Text(
            "Calibrate the meter, or estimate its scale with `scale_degree=1`.",
            "请标定该仪器，或用 `scale_degree=1` 估计其比例因子。",
        ),
    }[fault.kind]
