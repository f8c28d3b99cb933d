"""Absolute gravity from single drops (GB/T 20256-2006 6.4, 6.5)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, any_fails
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.reduction.corrections import GREATEST_WEATHER_HPA, normal_pressure_hpa, pressure_correction_mgal
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards import meters as standard
from gravgis.standards.orders import CONTROL_STANDARD, PRESSURE_ADMITTANCE_MGAL_HPA

CORRECTIONS = ["tide_ugal", "pressure_ugal", "pole_ugal", "light_speed_ugal"]

_POLE_UGAL = 1.164e8 * 7_292_115e-11**2 * 6_378_136
_REJECTED_SD, _SD_IN_MEDIAN_DEVIATIONS = 3.0, 1.4826
_LEAST_REJECTED_UGAL = 3.0  # for drops that are rounded more coarsely than they scatter
_LATE_START_MIN, _WILD_SET_SD, _LIKELY_WEATHER_HPA = 2, 5, 25
_CLAUSE = f"{CONTROL_STANDARD} 6.4.1"


class Site(NamedTuple):
    lon_deg: float
    lat_deg: float
    height_m: float


class Transfer(NamedTuple):
    """From the height of the drop down to the pier."""

    drop_height_m: float
    gradient_mgal_m: float
    gradient_sd_mgal_m: float


class PierGravity(NamedTuple):
    """The figures in µGal are those of the set means, at the height of the drop."""

    sets: int
    corrected_ugal: float
    set_sd_ugal: float
    error_ugal: float
    gravity_mgal: float
    gravity_sd_mgal: float
    above_pier_mgal: float


def pole_correction_ugal(site: Site, x_arcsec: Floats, y_arcsec: Floats) -> Floats:
    """GB/T 20256-2006 C.7."""
    lon, x, y = np.radians(site.lon_deg), np.radians(x_arcsec / 3600), np.radians(y_arcsec / 3600)
    return np.asarray(-_POLE_UGAL * np.sin(np.radians(2 * site.lat_deg)) * (x * np.cos(lon) - y * np.sin(lon)))


def corrected_drops(
    drops: pd.DataFrame, site: Site, pole_arcsec: tuple[Floats, Floats], light_speed_ugal: float
) -> pd.DataFrame:
    """Eq. 1, at the height of the drop. One that lies 3 σ from its set's median is not accepted."""
    count, pressure_hpa = len(drops), drops["pressure_hpa"].to_numpy()
    if (np.abs(pressure_hpa - normal_pressure_hpa(np.array(site.height_m))) > GREATEST_WEATHER_HPA).any():
        raise InputError(
            Text("the pressures do not fit this height. Check both.", "气压与该高程不符，请核对二者。"), file="`height`"
        )
    drops = drops.assign(
        tide_ugal=1000
        * tide_correction_mgal(np.full(count, site.lon_deg), np.full(count, site.lat_deg), drops["time_utc"]),
        pressure_ugal=1000 * np.nan_to_num(pressure_correction_mgal(pressure_hpa, np.array(site.height_m))),
        pole_ugal=pole_correction_ugal(site, *pole_arcsec),
        light_speed_ugal=light_speed_ugal,
    )
    corrected_ugal = drops["observed_ugal"] + drops[CORRECTIONS].sum(axis="columns")
    usable = corrected_ugal.where(drops.pop("active"))
    away = (usable - usable.groupby(drops["set"]).transform("median")).abs()
    reach = _REJECTED_SD * _SD_IN_MEDIAN_DEVIATIONS * away.groupby(drops["set"]).transform("median")
    return drops.assign(corrected_ugal=corrected_ugal, is_accepted=away <= reach.clip(lower=_LEAST_REJECTED_UGAL))


