"""Findings on a calibration or a re-check of a scale factor."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.instruments.figures import with_exponent
from gravgis.instruments.known_stations import check_orders
from gravgis.instruments.rounds import check_symmetry
from gravgis.instruments.scale import Course, Scale
from gravgis.standards.meters import BASELINE_ORDERS, CALIBRATION_ORDERS, RECHECK_AGREEMENT, Calibration, calibration
from gravgis.standards.orders import GREATEST_REJECTED_SHARE, METER_PRECISION_MGAL, Limits
from gravgis.standards.verdicts import Check, judged, source_of

_GREATEST_STEP = 0.01  # of the scale; beyond it, eq. 4 would also rescale the tide
_USUAL_KNOWN_SD_MGAL = 0.010  # that of the basic network, where the control table gives none
_MISFIT_IN_SD = 4
_MORE = Text("Observe more differences.", "请补测。")


def check_scale(
    scale: Scale, control: pd.DataFrame, limits: Limits, is_recheck: bool, by_air: bool
) -> Iterator[Finding]:
    course, figures = scale.course, calibration(limits, is_recheck, by_air, scale.model, scale.unit_mgal)
    ends = pd.concat([course.legs["from_station"], course.legs["to_station"]]).unique()
    yield from _check_known(control["order"][ends], scale.model, limits, is_recheck)
    yield from _check_legs(course, figures, limits, is_recheck)
    yield from _check_rejections(course.legs, figures.most_rejected, limits)
    yield from _check_change(scale.meter, scale.found / scale.given - 1, limits, is_recheck)
    stations = course.known["station"]
    yield from _check_fit(scale.meter, scale.misfit_mgal.set_axis(stations), control["gravity_sd_mgal"][stations])


def _check_known(orders: pd.Series, model: str, limits: Limits, is_recheck: bool) -> Iterator[Finding]:
    """Of the stations whose values go into the scale."""
    on_baseline = Text(
        "The known stations are of first order or higher, as a national baseline's are.",
        "已知点的等级不低于一等，与国家级基线场相称。",
    )
    highest = Text("The known stations are datum or basic stations.", "已知点应为基准点或基本点。")
    if is_recheck:
        yield from check_orders("scale_control.recheck", on_baseline, orders, BASELINE_ORDERS, limits)
    elif source_of("scale_control.lcr_g", limits):
        yield from check_orders("scale_control", on_baseline, orders, BASELINE_ORDERS, limits)
        if model == "G":
            yield from check_orders("scale_control.lcr_g", highest, orders, CALIBRATION_ORDERS, limits)
    else:
        yield from check_orders("scale_control", highest, orders, CALIBRATION_ORDERS, limits)


def _check_legs(course: Course, figures: Calibration, limits: Limits, is_recheck: bool) -> Iterator[Finding]:
    legs, least, variant = course.legs, figures.differences, ".recheck" if is_recheck else ""
    demand = Text(f"Each leg has {least} differences from each meter.", f"每台仪器在每个测段应测定 {least} 个段差。")
    yield from Check("scale_differences" + variant, demand, _MORE, least, under=limits).at_least(legs["differences"])
    if source_of(key := "scale_symmetry" + variant, limits):
        yield from check_symmetry(key, course.is_one_way, limits)

    def at_most(key: str, title: Text, measured: pd.Series, most: float | None, unit: str) -> Iterator[Finding]:
        if most is not None:
            shown = f"{most:.3g} {unit}".strip()
            demand = Text(f"{title} is at most {shown}.", f"{title.zh}不应超过 {shown}。")
            yield from Check(key, demand, _MORE, most, unit, under=limits).at_most(measured)

    title = Text("The connection error", "联测中误差")
    yield from at_most("scale_error" + variant, title, legs["error_mgal"], figures.error_mgal, "mGal")
    title = Text("The spread of the differences", "段差互差")
    yield from at_most("scale_error.spread", title, legs["spread_mgal"], figures.spread_mgal, "mGal")
    title, relative = Text("The relative error", "相对中误差"), legs["error_mgal"] / legs["difference_mgal"]
    yield from at_most("scale_error.relative", title, relative, figures.relative_error, "")
    title, closing_h = Text("The closing time", "测线闭合时间"), course.differences.set_index("line")["duration_h"]
    key = "scale_error.closing_recheck" if is_recheck else "scale_error.closing"
    yield from at_most(key, title, closing_h, figures.closing_h, "h")


def _check_rejections(legs: pd.DataFrame, most: int | None, limits: Limits) -> Iterator[Finding]:
    if not legs["rejected"].any():
        return
    again = Text(
        "Observe the leg again from the start, and give only those observations.",
        "该测段应重新观测，并只提交重测的数据。",
    )
    if most is None:
        demand = Text("At most a third of the differences are rejected.", "舍去的段差数不应超过总数的 1/3。")
        check = Check("scale_rejections", demand, again, GREATEST_REJECTED_SHARE, under=limits)
        yield from check.at_most(legs["rejected"] / (legs["rejected"] + legs["differences"]))
    else:
        demand = Text(f"At most {most} differences are replaced.", f"补测不得超过 {most} 个段差。")
        yield from Check("scale_rejections", demand, again, most, under=limits).at_most(legs["rejected"])


def _check_change(meter: str, change: float, limits: Limits, is_recheck: bool) -> Iterator[Finding]:
    """`change` is the new scale over the given one, less 1."""
    size = pd.Series({meter: abs(change)})
    if is_recheck:
        share = with_exponent(RECHECK_AGREEMENT)
        demand = Text(
            f"The re-check agrees with the scale factor within {share}.",
            f"检测结果与原比例因子的相对互差不应大于 {share.zh}。",
        )
        remedy = Text("Calibrate the meter anew.", "请重新标定。")
        yield from Check("scale_recheck", demand, remedy, RECHECK_AGREEMENT, under=limits).at_most(size)
    elif abs(change) > _GREATEST_STEP:
        message = Text(
            f"The scale of {meter} changes by {change:+.1%}. Check the control values and any counter table. If they "
            "are right, give this scale in the meters table and run again.",
            f"仪器 {meter} 的比例因子变化达 {change:+.1%}。请核对已知重力值和格值表；若无误，"
            "请将该值填入仪器表后重新计算。",
        )
        yield judged("scale_doubtful", "broken", meter, message, abs(change), _GREATEST_STEP)


def _check_fit(meter: str, misfit_mgal: pd.Series, known_sd_mgal: pd.Series) -> Iterator[Finding]:
    """Both are by station. A visit out and one back give a station's value to half the nominal precision."""
    sd_mgal = np.hypot(METER_PRECISION_MGAL / 2, known_sd_mgal.max() or _USUAL_KNOWN_SD_MGAL)
    most = round(_MISFIT_IN_SD * float(sd_mgal), 3)
    demand = Text(
        f"With its new scale, {meter} fits each known station within {most} mGal.",
        f"仪器 {meter} 采用新比例因子后，与各已知点之差宜在 {most} mGal 以内。",
    )
    remedy = Text(
        "A known value or a reading is wrong, or the scale is not linear.", "已知值或读数有误，或格值非线性。"
    )
    if misfit_mgal.index.nunique() > 2:
        yield from Check("scale_doubtful.fit", demand, remedy, most, "mGal").at_most(misfit_mgal.abs())
