"""Scale factors from stations of known gravity (GB/T 17944-2018 eq. 4; GB/T 20256-2006 eq. 14)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.instruments.figures import with_exponent
from gravgis.instruments.rounds import by_meter
from gravgis.reduction.observations import Observed
from gravgis.standards.meters import RECHECK_AGREEMENT, Calibration
from gravgis.standards.orders import GREATEST_REJECTED_SHARE, METER_PRECISION_MGAL

_LEAST_LEG_MGAL = 1.0
_GREATEST_STEP = 0.01  # of the scale; beyond it, eq. 4 would also rescale the tide
_MORE = Text("Observe more differences.", "请补测。")


def at_known(observed: Observed, control: pd.DataFrame) -> pd.DataFrame:
    """Each line's mean value on each known station, from the lowest gravity up."""
    visits = observed.sheets.join(observed.setups.set_index("setup")["reading"], on="setup")
    means = visits.groupby(["meter", "line", "station"], sort=False)[["reading", "corrected_mgal"]].mean().reset_index()
    means = means.join(control[["gravity_mgal"]], on="station", how="inner").sort_values(["line", "gravity_mgal"])
    return means[means.groupby("line")["gravity_mgal"].transform(np.ptp) >= _LEAST_LEG_MGAL]


def line_differences(known: pd.DataFrame) -> pd.DataFrame:
    """One from each line: between the known stations on it that are furthest apart in gravity."""
    if known.empty:
        cause = Text(
            "no closed line has two stations of the control table on it. Check their ids.",
            "没有任何闭合测线经过控制点表中的两个点，请核对点号。",
        )
        raise InputError(cause, file="`control`")
    low, high = known.groupby("line").first(), known.groupby("line").last()
    ends = {"meter": low["meter"], "from_station": low["station"], "to_station": high["station"]}
    return pd.DataFrame(ends | {"difference_mgal": high["corrected_mgal"] - low["corrected_mgal"]}).reset_index()


def legs_of(differences: pd.DataFrame, everything: pd.DataFrame, control: pd.DataFrame) -> pd.DataFrame:
    """`everything` includes the rejected differences."""
    legs, gravity_mgal = by_meter(differences), control["gravity_mgal"]
    legs["known_mgal"] = legs["to_station"].map(gravity_mgal) - legs["from_station"].map(gravity_mgal)
    if (legs["difference_mgal"] <= 0).any():
        name = legs["difference_mgal"].idxmin()
        cause = Text(
            f"{name}: the readings fall where the known gravity rises. Check the ids.",
            f"{name}：读数的增减与已知重力值相反，请核对点号。",
        )
        raise InputError(cause, file="`control`")
    rejected = by_meter(everything)["differences"].reindex(legs.index).fillna(0) - legs["differences"]
    return legs.assign(rejected=rejected.clip(lower=0).astype(int))


def scale_of(
    legs: pd.DataFrame, known: pd.DataFrame, control: pd.DataFrame, given: float
) -> tuple[float, float, pd.Series]:
    """One meter's C, its error, and what C leaves at each of `known`.

    Legs are summed, so a chain of them is eq. 4 between its ends. A leg with one difference takes its error from
    the known stations on the way, if there are any.
    """
    ratio = legs["known_mgal"].sum() / legs["difference_mgal"].sum()
    misfit_mgal = known["gravity_mgal"] - ratio * known["corrected_mgal"]
    misfit_mgal -= misfit_mgal.groupby(known["line"]).transform("mean")
    freedom = len(known) - known["line"].nunique() - 1
    single_mgal = np.sqrt(2 * (misfit_mgal**2).sum() / freedom) if freedom > 0 else np.nan
    uses = legs["to_station"].value_counts().sub(legs["from_station"].value_counts(), fill_value=0)
    variance = (legs["error_mgal"].fillna(single_mgal) ** 2).sum(skipna=False)
    variance += ((uses * control["gravity_sd_mgal"].reindex(uses.index)) ** 2).sum()
    return given * ratio, given * ratio * np.sqrt(variance) / legs["known_mgal"].sum(), misfit_mgal


def check_legs(legs: pd.DataFrame, closing_h: pd.Series, limits: Calibration) -> Iterator[Finding]:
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


def check_scale(meter: str, change: float, misfit_mgal: pd.Series, is_recheck: bool, year: int) -> Iterator[Finding]:
    """`change` is the new scale over the given one, less 1. `misfit_mgal` is by station."""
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
            "are "
            "right, give this scale in the meters table and run again.",
            f"仪器 {meter} 的比例因子变化达 {change:+.1%}。请核对已知重力值和格值表；若无误，"
            "请将该值填入仪器表后重新计算。",
        )
        yield Finding("scale_doubtful", "fail", meter, message, abs(change), _GREATEST_STEP)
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