def set_means(drops: pd.DataFrame) -> pd.DataFrame:
    """Eq. 2 to 4. If fewer than two sets have enough drops, all that have a mean are used."""
    whole, accepted = drops.groupby("set", sort=False), drops[drops["is_accepted"]].groupby("set")
    sets = whole.agg(start_utc=("time_utc", "min"), drops=("time_utc", "size"), accepted=("is_accepted", "sum"))
    sets = sets.join(accepted[CORRECTIONS].mean())
    sets = sets.join(accepted["corrected_ugal"].agg(corrected_ugal="mean", drop_sd_ugal="std", error_ugal="sem"))
    passes = (sets["drops"] >= standard.SET_DROPS) & (sets["accepted"] >= standard.SET_ACCEPTED_DROPS)
    is_used = passes if passes.sum() >= 2 else sets["accepted"] > 0
    if is_used.sum() < 2:
        raise InputError(
            Text("an error needs at least two sets of drops.", "至少需要两组下落数据才能估算精度。"), file="`drops`"
        )
    residual_ugal = sets["corrected_ugal"] - sets["corrected_ugal"][is_used].mean()
    return sets.assign(residual_ugal=residual_ugal, is_used=is_used, passes=passes).reset_index()


def pier_gravity(sets: pd.DataFrame, transfer: Transfer, meter_sd_ugal: float) -> PierGravity:
    """Eq. 5 to 7, and C.9. The pier's error has the gradient's and the meter's own in it too."""
    means_ugal = sets["corrected_ugal"][sets["is_used"]]
    pier_mgal = means_ugal.mean() / 1000 + transfer.gradient_mgal_m * transfer.drop_height_m
    transfer_sd_ugal = 1000 * transfer.gradient_sd_mgal_m * transfer.drop_height_m
    return PierGravity(
        sets=len(means_ugal),
        corrected_ugal=means_ugal.mean(),
        set_sd_ugal=means_ugal.std(),
        error_ugal=means_ugal.sem(),
        gravity_mgal=pier_mgal,
        gravity_sd_mgal=float(np.linalg.norm([means_ugal.sem(), transfer_sd_ugal, meter_sd_ugal])) / 1000,
        above_pier_mgal=pier_mgal - transfer.gradient_mgal_m * standard.REFERENCE_HEIGHT_M,
    )


def earned_order(findings: Iterable[Finding]) -> str:
    """The station's order as control: none unless everything passed."""
    return "" if any_fails(findings) else "datum"


def check_sets(station: str, sets: pd.DataFrame, drops: pd.DataFrame) -> Iterator[Finding]:
    used = sets[sets["is_used"]]
    yield from _check_amount(station, sets, drops)
    yield from _check_timing(sets)
    yield from _check_outliers(used)
    yield from _check_pressure(station, sets)
    yield from _check_tide(station, used)


def _check_amount(station: str, sets: pd.DataFrame, drops: pd.DataFrame) -> Iterator[Finding]:
    used, more = sets[sets["is_used"]], Text("Observe more sets.", "请继续观测。")
    again = Text("What came before is void: give only the later drops.", "此前的观测无效，请只提供此后的数据。")
    least, made, accepted = standard.ABSOLUTE_SETS, standard.SET_DROPS, standard.SET_ACCEPTED_DROPS
    demand = Text(
        f"There are {least} sets of {made} drops, each with {accepted} accepted.",
        f"合格组不得少于 {least} 组，每组下落 {made} 次、合格 {accepted} 次以上。",
    )
    yield from Rule("absolute_sets", _CLAUSE, demand, more, least).at_least(pd.Series({station: sets["passes"].sum()}))
    most = standard.MOST_VOID_SETS
    demand = Text(f"At most {most} sets are void.", f"无效组不得超过 {most} 组。")
    yield from Rule("absolute_restart", _CLAUSE, demand, again, most).at_most(
        pd.Series({station: (~sets["passes"]).sum()})
    )
    most, stop_h = standard.LONGEST_STOP_H, drops["time_utc"].diff().max() / pd.Timedelta(hours=1)
    demand = Text(f"The meter never stops for {most} h.", f"仪器停止工作不得达 {most} h 以上。")
    yield from Rule("absolute_restart", _CLAUSE, demand, again, most, "h").at_most(pd.Series({station: stop_h}))
    most = standard.ABSOLUTE_ERROR_UGAL
    demand = Text(f"The grand mean has an error within {most} µGal.", f"总均值中误差不应超过 {most} µGal。")
    rule = Rule("absolute_error", _CLAUSE, demand, more, most, "µGal")
    yield from rule.at_most(pd.Series({station: used["corrected_ugal"].sem()}))


