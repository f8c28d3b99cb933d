"""Findings on the corrections and the clock of Micro-g's g."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import pandas as pd

from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, joined, name_some
from gravgis.instruments.absolute.corrections import GREATEST_UGAL, TITLES
from gravgis.instruments.absolute.g_sets import Audit, Clock, Origin, Placeholder
from gravgis.instruments.absolute.sets import Transfer
from gravgis.standards.meters import ABSOLUTE_ERROR_UGAL
from gravgis.standards.verdicts import judged

LOCAL_CLOCK = Text(
    "If the computer's clock kept local time, process again in g with the Time Offset that brings it to UTC.",
    "若计算机时钟确为当地时间，请在 g 软件中设置 Time Offset 将其换算为 UTC，再重新处理。",
)
ALL_CORRECTED = Text(
    "The tide, the pressure, polar motion, the speed of light and the height are corrected for.",
    "已作固体潮、气压、极移、光速有限和高度改正。",
)

# g's tide may lack the permanent part, which is up to 4.8 µGal. The others follow the same formulas as ours.
_TIDE_AGREES_UGAL, _OTHERS_AGREE_UGAL = 5.0, 1.0
_ACCOUNTS: dict[Origin, Text] = {
    "checked": Text("Kept from g, with the most by which ours differs: {}.", "沿用 g 软件的改正（附最大互差）：{}。"),
    "added": Text("Not applied by g, so ours was added: {}.", "g 软件未作、已由本程序补加的改正：{}。"),
    "replaced": Text("Replaced by ours, with the greatest change: {}.", "已换用本程序的改正（附最大变化）：{}。"),
    "lacking": Text("Applied by neither: {}.", "均未作的改正：{}。"),
}
_REMEDIES = {
    "pressure_ugal": Text(
        "g made no pressure correction, and the sets have no pressure. That costs 3 µGal for every 10 hPa.",
        "g 软件未作气压改正，各组也没有气压。气压每偏离 10 hPa，误差为 3 µGal。",
    ),
    "pole_ugal": Text(
        "g made no correction for polar motion, which may reach 10 µGal. Give `pole_file`, or `pole_x` and `pole_y`.",
        "g 软件未作极移改正，其影响可达 10 µGal。请给出 `pole_file`，或同时给出 `pole_x` 和 `pole_y`。",
    ),
}


def check_audit(
    station: str, audit: Audit, expected_transfer_ugal: float | None, placeholder: Placeholder | None
) -> Iterator[Finding]:
    """Each correction is accounted for. The expected transfer is by the project's heights and gradient."""
    yield from _check_impossible(station, audit)
    yield from _check_agreement(station, audit, expected_transfer_ugal)
    if unchecked := _titles(name for name, origin in audit.origins.items() if origin == "unchecked"):
        message = Text(
            f"Not checked, but kept from g: {unchecked}. A check of the pressure needs the sets' Pres; of the ocean "
            "load, `ocean_loading`; and of polar motion, `pole_file`, or `pole_x` and `pole_y`.",
            f"以下改正沿用 g 软件的值，未经检查：{unchecked.zh}。核对气压改正需要各组的 Pres，核对海潮负荷需要 "
            "`ocean_loading`，核对极移需要 `pole_file`（或 `pole_x` 和 `pole_y`）。",
        )
        yield judged("absolute_unchecked", "unchecked", station, message)
    lacking = {name: remedy for name, remedy in _REMEDIES.items() if audit.origins[name] == "lacking"}
    if placeholder:
        del lacking["pressure_ugal"]
        yield _placeholder_finding(station, placeholder)
    if lacking:
        yield judged("absolute_uncorrected", "broken", station, joined(*lacking.values()))
    elif not placeholder:
        yield judged("absolute_uncorrected", "met", station, ALL_CORRECTED)


def _titles(names: Iterable[str]) -> Text:
    return joined(*(TITLES[name] for name in names), en=", ", zh="、")


def _check_impossible(station: str, audit: Audit) -> Iterator[Finding]:
    for name in audit.impossible_ugal.columns[audit.impossible_ugal.notna().any()]:
        values_ugal, title = audit.impossible_ugal[name].dropna(), TITLES[name]
        worst_ugal, sets = max(values_ugal, key=abs), name_some(values_ugal.index)
        fault = Text(
            f"g's correction for {title} is impossible, at up to {worst_ugal:+.1f} µGal, in these sets: {sets}. It was "
            "taken out, and ours put in its place if the data allow one. Mend its input in g, and process again.",
            f"g 软件的{title.zh}改正最大达 {worst_ugal:+.1f} µGal，不可能如此之大，涉及以下各组：{sets}。现已将其扣除，"
            "资料齐全时代之以本程序的改正。请在 g 软件中更正相应输入后重新处理。",
        )
        yield judged("absolute_impossible", "broken", station, fault, abs(worst_ugal), GREATEST_UGAL[name], "µGal")


def _placeholder_finding(station: str, placeholder: Placeholder) -> Finding:
    """The normal pressure asks for no correction, so none is lacking if it was the true one."""
    pressure_hpa, correction_ugal = placeholder
    shown = f"{round(correction_ugal, 1) + 0.0:+.1f} µGal"
    message = Text(
        f"g made no pressure correction, and nor was ours of {shown} added: Pres is "
        f"{pressure_hpa:g} hPa in every set, and was taken for a placeholder. If it was measured, process again in g "
        "with the barometric correction on.",
        f"g 软件未作气压改正；各组的 Pres 均为 {pressure_hpa:g} hPa，视为占位值，故本程序也未补加"
        f"（{shown}）。若该值确为实测，请在 g 软件中启用气压改正后重新处理。",
    )
    if abs(correction_ugal) > _OTHERS_AGREE_UGAL:
        return judged("absolute_uncorrected", "broken", station, message)
    return judged("pressure_placeholder", "noted", station, message)


