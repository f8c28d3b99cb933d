"""What stands around the pages: the buttons, the verdict and the list of pages."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..runtime.catalogue import JOBS, STEPS, said
from ..widgets import Page, Text, bold, button, clear, row
from ..words import tr
from . import memory
from .navigation import ALWAYS_SHOWN, Navigation
from .opening import Opener
from .session import Session
from .states import State

_SLOW = ("update", "new", "add")


class Frame(QWidget):
    step_wanted = pyqtSignal(str)

    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__()
        self._session, self._opener = session, opener
        self.new_button, self.open_button, self.sample_button = (QToolButton() for _ in range(3))
        for tool, title, act in (
            (self.new_button, tr("New", "新建"), opener.new),
            (self.open_button, tr("Open", "打开"), opener.choose),
            (self.sample_button, tr("Sample", "示例"), opener.sample),
        ):
            tool.setText(title)
            tool.clicked.connect(lambda _, act=act: act())
        self.open_button.setMenu(QMenu(self))
        self.open_button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.open_button.menu().aboutToShow.connect(self._list_recent)
        self.title, self.verdict, self.bar, self.update_button = (
            bold(Text()),
            Text(),
            QProgressBar(),
            bold(QPushButton()),
        )
        self.bar.setTextVisible(False)
        self.bar.setFixedHeight(4)
        session.progressed.connect(self._show_progress)
        self.navigation, self.stack, self.welcome = Navigation(session), QStackedWidget(), Welcome(opener)
        self.stack.addWidget(self.welcome)
        self.add_step_button = QToolButton()
        self.add_step_button.setText(tr("Add a step", "添加步骤"))
        self.add_step_button.setMenu(QMenu(self))
        self.add_step_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add_step_button.menu().aboutToShow.connect(self._list_steps)
        self._side, body, column = QWidget(), QHBoxLayout(), QVBoxLayout(self)
        side = QVBoxLayout(self._side)
        side.setContentsMargins(0, 0, 0, 0)
        side.addWidget(self.navigation)
        side.addWidget(self.add_step_button)
        body.addWidget(self._side)
        body.addWidget(self.stack, 1)
        column.setContentsMargins(4, 2, 4, 2)
        column.setSpacing(4)
        column.addLayout(row(self.new_button, self.open_button, self.sample_button, self.title, self.update_button))
        column.addWidget(self.verdict)
        column.addWidget(self.bar)
        column.addLayout(body, 1)

    def sizeHint(self) -> QSize:
        """Without a survey there is no list of pages."""
        digits = 62 if self._session.file else 49
        return QSize(round(digits * max(8.5, self.fontMetrics().horizontalAdvance("0"))), 560)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.sizeHint().width() * 9 // 10, 400)

    @property
    def is_working(self) -> bool:
        """At something long enough to be cancelled."""
        return self._session.action in _SLOW

    def refresh(self, current: str, verdict: State) -> None:
        session = self._session
        self.title.say(str(session.value("", "title") or session.folder.name))
        self.title.setToolTip(str(session.folder) if session.file else "")
        if self.is_working:
            verdict = State(tr("Working…", "正在处理…"), "plain")
        self.verdict.say_or_hide(verdict.word, verdict.tone)
        self.bar.setRange(0, 0 if session.is_busy else 1)
        self.bar.setValue(0)
        self.update_button.setText(tr("Cancel", "取消") if self.is_working else tr("Update", "更新"))
        self.update_button.setEnabled(session.is_known or self.is_working)
        self.navigation.refresh(current)
        self._side.setVisible(session.is_known)

    def _show_progress(self, percent: float, stage: str) -> None:
        if self.is_working:
            self.bar.setRange(0, 100)
            self.bar.setValue(int(percent))
            self.verdict.say(f"{stage}…", "plain")

    def _list_recent(self) -> None:
        (menu := self.open_button.menu()).clear()
        for file in _recent():
            menu.addAction(str(file.parent).replace("&", "&&"), lambda file=file: self._opener.open(file))
        if menu.isEmpty():
            menu.addAction(tr("No recent surveys", "没有最近的项目")).setEnabled(False)

    def _list_steps(self) -> None:
        (menu := self.add_step_button.menu()).clear()
        present = self._session.view["steps"]
        is_off = self._session.view["settings"].get("progress") is False
        for step in (
            step
            for step in STEPS
            if step not in present and (step not in ALWAYS_SHOWN or (is_off and step == "progress"))
        ):
            menu.addAction(said(JOBS[step]["title"]), lambda step=step: self.step_wanted.emit(step))


class Welcome(Page):
    def __init__(self, opener: Opener) -> None:
        super().__init__()
        self._opener, self._recent = opener, QVBoxLayout()
        words = tr(
            "A survey is a folder. Drop the folder with your books, tables and DEM here, or press New and choose "
            "it.\n\nSample opens a synthetic survey with one misreading to find.",
            "一个测量项目就是一个文件夹。把存有手簿、表格和 DEM 的文件夹拖到这里，或点击“新建”并选择它。\n\n"
            "点击“示例”可打开一个模拟项目，其中留有一处读数错误。",
        )
        self.column.addWidget(Text(words, "plain"))
        self.column.addLayout(self._recent)
        self.column.addStretch(1)

    def refresh(self) -> None:
        clear(self._recent)
        for file in _recent():
            entry = QWidget()
            opening = button(tr("Open", "打开"), lambda file=file: self._opener.open(file))  # type: ignore[misc]
            entry.setLayout(row(Text(str(file.parent)), opening))
            entry.layout().setContentsMargins(0, 0, 0, 0)
            self._recent.addWidget(entry)


def _recent() -> list[Path]:
    return [file for file in memory.recent() if file.is_file()]
