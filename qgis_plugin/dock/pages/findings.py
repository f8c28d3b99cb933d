"""The findings of all steps as one list of work."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QPushButton, QVBoxLayout

from ...findings import EFFECT_MARK, badge
from ...widgets import TONES, Page, Text, bold, button, clear, row
from ...words import tr
from ..session import Session
from ..states import overlooked, short_title

Finding = dict[str, Any]

_MOST_CARDS, _MOST_EFFECTS = 150, 6


class FindingsPage(Page):
    picked = pyqtSignal(object)
    remedy_wanted = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._shown = session, object()
        self.cards: list[Card] = []
        self.lead, self._list = Text(), QVBoxLayout()
        self.column.addWidget(self.lead)
        self.column.addLayout(self._list)
        self.column.addStretch(1)

    def refresh(self) -> None:
        view = self._session.view
        due = {step for step, record in view["steps"].items() if record["is_due"]}
        findings = sorted(
            [*map(_of_unused_file, overlooked(self._session)), *view["findings"]],
            key=lambda f: (f["severity"], f["outcome"] == "unchecked"),
        )
        self.lead.say_or_hide(self._lead(findings, due))
        if (findings, due) == self._shown:  # or the list would jump back to its top
            return
        self._shown = findings, due
        clear(self._list)
        self.cards = [Card(f, f["step"] in due, self._pick, self.remedy_wanted.emit) for f in findings[:_MOST_CARDS]]
        for card in self.cards:
            self._list.addWidget(card)

    def _lead(self, findings: list[Finding], due: set[str]) -> str:
        if len(findings) > _MOST_CARDS:
            more = len(findings) - _MOST_CARDS
            return tr(f"The workbook has {more} more than these.", f"另有 {more} 条，见成果工作簿。")
        if findings:
            return tr("Click a finding to see it on the map.", "点击任一条，即可在图上定位。")
        if due or not self._session.view["steps"]:
            return tr("Findings appear here after Update.", "点击“更新”后，检查结果将列在这里。")
        return tr("There is no failure and no warning.", "没有不合格项，也没有注意事项。")

    def _pick(self, card: Card, finding: Finding) -> None:
        for other in self.cards:
            other.mark(other is card)
        self.picked.emit(finding)


class Card(QFrame):
    """A finding, what it explains, and its remedy. A result that is out of date offers none."""

    def __init__(
        self, finding: Finding, is_stale: bool, pick: Callable[[Card, Finding], None], mend: Callable[[Finding], None]
    ) -> None:
        super().__init__()
        self.finding, self._pick = finding, pick
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.mark(False)
        parts = [badge({**finding, "is_effect": False}), short_title(finding["step"])]
        heading = bold(Text(" · ".join(parts + [tr("out of date", "已过期")] * is_stale)))
        heading.setStyleSheet(
            "background: {}; color: {}; padding: 2px".format(*TONES["plain" if is_stale else finding["severity"]])
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(3, 3, 3, 3)
        column.setSpacing(3)
        column.addWidget(heading)
        column.addWidget(Text(_cited(finding)))
        self.remedy_button: QPushButton | None = None
        if finding["remedy"] and not is_stale:
            self.remedy_button = button(remedy_title(finding), lambda: mend(finding))
            column.addLayout(row(None, self.remedy_button))
        self.effects = {
            Text(f"{EFFECT_MARK} {_cited(effect)}"): effect for effect in finding["effects"][:_MOST_EFFECTS]
        }
        more = len(finding["effects"]) - _MOST_EFFECTS
        for text in (*self.effects, *([Text(tr(f"… and {more} more.", f"…… 另有 {more} 条。"))] if more > 0 else ())):
            text.setIndent(14)
            column.addWidget(text)

    def mark(self, is_picked: bool) -> None:
        self.setStyleSheet(f"Card {{ border: 2px solid palette({'highlight' if is_picked else 'midlight'}) }}")

    def mousePressEvent(self, event: Any) -> None:
        self._pick(self, self.effects.get(self.childAt(event.pos()), self.finding))


def remedy_title(finding: Finding) -> str:
    return {
        "switch_off": tr("Switch this set-up off", "停用该次观测"),
        "shift_clock": tr("Shift the clock", "改正钟差"),
        "use": tr("Use it", "采用该文件"),
        "profiles": tr("Join profile and station numbers", "按“剖面号-点号”命名测点"),
        "tide": tr("Leave the tide out", "不再加固体潮改正"),
    }[finding["remedy"].get("key") or finding["remedy"]["kind"]]


def _cited(finding: Finding) -> str:
    return str(finding["message"]) + (f" ({finding['clause']})" if finding["clause"] else "")


def _of_unused_file(found: dict[str, Any]) -> Finding:
    lead = tr(f"{found['name']} is not used. ", f"{found['name']} 未被采用。")
    advice = tr(" If it is not of this survey, take it out of the folder.", "若不属于本项目，请将其移出项目文件夹。")
    plain = {
        "code": "",
        "step": "",
        "severity": "warning",
        "outcome": "noted",
        "subject": "",
        "clause": "",
        "effects": [],
    }
    remedy = {"kind": "use", "file": found["file"], "role": found["role"]} if found["can_be_used"] else None
    return {**plain, "message": lead + ("" if remedy else found["remark"]) + advice, "remedy": remedy}