def _check_agreement(station: str, audit: Audit, expected_transfer_ugal: float | None) -> Iterator[Finding]:
    """Of the corrections that no other finding speaks of."""
    origins = {name: origin for name, origin in audit.origins.items() if origin != "lacking" or name not in _REMEDIES}
    differences_ugal = audit.differences_ugal.to_dict()
    transfers_ugal = audit.sets["transfer_ugal"][audit.sets["accepted"] > 0]
    if expected_transfer_ugal is not None and audit.impossible_ugal["transfer_ugal"].isna().all():
        origins["transfer_ugal"] = "checked"
        differences_ugal["transfer_ugal"] = max(expected_transfer_ugal - transfers_ugal, key=abs)
    parts = []
    for origin, account in _ACCOUNTS.items():
        sizes = {name: differences_ugal[name] for name, own in origins.items() if own == origin}
        named = (
            joined(TITLES[name], "" if pd.isna(size) else f"{size:+.1f} µGal", zh=" ") for name, size in sizes.items()
        )
        if listed := joined(*named, en=", ", zh="、"):
            parts.append(Text(account.format(listed), account.zh.format(listed.zh)))
    if not transfers_ugal.any():
        parts.append(Text("g left the sets at the height of the drop.", "g 软件未作高度归算，各组值位于落体高度处。"))
    wrong = {
        name: size_ugal
        for name, origin in origins.items()
        if origin == "checked" and (size_ugal := abs(differences_ugal[name])) > _limit_ugal(name)
    }
    if wrong:
        worst, names = max(wrong, key=wrong.__getitem__), _titles(wrong)
        fault = Text(
            f"g's correction does not agree with ours: {names}. Check the position, heights and pole, here and in g.",
            f"g 软件的{names.zh}改正与本程序不符。请核对此处和 g 软件中的坐标、高度及地极坐标。",
        )
        outcome: Outcome = "broken" if wrong[worst] > ABSOLUTE_ERROR_UGAL else "unsure"
        message = joined(fault, *parts)
        yield judged("absolute_corrections", outcome, station, message, wrong[worst], _limit_ugal(worst), "µGal")
    elif parts:
        yield judged("absolute_corrections", "met", station, joined(*parts))


def _limit_ugal(name: str) -> float:
    return _TIDE_AGREES_UGAL if name == "tide_ugal" else _OTHERS_AGREE_UGAL


def check_lone_set_file(
    station: str, sets: pd.DataFrame, transfer: Transfer, meter_sd_ugal: float
) -> Iterator[Finding]:
    """What a project file would have settled."""
    parts, used = [], sets[sets["is_used"]]
    if transfer_ugal := used["transfer_ugal"].mean():
        own_m = transfer.drop_height_m
        moved_m = own_m - transfer_ugal / 1000 / transfer.gradient_mgal_m
        parts.append(
            Text(
                f"g's transfer of {transfer_ugal:+.1f} µGal was taken out. `drop_height` must be g's Actual Height: "
                f"with {own_m:g} m, its Transfer Height was {moved_m:.2f} m. Check that.",
                f"已扣除 g 软件的高度归算 {transfer_ugal:+.1f} µGal。`drop_height` 应为 g 软件的 Actual Height；"
                f"按 {own_m:g} m 推算，其 Transfer Height 应为 {moved_m:.2f} m，请核对。",
            )
        )
    if not meter_sd_ugal and (stated_ugal := used["uncertainty_ugal"].median()) > 0:
        parts.append(
            Text(
                f"The control value's error lacks the meter's own, though g states {stated_ugal:.1f} µGal for a set: "
                "give `meter_sd`.",
                f"控制点的中误差未计入仪器系统误差，而 g 软件给出的单组不确定度为 {stated_ugal:.1f} µGal，"
                "请给出 `meter_sd`。",
            )
        )
    if parts:
        lead = Text(
            "There is no project file beside the set file, or in `project`.", "组文件旁和 `project` 中均无项目文件。"
        )
        yield judged("absolute_project", "noted", station, joined(lead, *parts))


def check_clock(station: str, clock: Clock, is_zone_given: bool) -> Iterator[Finding]:
    """No zone moves g's times: it is given by habit, and a short session cannot tell a wrong tide from drift."""
    if is_zone_given:
        kept = Text("`timezone` was not applied: g keeps its times in UTC.", "未采用 `timezone`：g 软件的时间为 UTC。")
        otherwise = Text("Otherwise, leave the option out.", "否则请去掉该选项。")
        yield judged("absolute_clock", "noted", station, joined(kept, LOCAL_CLOCK, otherwise))
    if not clock.offset_h:
        return
    offset = f"{clock.offset_h:+.4g} h"
    if clock.lacks_offset is None:
        message = Text(
            f"Not checked: whether the sets' times hold the project's Time Offset of {offset}. They were taken to. "
            "Process again in g with its tide on, which shows it.",
            f"未检查各组时间是否已含项目的 Time Offset（{offset}），现按已含处理。请在 g 软件中启用固体潮改正后"
            "重新处理，即可判明。",
        )
        yield judged("absolute_unchecked", "unchecked", station, message)
        return
    added = Text(
        f"The project's Time Offset of {offset} was added to the sets' times, as g's tide shows that they lack it.",
        f"g 软件的固体潮表明各组时间未含项目的 Time Offset（{offset}），现已加上。",
    )
    held = Text(
        f"The sets' times hold the project's Time Offset of {offset} already, as g's tide shows.",
        f"g 软件的固体潮表明各组时间已含项目的 Time Offset（{offset}）。",
    )
    yield judged("absolute_clock", "met", station, added if clock.lacks_offset else held)
