"""Findings on the adjustment itself."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd
from scipy import stats

from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_some
from gravgis.network.adjustment import Adjustment
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits
from gravgis.standards.verdicts import Check, judged, source_of

_FEW_DEGREES_OF_FREEDOM = 5  # below this, m0 is itself uncertain by a third or more
_CONFIDENCE = 0.99
_NOISY_METER_RATIO = 2.0
_STRENGTHEN = Text("Remove any blunder, then add lines or control stations.", "请先剔除粗差，再增加测线或控制点。")


def check_errors(adjustment: Adjustment, control: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """Of the adjustment as the standard makes it, with any suspects in. Without redundancy its errors are nominal."""
    if adjustment.redundancy:
        yield _global_test(adjustment)
        if limits.order != "first":  # whose segments may well add up to more than one's error
            yield _mean_error(adjustment.mean_sd_mgal, limits)
        if source_of("station_error", limits):
            yield from _check_station_errors(adjustment.stations, control, limits)


def _mean_error(error_mgal: float, limits: Limits) -> Finding:
    limit = limits.connection_error_mgal
    is_over = error_mgal > limit + 1e-9
    message = Text(
        f"The new stations' mean error is {error_mgal:.3f} mGal, and the limit is {limit:g}.",
        f"待定点重力值的平均中误差为 {error_mgal:.3f} mGal，限差 {limit:g} mGal。",
    )
    message = joined(message, _STRENGTHEN if is_over else "")
    return judged(
        "mean_error", "broken" if is_over else "met", "network", message, error_mgal, limit, "mGal", under=limits
    )


def _check_station_errors(stations: pd.DataFrame, control: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """Less the control's own error, as in GB/T 17944-2000 eq. 10."""
    limit, new = limits.connection_error_mgal, stations[stations["tied_to_control"] & ~stations["is_control"]]
    of_control_mgal = stations["gravity_sd_mgal"].reindex(control.index).max()
    errors_mgal = (new["gravity_sd_mgal"] ** 2 - of_control_mgal**2).clip(lower=0) ** 0.5
    demand = Text(
        f"A station's error relative to the control is at most {limit:g} mGal.",
        f"各点相对于起算点的联测中误差不大于 {limit:g} mGal。",
    )
    return Check("station_error", demand, _STRENGTHEN, limit, "mGal", under=limits).at_most(errors_mgal)


def check_adjustment(adjustment: Adjustment) -> Iterator[Finding]:
    yield from _check_redundancy(adjustment.redundancy)
    yield from _check_terms(adjustment)
    sd_mgal = adjustment.meters["sd_mgal"].dropna()
    for meter, own in sd_mgal.items():
        others = sd_mgal.drop(meter).median()
        if own > max(_NOISY_METER_RATIO * others, adjustment.nominal_sd_mgal / 2) and len(sd_mgal) > 1:
            message = Text(
                f"Meter {meter} scatters by {own:.3f} mGal and the others by {others:.3f}. Check it for a blunder or a "
                "wrong scale, or give it less weight with `weight_meters=True`.",
                f"仪器 {meter} 的中误差为 {own:.3f} mGal，其余仪器为 {others:.3f} mGal。"
                "请检查其是否有粗差或比例因子有误，"
                "或用 `weight_meters=True` 降低其权。",
            )
            yield judged("meter_variance", "broken", meter, message, own, _NOISY_METER_RATIO * others, "mGal")


def _global_test(adjustment: Adjustment) -> Finding:
    """One-sided χ²: scatter below the nominal precision is no fault."""
    unit_sd, freedom = adjustment.unit_sd_mgal, adjustment.redundancy
    limit = adjustment.nominal_sd_mgal * math.sqrt(stats.chi2.ppf(_CONFIDENCE, freedom) / freedom)
    message = Text(
        f"The error of unit weight is {unit_sd:.3f} mGal; meters of the nominal precision would give up to {limit:.3f}."
        + (" Look for blunders, a wrong scale factor or a wrong clock." if unit_sd > limit else ""),
        f"单位权中误差为 {unit_sd:.3f} mGal，按仪器标称精度应不大于 {limit:.3f} mGal。"
        + ("请检查粗差、比例因子和时钟。" if unit_sd > limit else ""),
    )
    return judged(
        "global_test",
        "broken" if unit_sd > limit else "met",
        "network",
        message,
        unit_sd,
        limit,
        "mGal",
    )


def _check_redundancy(count: int) -> Iterator[Finding]:
    if count == 0:
        message = Text(
            f"Nothing was observed twice, so the standard errors rest on the meters' nominal {METER_PRECISION_MGAL} "
            "mGal, not on the data. Repeat some stations.",
            f"没有多余观测，中误差系按仪器标称精度 {METER_PRECISION_MGAL} mGal 估算，并非来自数据。"
            "请重复观测部分测点。",
        )
    else:
        message = Text(
            f"The standard errors rest on only {counted(count, 'redundant observation')} and are rough. Repeat "
            "more stations.",
            f"多余观测仅 {count} 个，中误差的估计较粗略。请增加重复观测。",
        )
    if count < _FEW_DEGREES_OF_FREEDOM:
        yield judged(
            "redundancy",
            "noted",
            "network",
            message,
            count,
            _FEW_DEGREES_OF_FREEDOM,
            "",
        )


def _check_terms(adjustment: Adjustment) -> Iterator[Finding]:
    loose: dict[Text, list[str]] = {}
    for term in adjustment.undetermined:
        if term.kind in ("cosine", "sine"):
            what = Text(f"periodic term of {term.period:g}", f"周期 {term.period:g} 的周期项")
        else:
            what = Text(
                f"{term.kind} term of degree {term.degree}",
                f"{term.degree} 次{'零漂' if term.kind == 'drift' else '格值'}项",
            )
        loose.setdefault(what, []).append(term.meter)
    for what, meters in loose.items():
        names = name_some(meters)
        message = Text(
            f"The data cannot determine a {what} for {names}. It was held at zero and the rest was solved. "
            "Repeat more stations, or ask for fewer terms.",
            f"数据不足以确定 {names} 的{what.zh}，已取为零，其余照常解算。请增加重复观测或减少待估项。",
        )
        yield judged(
            "term_undetermined",
            "noted",
            names,
            message,
        )
