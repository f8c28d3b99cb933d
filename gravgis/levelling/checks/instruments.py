"""Findings on levels, staffs and theodolites: the limits of GB 12898-91 table 5, and the items of its table 4."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, joined, name_all, name_some, say
from gravgis.levelling.checks.common import with_lack
from gravgis.levelling.instruments import CHECKS
from gravgis.standards.register import RULES
from gravgis.standards.verdicts import judged

_OUTCOMES: dict[bool, Outcome] = {True: "met", False: "broken"}
_FORBIDDEN = Text("It must not be used.", "禁止使用。")
_REMEDIES = {
    "bend": Text("It may be used only with its length corrected by eq. B2.", "须按式（B2）改正标尺长度后方可使用。"),
    "zeros": Text("Adjust the staffs, and check them again.", "请调整标尺后重新检验。"),
    "constant": Text(
        "Use the measured constant, in `staff_constants`.", "请采用实测值，并在 `staff_constants` 中给出。"
    ),
    "i_angle": Text("Have the level adjusted, and check it again.", "请校正仪器后重新检验。"),
    "stadia": Text("Measure it again.", "请重测。"),
}
# What table 4 asks for before work, with the check that gives it.
_OF_STAFFS = {
    "bend": "staff_bend",
    "zeros": "staff_pair",
    "constant": "staff_pair",
    "metre": "metre_length",
    "decimetres": "decimetres",
}
_OF_LEVELS, _OF_THEODOLITES = {"i_angle": "i_angle"}, {"micrometer": "micrometer", "angle": "vertical_angle"}
_SHOW_A_LEVEL = ("i_angle", "stadia", "focus", "setup")


def check_instruments(outcomes: pd.DataFrame, order: int) -> Iterator[Finding]:
    for row in outcomes.dropna(subset="limit").itertuples():
        value, limit = f"{row.value:.2f} {row.unit}".strip(), f"{row.limit:.2g} {row.unit}".strip()
        lead = Text(
            f"{row.instrument}: {row.quantity} is {value}; the limit is {limit}.",
            f"{row.instrument}：{row.quantity.zh}为 {value}，限差 {limit}。",
        )
        message = joined(lead, "" if row.passes else _REMEDIES.get(row.item, _FORBIDDEN))
        figures, outcome = (abs(row.value), row.limit, row.unit), _OUTCOMES[bool(row.passes)]
        yield judged("level_instrument." + row.item, outcome, row.instrument, message, *figures, under=order)
    yield from _note_lacking(list(_lacking(outcomes)), order)


def _lacking(outcomes: pd.DataFrame) -> Iterator[tuple[str, Text, list[str]]]:
    """Each item, its check and the instruments. Staffs go by one name or by their pair's, so any row serves for all."""

    def having(*items: str) -> set[str]:
        return set(outcomes["instrument"][outcomes["item"].isin(items)])

    for items, instruments in (
        (_OF_STAFFS, None),
        (_OF_LEVELS, having(*_SHOW_A_LEVEL) or None),
        (_OF_THEODOLITES, having(*_OF_THEODOLITES)),
    ):
        for item, check in items.items():
            if names := sorted(instruments - having(item)) if instruments is not None else ["all"] * (not having(item)):
                yield item, Text(check, CHECKS[check].title), names


def _note_lacking(lacking: list[tuple[str, Text, list[str]]], order: int) -> Iterator[Finding]:
    if not lacking:
        return
    findings, parts = [], []
    for item, check, names in lacking:
        whose = "" if names == ["all"] else f" ({name_some(names)})"
        title = RULES["level_instrument." + item].title
        parts.append(part := Text(f"{check}{whose}", f"{check.zh}{whose}"))
        message = Text(
            f"{title}: not checked, since the book lacks {part}.", f"“{say(title, 'zh')}”未检查：记录中缺少{part.zh}。"
        )
        findings.append(judged("level_instrument." + item, "unchecked", name_all(names), message, under=order))
    listed = joined(*dict.fromkeys(parts), en=", ", zh="、")
    message = Text(
        f"Before work, table 4 also asks for these checks, where they apply to the instrument: {listed}.",
        f"按表 4，作业前还应检验以下项目（与所用仪器无关者除外）：{listed.zh}。",
    )
    yield from with_lack(findings, judged("level_checks_lacking", "noted", "all", message, len({*parts})))
