"""The rules for a session at an absolute station (GB/T 20256-2006 6.4.1), and our own tests of its sets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import hypot
from typing import NamedTuple

import pandas as pd

from gravgis.core.findings import Finding, any_fails
from gravgis.core.text import Text, joined, name_some
from gravgis.instruments.absolute.corrections import GREATEST_UGAL, MODELLED, TITLES, is_impossible
from gravgis.instruments.absolute.g_checks import LOCAL_CLOCK
from gravgis.instruments.absolute.scatter import about_colour, outlier_reach_ugal, scatter
from gravgis.instruments.absolute.sets import PierGravity, Transfer
from gravgis.instruments.absolute.tide_fit import TideFit
from gravgis.standards import meters as standard
from gravgis.standards.orders import PRESSURE_ADMITTANCE_MGAL_HPA
from gravgis.standards.verdicts import Check, judged

_LATE_START_MIN, _LIKELY_WEATHER_HPA = 2, 25


class Course(NamedTuple):
    """What the table of sets does not show of a session."""

    longest_stop_h: float
    absent_sets: int = 0  # observed, but left out of the file
    knows_starts: bool = True  # else a set's start is only its middle
    is_from_g: bool = False  # whose times are UTC by its format


def earned_order(findings: Iterable[Finding]) -> str:
    """The station's order as control: none unless everything passed."""
    return "" if any_fails(findings) else "datum"


def check_sets(station: str, sets: pd.DataFrame, course: Course, pier: PierGravity, fit: TideFit) -> Iterator[Finding]:
    used = sets[sets["is_used"]]
    yield from _check_amount(station, sets, course, pier.error_ugal)
    yield from _check_timing(station, sets, course.knows_starts)
    yield from _check_pairs(station, sets, pier)
    yield from _check_outliers(used)
    yield from _check_sizes(station, used)
    yield from _check_pressure(station, used)
    yield from _check_tide(station, used, fit, course.is_from_g)


def _check_amount(station: str, sets: pd.DataFrame, course: Course, error_ugal: float) -> Iterator[Finding]:
    more = Text("Observe more sets.", "请继续观测。")
    again = Text("What came before is void: give only the later drops.", "此前的观测无效，请只提供此后的数据。")
    least, made, accepted = standard.ABSOLUTE_SETS, standard.SET_DROPS, standard.SET_ACCEPTED_DROPS
    demand = Text(
        f"There are {least} sets of {made} drops, each with {accepted} accepted.",
        f"合格组不得少于 {least} 组，每组下落 {made} 次、合格 {accepted} 次以上。",
    )
    yield from Check("absolute_sets", demand, more, least).at_least(pd.Series({station: sets["passes"].sum()}))
    most = standard.MOST_VOID_SETS
    demand = Text(f"At most {most} sets are void.", f"无效组不得超过 {most} 组。")
    yield from Check("absolute_restart", demand, again, most).at_most(
        pd.Series({station: (~sets["passes"]).sum() + course.absent_sets})
    )
    most, stop_h = standard.LONGEST_STOP_H, course.longest_stop_h
    demand = Text(f"The meter never stops for {most} h.", f"仪器停止工作不得达 {most} h 以上。")
    yield from Check("absolute_restart.stop", demand, again, most, "h").judge(
        pd.Series({station: stop_h}), lambda hours: hours >= most
    )
    most = standard.ABSOLUTE_ERROR_UGAL
    demand = Text(f"The grand mean has an error within {most} µGal.", f"总均值中误差不应超过 {most} µGal。")
    rule = Check("absolute_error", demand, more, most, "µGal")
    yield from rule.at_most(pd.Series({station: error_ugal}))


