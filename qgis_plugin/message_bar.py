"""Messages that the bar never clips. It has room for one line, whatever it is given."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar, QgsMessageBarItem, QgsMessageViewer
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QFont, QFontMetrics
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit

from .words import tr

_TITLE = "gravgis"
_SECONDS_SHOWN = 8
_MARGINS_PX = 24

_fitters: list[_Fitter] = []  # the bar does not keep their Python halves alive


def push_message(bar: QgsMessageBar, text: str, level: Any) -> QgsMessageBarItem:
    stays = level in (Qgis.MessageLevel.Critical, Qgis.MessageLevel.Warning)
    button = QPushButton(tr("Details…", "详情…"), bar)  # without a parent it would be Python's to delete
    button.clicked.connect(lambda: _show_whole(bar, text))
    item = QgsMessageBarItem(_TITLE, escape(text, quote=False), button, level, 0 if stays else _SECONDS_SHOWN)
    item.setProperty("whole_text", text)
    bar.pushItem(item)  # which also logs it, so it is shortened only afterwards
    fitter = _Fitter(item, button, text.strip())
    _fitters.append(fitter)
    item.destroyed.connect(lambda: _fitters.remove(fitter))
    fitter.fit()
    return item


class _Fitter(QObject):
    """Shortens a message to its room whenever that changes, and offers the button if anything is left out."""

    def __init__(self, item: QgsMessageBarItem, button: QPushButton, text: str) -> None:
        super().__init__(item)
        self._item, self._button, self._text = item, button, text
        self._view = item.findChild(QTextEdit)
        self._view.setLineWrapMode(QTextEdit.LineWrapMode.NoWrap)
        self._view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.fit()
        return False

    def fit(self) -> None:
        bold = QFont(self._view.font())
        bold.setBold(True)
        room_px = self._view.width() - QFontMetrics(bold).horizontalAdvance(f"{_TITLE}: ") - _MARGINS_PX
        first_line = self._text.partition("\n")[0]
        shown = self._view.fontMetrics().elidedText(first_line, Qt.TextElideMode.ElideRight, room_px)
        self._item.setText(escape(shown, quote=False))
        self._button.setVisible(shown != self._text)


def _show_whole(bar: QgsMessageBar, text: str) -> None:
    viewer = QgsMessageViewer(bar.window())
    viewer.setTitle(_TITLE)
    viewer.setMessageAsPlainText(text)
    viewer.show()
