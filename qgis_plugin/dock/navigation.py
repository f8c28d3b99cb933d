"""The list of pages, each with its state."""

from __future__ import annotations

from collections import Counter

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

from ..runtime.catalogue import STEPS
from ..words import tr
from .pages.data import zone_question
from .session import PAPERS, Session
from .states import State, overlooked, short_title, sign, state_of

DATA, FINDINGS, CLOSURE = "data", "findings", "closure"
ALWAYS_SHOWN = ("plan", "network", "progress", "grid")


class Navigation(QListWidget):
    chosen = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.names: list[str] = []
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setSpacing(1)
        self.setIconSize(QSize(16, 16))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(lambda place: self.chosen.emit(self.names[place]))

    def item_of(self, name: str) -> QListWidgetItem:
        return self.item(self.names.index(name))

    def refresh(self, current: str) -> None:
        steps = [step for step in STEPS if step in ALWAYS_SHOWN or step in self._session.view["steps"]]
        names = [DATA, *steps, PAPERS, FINDINGS, CLOSURE]
        self.blockSignals(True)
        if names != self.names:
            self.names = names
            self.clear()
            self.addItems(names)
        for name in names:
            title, state = self._title(name), self._state(name)
            item = self.item_of(name)
            item.setText(f"{title}\n{state.word}" if state.word else title)
            item.setIcon(sign(state.tone))
        self.setCurrentRow(names.index(current) if current in names else 0)
        self.blockSignals(False)
        lines = (line for name in names for line in self.item_of(name).text().split("\n"))
        width = max(map(self.fontMetrics().horizontalAdvance, (*lines, tr("out of date", "尚不能上交"))))
        self.setFixedWidth(width + 34 + self.verticalScrollBar().sizeHint().width() * (len(names) > 10))

    def _title(self, name: str) -> str:
        titles = {DATA: tr("Data", "数据"), FINDINGS: tr("Findings", "检查结果"), CLOSURE: tr("Closure", "闭合差")}
        return titles.get(name) or short_title(name)

    def _state(self, name: str) -> State:
        session = self._session
        if name == CLOSURE:
            return State("", "")
        if name == FINDINGS:
            counts = Counter(f["severity"] for f in session.view["findings"] if f["outcome"] != "unchecked")
            failed, warned = counts["fail"], counts["warning"]
            if failed:
                return State(tr(f"{failed} to mend", f"{failed} 项不合格"), "fail")
            return State(tr(f"{warned} to read", f"{warned} 条注意"), "warning") if warned else State("", "")
        if name != DATA:
            return state_of(session, name)
        files = session.listing["files"]
        if zone_question(session) or overlooked(session) or any(found["has_fault"] for found in files):
            return State(tr("see here", "待处理"), "warning")
        used = sum(found["is_used"] for found in files)
        return State(tr(f"{used} of {len(files)}", f"采用 {used}/{len(files)}"), "")