def check_value(station: str, pier: PierGravity, transfer: Transfer, meter_sd_ugal: float) -> Iterator[Finding]:
    """At the reference height, where the standard states it. No number of drops shows the meter's own error."""
    if not meter_sd_ugal:
        return
    transfer_ugal = 1000 * transfer.gradient_sd_mgal_m * (transfer.drop_height_m - standard.REFERENCE_HEIGHT_M)
    most = standard.ABSOLUTE_ERROR_UGAL
    demand = Text(
        f"With the meter's own error, a datum station's is within {most} µGal.",
        f"计入仪器系统误差后，基准点的测定中误差不应超过 {most} µGal。",
    )
    remedy = Text("The value may serve as control, but not as a datum station.", "该成果可作已知值，但不能作为基准点。")
    error_ugal = hypot(pier.error_ugal, meter_sd_ugal, transfer_ugal)
    yield from Check("absolute_error.value", demand, remedy, most, "µGal").at_most(pd.Series({station: error_ugal}))


def _check_timing(station: str, sets: pd.DataFrame, knows_starts: bool) -> Iterator[Finding]:
    """Half hours may be missed, since 6.4.1 c permits short stops, but not as a rule."""
    starts, interval = sets.set_index("set")["start_utc"], pd.Timedelta(minutes=standard.SET_INTERVAL_MIN)
    late = pd.Timedelta(minutes=_LATE_START_MIN)
    remedy = Text(
        "The values are still used, but do not make a datum station.", "观测值仍予采用，但不能作为基准点成果。"
    )
    demand = Text("Each set starts on the hour or half hour.", "各组应在整点或整 30 分开始。")
    if knows_starts:
        yield from Check("absolute_timing", demand, remedy).never((starts - starts.dt.round(interval)).abs() > late)
    else:
        lacking = Text(
            "Not checked: a set's start needs the Drop Interval of g's project file.",
            "未检查：推算各组的开始时刻需要 g 软件项目文件中的 Drop Interval。",
        )
        yield judged("absolute_timing", "unchecked", station, joined(demand, lacking))
    gaps = starts.diff().dropna()
    is_off = (gaps - interval).abs() > 2 * late
    is_off &= (gaps < interval) | (is_off.mean() > 1 / 2)
    demand = Text("The sets follow each other at half hours.", "相邻组之间应相隔 0.5 h。")
    yield from Check("absolute_timing.interval", demand, remedy).never(is_off)


def _check_pairs(station: str, sets: pd.DataFrame, pier: PierGravity) -> Iterator[Finding]:
    if sets["pair"].isna().all():
        return
    message = Text(
        f"The sets were taken as {pier.sets // 2} pairs of red (odd) and blue (even). Blue less red is "
        f"{pier.separation_ugal:+.1f} µGal, which cancels in each pair and is no part of the error.",
        f"各组按红（奇数组）、蓝（偶数组）配成 {pier.sets // 2} 对。蓝减红为 {pier.separation_ugal:+.1f} µGal，"
        "在每对中抵消，不计入中误差。",
    )
    is_sound = sets["passes"] if sets["passes"][sets["is_used"]].all() else sets["accepted"] > 0
    if single := name_some(sets["set"][is_sound & ~sets["is_used"]]):
        left = Text(
            f"These sets have no partner, and were left out: {single}.", f"以下各组无法配对，未予采用：{single}。"
        )
        message = joined(message, left)
    yield judged("absolute_pairs", "noted" if single else "met", station, message, pier.separation_ugal, unit="µGal")


def _check_outliers(used: pd.DataFrame) -> Iterator[Finding]:
    away_ugal, reach_ugal = about_colour(used["corrected_ugal"], used).abs(), outlier_reach_ugal(used)
    demand = Text(
        f"A set lies within {reach_ugal:g} µGal of the others.", f"组均值与其余各组之差宜在 {reach_ugal:g} µGal 以内。"
    )
    remedy = Text(
        "If it was disturbed, switch its drops off with 'active', or process again in g without it.",
        "若该组受到干扰，请用 active 列将其停用，或在 g 软件中剔除后重新处理。",
    )
    rule = Check("absolute_outlier", demand, remedy, reach_ugal, "µGal")
    yield from rule.at_most(away_ugal.set_axis(used["set"]))