def _check_timing(sets: pd.DataFrame) -> Iterator[Finding]:
    starts = sets.set_index("set")["start_utc"]
    slots = starts.dt.round(f"{standard.SET_INTERVAL_MIN}min")
    is_off = (starts - slots).abs() > pd.Timedelta(minutes=_LATE_START_MIN)
    is_off |= (
        slots.diff()
        .dropna()
        .ne(pd.Timedelta(minutes=standard.SET_INTERVAL_MIN))
        .reindex(starts.index, fill_value=False)
    )
    demand = Text("A set starts on each hour and half hour.", "各组应在整点和整 30 分依次开始。")
    remedy = Text("The values are still used.", "观测值仍予采用。")
    yield from Rule("absolute_timing", _CLAUSE, demand, remedy, severity="warning").never(is_off)


def _check_outliers(used: pd.DataFrame) -> Iterator[Finding]:
    named = used.set_index("set")["corrected_ugal"]
    reach_ugal = round(_WILD_SET_SD * max(_scatter(named), used["error_ugal"].median()), 1)
    demand = Text(
        f"A set lies within {reach_ugal:g} µGal of the others.", f"组均值与其余各组之差宜在 {reach_ugal:g} µGal 以内。"
    )
    remedy = Text(
        "If it was disturbed, switch its drops off with 'active'.", "若该组受到干扰，请用 active 列将其停用。"
    )
    yield from Rule("absolute_outlier", "", demand, remedy, reach_ugal, "µGal", "warning").at_most(
        (named - named.median()).abs()
    )


def _check_pressure(station: str, sets: pd.DataFrame) -> Iterator[Finding]:
    if abs(usual_hpa := sets["pressure_ugal"].mean() / 1000 / PRESSURE_ADMITTANCE_MGAL_HPA) > _LIKELY_WEATHER_HPA:
        message = Text(
            f"The pressure is {usual_hpa:+.0f} hPa from what is normal at this height. Check the height and the "
            "barometer.",
            f"气压与该高程的标准气压相差 {usual_hpa:+.0f} hPa，请核对高程和气压计。",
        )
        yield Finding("absolute_uncorrected", "warning", station, message, abs(usual_hpa), _LIKELY_WEATHER_HPA, "hPa")


def _scatter(values: pd.Series) -> float:
    return float(_SD_IN_MEDIAN_DEVIATIONS * (values - values.median()).abs().median())


def _check_tide(station: str, sets: pd.DataFrame) -> Iterator[Finding]:
    """Drops that were corrected already, or timed in another zone, agree no better for our tide."""
    with_ours, without = _scatter(sets["corrected_ugal"]), _scatter(sets["corrected_ugal"] - sets["tide_ugal"])
    if sets["tide_ugal"].std() > 5 and with_ours > 0.3 * without and with_ours > 4 * sets["error_ugal"].median():
        message = Text(
            f"The sets scatter by {with_ours:.0f} µGal with the tide correction and {without:.0f} without it. Check "
            "the time zone and the position, and that the drops are uncorrected.",
            f"加固体潮改正后组间离散度为 {with_ours:.0f} µGal，不加时为 {without:.0f} µGal。请核对时区和坐标，"
            "并确认下落值未经改正。",
        )
        yield Finding("absolute_tide", "fail", station, message, with_ours, unit="µGal")
