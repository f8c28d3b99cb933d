"""Findings on a calibration or a re-check of a scale factor."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.instruments.figures import with_exponent
from gravgis.instruments.scale import Scale
from gravgis.standards.meters import RECHECK_AGREEMENT, Calibration, calibration
from gravgis.standards.orders import GREATEST_REJECTED_SHARE, METER_PRECISION_MGAL, Limits

_GREATEST_STEP = 0.01  # of the scale; beyond it, eq. 4 would also rescale the tide
_MORE = Text("Observe more differences.", "请补测。")


def check_scale(scale: Scale, limits: Limits, is_recheck: bool, by_air: bool) -> Iterator[Finding]:
    course, of_legs = scale.course, calibration(limits, is_recheck, by_air, scale.model, scale.unit_mgal)
    yield from _check_legs(course.legs, course.differences.set_index("line")["duration_h"], of_legs)
    yield from _check_change(scale.meter, scale.found / scale.given - 1, is_recheck, limits.edition.year)
    yield from _check_fit(scale.meter, scale.misfit_mgal.set_axis(course.known["station"]))


def _check_legs(legs: pd.DataFrame, closing_h: pd.Series, limits: Calibration) -> Iterator[Finding]:
    least = limits.differences
    demand = Text(f"Each leg has {least} differences from each meter.", f"每台仪器在每个测段应测定 {least} 个段差。")
    yield from Rule("scale_differences", limits.clause, demand, _MORE, least).at_least(legs["differences"])
    relative = legs["error_mgal"] / legs["difference_mgal"]
    for measured, most, unit, en, zh in (
        (legs["error_mgal"], limits.error_mgal, "mGal", "The connection error", "联测中误差"),
        (legs["spread_mgal"], limits.spread_mgal, "mGal", "The spread of the differences", "段差互差"),
        (relative, limits.relative_error, "", "The relative error", "相对中误差"),
        (closing_h, limits.closing_h, "h", "The closing time", "测线闭合时间"),
    ):
        if most is not None:
            shown = f"{most:.3g} {unit}".strip()
            demand = Text(f"{en} is at most {shown}.", f"{zh}不应超过 {shown}。")
            yield from Rule("scale_error", limits.clause, demand, _MORE, most, unit).at_most(measured)
    if legs["rejected"].any():
        again = Text("Observe the leg again from the start.", "该测段应重新观测。")
        if limits.most_rejected is None:
            demand = Text("At most a third of the differences are rejected.", "舍去的段差数不应超过总数的 1/3。")
            rule = Rule("scale_rejections", limits.clause, demand, again, GREATEST_REJECTED_SHARE)
            yield from rule.at_most(legs["rejected"] / (legs["rejected"] + legs["differences"]))
        else:
            most = limits.most_rejected
            demand = Text(f"At most {most} differences are replaced.", f"补测不得超过 {most} 个段差。")
            yield from Rule("scale_rejections", limits.clause, demand, again, most).at_most(legs["rejected"])


def _check_change(meter: str, change: float, is_recheck: bool, year: int) -> Iterator[Finding]:
    """`change` is the new scale over the given one, less 1."""
    size = pd.Series({meter: abs(change)})
    if is_recheck:
        share = with_exponent(RECHECK_AGREEMENT)
        demand = Text(
            f"The re-check agrees with the scale factor within {share}.",
            f"检测结果与原比例因子的相对互差不应大于 {share.zh}。",
        )
        remedy = Text("Calibrate the meter anew.", "请重新标定。")
        clause = f"GB/T 17944-{year} {'6.4.5' if year == 2018 else '4.3.3'}"
        yield from Rule("scale_recheck", clause, demand, remedy, RECHECK_AGREEMENT).at_most(size)
    elif abs(change) > _GREATEST_STEP:
        message = Text(
            f"The scale of {meter} changes by {change:+.1%}. Check the control values and any counter table. If they "
            "are right, give this scale in the meters table and run again.",
            f"仪器 {meter} 的比例因子变化达 {change:+.1%}。请核对已知重力值和格值表；若无误，"
            "请将该值填入仪器表后重新计算。",
        )
        yield Finding("scale_doubtful", "fail", meter, message, abs(change), _GREATEST_STEP)


def _check_fit(meter: str, misfit_mgal: pd.Series) -> Iterator[Finding]:
    """`misfit_mgal` is by station."""
    most = 2 * METER_PRECISION_MGAL
    demand = Text(
        f"With its new scale, {meter} fits each known station within {most} mGal.",
        f"仪器 {meter} 采用新比例因子后，与各已知点之差宜在 {most} mGal 以内。",
    )
    remedy = Text(
        "A known value or a reading is wrong, or the scale is not linear.", "已知值或读数有误，或格值非线性。"
    )
    if misfit_mgal.index.nunique() > 2:
        yield from Rule("scale_doubtful", "", demand, remedy, most, "mGal", "warning").at_most(misfit_mgal.abs())
