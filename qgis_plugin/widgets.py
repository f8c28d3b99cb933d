"""Small widgets that wrap their words rather than cut them off."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from .words import tr

# A background and its text, which suit a dark theme too.
TONES = {
    "fail": ("#fbd9c4", "#7a1f00"),
    "warning": ("#fff3c4", "#5c4400"),
    "pass": ("#d9f0d9", "#14501e"),
    "plain": ("#e8eef4", "#222222"),
}
_BREAK = "\u200b"


class Text(QLabel):
    """Plain text. Even a long path is broken where it must be."""

    def __init__(self, words: str = "", tone: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.say(words, tone)

    def say(self, words: str, tone: str = "") -> None:
        self.words, self.tone = words, tone
        self.setText(re.sub(r"[!-~]{24}(?=[!-~])", rf"\g<0>{_BREAK}", words))
        self.setStyleSheet("QLabel {{ background: {}; color: {}; padding: 4px }}".format(*TONES[tone]) if tone else "")

    def say_or_hide(self, words: str, tone: str = "") -> None:
        self.say(words, tone)
        self.setVisible(bool(words))


class Choice(QComboBox):
    """It is as wide as there is room, and a wheel that scrolls the page over it changes nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()


class Page(QScrollArea):
    """A column of widgets that scrolls up and down only."""

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content := QWidget())
        self.column = QVBoxLayout(content)
        self.column.setContentsMargins(2, 0, 2, 0)


def button(title: str, act: Callable[[], Any]) -> QPushButton:
    made = QPushButton(title)
    made.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    made.clicked.connect(lambda: act())
    return made


def bold(widget: QWidget) -> Any:
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)
    return widget


def row(*members: QWidget | None) -> QHBoxLayout:
    """Text and lists take the room that is left, and so does None."""
    layout = QHBoxLayout()
    for member in members:
        if member is None:
            layout.addStretch(1)
        else:
            layout.addWidget(member, int(isinstance(member, (Text, Choice))))
    return layout


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if item.widget() is not None:
            item.widget().hide()
            item.widget().deleteLater()


def agrees(parent: QWidget, question: str, yes: str) -> bool:
    """With our own words on its buttons, since QGIS may lack Qt's translations."""
    box = QMessageBox(QMessageBox.Icon.Question, "gravgis", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go_on = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(tr("Cancel", "取消"), QMessageBox.ButtonRole.RejectRole))
    box.exec()
    return box.clickedButton() is go_on


def open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
