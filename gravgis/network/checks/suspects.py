"""Suspects in words: what is probably wrong, and what to re-observe."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import tzinfo

import pandas as pd

from gravgis.core.findings import Finding, Outcome, Remedy, label_of, with_remedy
from gravgis.core.text import Text, joined, name_all
from gravgis.network.solution import Solution
from gravgis.network.suspects import Fault, Suspect
from gravgis.reduction.timing.zones import local_time
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import judged

_MOST_RIVALS_NAMED = 6
_MARGIN_SD = 4.0  # the greatest of many trials overstates its size by about this much


def check_suspects(solution: Solution, failing: Collection[str], limits: Limits, zone: tzinfo) -> Iterator[Finding]:
    """`failing` are the labels of those that explain a failure."""
    times, limit_mgal = solution.observed.setups.set_index("setup")["time_utc"], limits.connection_error_mgal
    for place, suspect in enumerate(solution.suspects):
        fault = suspect.fault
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
        least_reach_mgal = solution.adjusted.reach_mgal.get(place, 0.0) * (1 - _MARGIN_SD / suspect.statistic)
        is_sure = suspect_label(suspect) in failing or least_reach_mgal > limit_mgal
        code, subject = _identity(suspect)
        unit = "" if fault.kind == "scale" else "mGal"
        outcome: Outcome = "broken" if is_sure else "met" if suspect.may_be_noise else "unsure"
        if outcome == "met":
            message = Text(
                f"The residuals would fit {what}, but noise can explain that much, and no limit is broken.",
                f"残差与此情形相符：{what.zh}；但尚可由观测噪声解释，且未超限。",
            )
        finding = judged(code, outcome, subject, message, abs(fault.size), None, unit)
        yield with_remedy(finding, _switching_off(suspect, times))


def _switching_off(suspect: Suspect, times: pd.Series) -> Remedy | None:
    """Only of a misreading that nothing else explains: a guess among rivals could close the loops on the wrong one."""
    if (fault := suspect.fault).kind != "misread" or suspect.rivals:
        return None
    time_utc = f"{times[fault.setup]:%Y-%m-%dT%H:%M:%S}Z"
    return Remedy(
        "switch_off", ({"kind": "setup", "meter": fault.meter, "station": fault.station, "time_utc": time_utc},)
    )


def suspect_label(suspect: Suspect) -> str:
    return label_of(*_identity(suspect))


def suspect_reason(suspect: Suspect, setups: pd.DataFrame, zone: tzinfo) -> Text:
    what = _what(suspect.fault, setups.set_index("setup")["time_utc"], zone)
    return Text(f"moved by what is likely {what}", f"受粗差影响，疑为 {what.zh}")


def _identity(suspect: Suspect) -> tuple[str, str]:
    """Its finding's code and subject."""
    if suspect.fault.kind == "scale":
        return "suspect_scale", suspect.fault.meter
    subject = name_all(name for each in (suspect.fault, *suspect.rivals) for name in stations_of(each) if name)
    return "suspect_control" if suspect.fault.kind == "control" else "suspect_setup", subject


def stations_of(fault: Fault) -> tuple[str, ...]:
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
            f"Re-observe {other} → {station} on a line that closes, and switch this line off in the exclusions.",
            f"请在闭合测线中重测 {other} → {station}，并在停用记录中停用该测线。",
        ),
        "control": Text("Check the value, and that the right mark was occupied.", "请核对该值及所测标志是否正确。"),
        "scale": Text(
            "Calibrate the meter, or estimate its scale with `scale_degree=1`.",
            "请标定该仪器，或用 `scale_degree=1` 估计其比例因子。",
        ),
    }[fault.kind]