def _check_sizes(station: str, used: pd.DataFrame) -> Iterator[Finding]:
    """Our own corrections are no better than the coefficients and the pole that they were given."""
    for name in used[MODELLED].columns[is_impossible(used[MODELLED]).any()]:
        size_ugal, title = used[name].abs().max(), TITLES[name]
        message = Text(
            f"The correction for {title} reaches {size_ugal:.0f} µGal, which is impossible. Check the values that it "
            "was computed from, and their units.",
            f"{title.zh}改正达 {size_ugal:.0f} µGal，不可能如此之大。请核对计算所用的数据及其单位。",
        )
        yield judged("absolute_impossible", "broken", station, message, size_ugal, GREATEST_UGAL[name], "µGal")


def _check_pressure(station: str, sets: pd.DataFrame) -> Iterator[Finding]:
    if abs(usual_hpa := sets["pressure_ugal"].mean() / 1000 / PRESSURE_ADMITTANCE_MGAL_HPA) > _LIKELY_WEATHER_HPA:
        message = Text(
            f"The pressure is {usual_hpa:+.0f} hPa from what is normal at this height. Check the height and the "
            "barometer.",
            f"气压与该高程的标准气压相差 {usual_hpa:+.0f} hPa，请核对高程和气压计。",
        )
        yield judged(
            "absolute_uncorrected.pressure", "broken", station, message, abs(usual_hpa), _LIKELY_WEATHER_HPA, "hPa"
        )


def _check_tide(station: str, sets: pd.DataFrame, fit: TideFit, is_from_g: bool) -> Iterator[Finding]:
    """Drops that were corrected already, or timed in another zone, agree no better for our tide."""
    values = sets["corrected_ugal"], sets["corrected_ugal"] - sets["tide_ugal"]
    with_ours, without = (scatter(about_colour(ugal, sets)) for ugal in values)
    is_no_help = sets["tide_ugal"].std() > 5 and with_ours > max(0.3 * without, 4 * sets["error_ugal"].median())
    remedy = Text(
        "Check `timezone`, the clock and the position, and that the drops are uncorrected.",
        "请核对 `timezone`、时钟和坐标，并确认下落值未经改正。",
    )
    if is_from_g:
        remedy = joined(Text("Check the clock and the position.", "请核对时钟和坐标。"), LOCAL_CLOCK)
    if fit.is_refuted:
        fault = Text(
            f"The sets scatter by {fit.scatter_ugal:.0f} µGal, but by {fit.best_scatter_ugal:.0f} with the tide of "
            "another hour or with none.",
            f"组间离散度为 {fit.scatter_ugal:.0f} µGal，而改用其他时刻的固体潮或不加改正时仅为 "
            f"{fit.best_scatter_ugal:.0f} µGal。",
        )
        yield judged("absolute_tide", "broken", station, joined(fault, remedy), fit.scatter_ugal, unit="µGal")
    elif is_no_help:
        fault = Text(
            f"The sets scatter by {with_ours:.0f} µGal with the tide correction and {without:.0f} without it.",
            f"加固体潮改正后组间离散度为 {with_ours:.0f} µGal，不加时为 {without:.0f} µGal。",
        )
        yield judged("absolute_tide", "broken", station, joined(fault, remedy), with_ours, unit="µGal")
    elif not is_from_g and fit.hidden_ugal > (limit_ugal := standard.ABSOLUTE_ERROR_UGAL):
        doubt = Text(
            "Not checked: the time zone. The session is too short, or too noisy, for the tide to test it: another "
            f"hour's tide, or none, could change the value by up to {fit.hidden_ugal:.0f} µGal unnoticed.",
            "未检查时区：观测时间太短或离散度太大，无法用固体潮检验。改用其他时刻的固体潮或不加改正，成果最多可变化 "
            f"{fit.hidden_ugal:.0f} µGal 而不被察觉。",
        )
        message = joined(doubt, remedy)
        yield judged("absolute_unchecked", "unchecked", station, message, fit.hidden_ugal, limit_ugal, "µGal")
