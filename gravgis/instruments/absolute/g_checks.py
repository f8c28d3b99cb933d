"""Findings on the corrections and the clock of Micro-g's g."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding, Severity
from gravgis.core.text import Text, joined
from gravgis.instruments.absolute.g_sets import Audit, Clock, Origin
from gravgis.instruments.absolute.sets import Transfer
from gravgis.standards.meters import ABSOLUTE_ERROR_UGAL
from gravgis.standards.orders import CONTROL_STANDARD

_TITLES = {
    "tide_ugal": Text("tide", "固体潮"),
    "ocean_load_ugal": Text("ocean load", "海潮负荷"),
    "pressure_ugal": Text("pressure", "气压"),
    "pole_ugal": Text("polar motion", "极移"),
    "transfer_ugal": Text("transfer", "高度归算"),
}
# g's tide may lack the permanent part, which is up to 4.8 µGal. The others follow the same formulas as ours.
_TIDE_AGREES_UGAL, _OTHERS_AGREE_UGAL = 5.0, 1.0
_ACCOUNTS: dict[Origin, Text] = {
    "checked": Text("Kept from g, with the most by which ours differs: {}.", "沿用 g 软件的改正（附最大互差）：{}。"),
    "unchecked": Text("Kept from g, with nothing to check it by: {}.", "沿用 g 软件的改正，但无资料可供核对：{}。"),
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


def check_audit(station: str, audit: Audit, expected_transfer_ugal: float | None) -> Iterator[Finding]:
    """One finding accounts for every correction. The expected transfer is by the project's heights and gradient."""
    origins, differences_ugal = dict(audit.origins), audit.differences_ugal.to_dict()
    transfer_ugal = audit.sets["transfer_ugal"][audit.sets["accepted"] > 0].mean()
    if expected_transfer_ugal is not None:
        origins["transfer_ugal"], differences_ugal["transfer_ugal"] = "checked", expected_transfer_ugal - transfer_ugal
    parts = []
    for origin, account in _ACCOUNTS.items():
        sizes = {name: differences_ugal[name] for name, own in origins.items() if own == origin}
        named = (
            joined(_TITLES[name], "" if pd.isna(size) else f"{size:+.1f} µGal", zh=" ") for name, size in sizes.items()
        )
        if listed := joined(*named, en=", ", zh="、"):
            parts.append(Text(account.format(listed), account.zh.format(listed.zh)))
    if not transfer_ugal:
        parts.append(Text("g left the sets at the height of the drop.", "g 软件未作高度归算，各组值位于落体高度处。"))
    wrong = {
        name: size_ugal
        for name, origin in origins.items()
        if origin == "checked" and (size_ugal := abs(differences_ugal[name])) > _limit_ugal(name)
    }
    if wrong:
        worst, names = max(wrong, key=wrong.__getitem__), joined(*map(_TITLES.__getitem__, wrong), en=", ", zh="、")
        fault = Text(
            f"g's correction does not agree with ours: {names}. Check the position, heights and pole, here and in g.",
            f"g 软件的{names.zh}改正与本程序不符。请核对此处和 g 软件中的坐标、高度及地极坐标。",
        )
        severity: Severity = "fail" if wrong[worst] > ABSOLUTE_ERROR_UGAL else "warning"
        message = joined(fault, *parts)
        yield Finding("absolute_corrections", severity, station, message, wrong[worst], _limit_ugal(worst), "µGal")
    else:
        yield Finding("absolute_corrections", "pass", station, joined(*parts))
    if lacking := [remedy for name, remedy in _REMEDIES.items() if origins[name] == "lacking"]:
        yield Finding("absolute_uncorrected", "fail", station, joined(*lacking), clause=f"{CONTROL_STANDARD} 6.5.1")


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
        yield Finding("absolute_project", "warning", station, joined(lead, *parts))


def check_clock(station: str, clock: Clock) -> Iterator[Finding]:
    if clock.zone != "none":
        message = {
            "applied": Text(
                "g takes its clock for UTC. The times were moved to UTC from `timezone`, and the tide is ours.",
                "g 软件将计算机时间视为 UTC。现已按 `timezone` 将时间换算为 UTC，并采用本程序的固体潮改正。",
            ),
            "refuted": Text(
                "`timezone` was not applied: the sets agree far better with the UTC in which g keeps its times.",
                "未采用 `timezone`：g 软件的时间为 UTC，按 UTC 计算时各组明显更一致。",
            ),
            "undecided": Text(
                "`timezone` was not applied: g keeps its times in UTC, and the sets cannot show that its clock did "
                "not. If it did not, process again in g with a Time Offset; if it did, leave the option out.",
                "未采用 `timezone`：g 软件的时间为 UTC，而各组数据无法判断时钟是否有误。若时钟不是 UTC，请在 g 软件中"
                "设置 Time Offset 后重新处理；否则请去掉该选项。",
            ),
        }[clock.zone]
        yield Finding("absolute_clock", "fail" if clock.zone == "undecided" else "warning", station, message)
    elif clock.offset_h:
        offset = f"{clock.offset_h:+.4g} h"
        added = Text(
            f"The project's Time Offset of {offset} was added to the sets' times, as g's tide shows that they lack it.",
            f"g 软件的固体潮表明各组时间未含项目的 Time Offset（{offset}），现已加上。",
        )
        held = Text(
            f"The sets' times were taken to hold the project's Time Offset of {offset} already.",
            f"各组时间按已含项目的 Time Offset（{offset}）处理。",
        )
        yield Finding("absolute_clock", "pass", station, added if clock.is_offset_added else held)
