"""Findings on which meters were held, and which were calibrated by the adjustment."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all
from gravgis.network.calibration import LEAST_CONTROL_SPAN_MGAL, Calibration, Reason
from gravgis.network.meter_results import meters_table
from gravgis.network.methods import Adjusted
from gravgis.reduction.meters import Meter
from gravgis.standards.verdicts import judged

_REASONS: dict[Reason, Text] = {
    "named": Text("named in `calibrate`", "已在 `calibrate` 中指定"),
    "not_given": Text("no scale factor is given", "未给定比例因子"),
    "all_given": Text(
        "asked for, and no meter without a given scale could take it", "已要求估计，且没有未给定比例因子的仪器可供估计"
    ),
    "not_named": Text("not named in `calibrate`", "未在 `calibrate` 中指定"),
    "given": Text("the scale factor is given", "已给定比例因子"),
    "sets_scale": Text(
        "nothing else fixes this scale, and no other meter's is better founded by calibration, make or amount of data",
        "别无确定格值的依据，而按标定情况、仪器类型和观测量，其给定值最为可靠",
    ),
    "no_screw": Text("a Scintrex has no screw", "Scintrex 仪器没有测微螺旋"),
}
_UNDETERMINED = Text("the data cannot determine it", "数据不足以确定")


def check_calibration(adjusted: Adjusted, meters: Mapping[str, Meter]) -> Iterator[Finding]:
    plan = adjusted.calibration
    if not (plan.scales or plan.periodic):
        return
    yield from _check_scale_datum(plan)
    table = meters_table(adjusted.adjustment, meters).set_index("meter")
    scaled = {name: f"{name} {_factor(own)}" for name, own in table.dropna(subset="scale_sd").iterrows()}
    periodic = {term.meter: term.meter for term in adjusted.meter_terms if term.kind == "cosine"}
    in_vain = bool(plan.periodic) and not plan.periodic_meters
    message = joined(
        *_roles(Text("Scale", "格值"), plan.scales, plan.scaled_meters, scaled),
        *_roles(Text("Periodic terms", "周期项"), plan.periodic, plan.periodic_meters, periodic),
        Text("So `periods` had no effect.", "因此 `periods` 未起作用。") if in_vain else "",
    )
    yield judged("meter_terms", "noted" if in_vain else "met", name_all(table.index), message)


def with_estimated_scales(findings: Iterable[Finding], meters: pd.DataFrame) -> tuple[Finding, ...]:
    """Those on a missing scale factor or counter table, reworded where the `meters` table has an estimate."""
    factors = {own["meter"]: _factor(own) for _, own in meters.dropna(subset="scale_sd").iterrows()}
    return tuple(_reworded(each, factors[each.subject]) if each.subject in factors else each for each in findings)


def _reworded(finding: Finding, factor: str) -> Finding:
    name = finding.subject
    messages = {
        "meter_uncalibrated": Text(
            f"Meter {name} has no given scale factor. The adjustment estimated {factor} and used that, which does "
            "not replace a calibration.",
            f"仪器 {name} 未给定比例因子，已采用平差估计值 {factor}；该估计不能代替标定。",
        ),
        "counter_table_missing": Text(
            f"Meter {name} seems to be a LaCoste & Romberg but has no counter table. Its estimated scale, {factor}, "
            "stands in for the table's mean factor but not for each row's: name the table in the meters table.",
            f"仪器 {name} 似为 LCR 型，但没有格值表。估计的比例因子 {factor} 可代替格值表的平均间隔因子，"
            "但不能代替各段的间隔因子；请在仪器表中指定格值表。",
        ),
    }
    return replace(finding, message=messages.get(finding.code, finding.message))


def _factor(meter: pd.Series) -> str:
    return f"{meter['scale']:.6f} ± {meter['scale_sd']:.6f}"


def _roles(
    what: Text, reasons: Mapping[str, Reason], planned: Collection[str], estimated: Mapping[str, str]
) -> Iterator[Text]:
    """A sentence for each group of meters that were treated alike. `estimated` has the words for each of those."""
    groups: dict[tuple[bool, Text], list[str]] = {}
    for name, reason in reasons.items():
        why = _UNDETERMINED if name in planned and name not in estimated else _REASONS[reason]
        groups.setdefault((name not in estimated, why), []).append(estimated.get(name, name))
    for (is_held, why), members in sorted(groups.items()):
        names = name_all(members)
        if is_held:
            yield Text(f"{what} held for {names}: {why}.", f"{names} 的{what.zh}保持不变：{why.zh}。")
        else:
            yield Text(f"{what} estimated for {names}: {why}.", f"已估计{what.zh}的仪器为 {names}：{why.zh}。")


def _check_scale_datum(plan: Calibration) -> Iterator[Finding]:
    """Where the user did not choose the held meters and the control checks none of them, they are named too."""
    untied = [name for name, reason in plan.scales.items() if reason == "sets_scale"]
    trusted = [name for name, reason in plan.scales.items() if reason == "given" and not plan.has_control_span]
    span = f"{LEAST_CONTROL_SPAN_MGAL:g} mGal"
    if untied:
        names = name_all(untied)
        message = Text(
            f"The scale of {names} cannot be estimated: that needs two control stations {span} apart, or two stations "
            "well apart that a held meter has read too. It was held as given, and any meter that is calibrated "
            "against it is relative to it.",
            f"无法估计 {names} 的比例因子：这需要两个重力差达 {span} 的控制点，或与格值保持不变的仪器共测两个重力差"
            "足够大的测点。其比例因子保持给定值，以它为准标定的仪器均相对于它。",
        )
    else:
        names = name_all(trusted)
        message = Text(
            f"Without two control stations {span} apart, the estimated scales are only relative to that of {names}.",
            f"缺少两个重力差达 {span} 的控制点，估计的比例因子仅相对于 {names} 的给定值。",
        )
    if names:
        yield judged(
            "scale_undetermined",
            "noted",
            names,
            message,
        )
