"""Typing the control or the meters."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QDialog, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ...runtime.child import PluginError
from ...widgets import Text, button, row
from ...words import tr
from ..session import Answer, Session

_EMPTY_ROWS = 3


def edit_table(session: Session, parent: QWidget, role: str) -> None:
    session.ask("read_table", lambda answer: TableEditor(session, parent, role, answer["table"]).open(), role=role)


class TableEditor(QDialog):
    """It stays open until the network's own reader has taken the rows."""

    def __init__(self, session: Session, parent: QWidget, role: str, stored: Answer) -> None:
        super().__init__(parent)
        self._session, self._role, self._stamp = session, role, stored["stamp"]
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Control stations", "控制点表") if role == "control" else tr("Meters", "仪器表"))
        self.table, self.error = _Sheet(stored["titles"], stored["rows"]), Text()
        self.error.hide()
        self.save_button = button(tr("Save", "保存"), self._save)
        cancel = button(tr("Cancel", "取消"), self.reject)
        for each in (self.save_button, cancel):
            each.setAutoDefault(False)  # Enter ends a cell
        hints = {
            "control": tr(
                "A value without an error is held fixed. The order is datum, basic, first or second.",
                "不填中误差的重力值视为固定值。等级可填基准、基本、一等、二等。",
            ),
            "meters": tr(
                "One row for each meter. A further row with a date is a calibration, or that day's clock offset.",
                "每台仪器一行。另加注明日期的行，可记录一次标定或当天的钟差。",
            ),
        }
        saved_as = tr(f"Rows can be pasted. It is saved as {stored['file']}.", f"可粘贴多行。保存为 {stored['file']}。")
        column = QVBoxLayout(self)
        for widget in (Text(f"{hints[role]}\n{saved_as}"), self.table, self.error):
            column.addWidget(widget)
        column.addLayout(row(None, self.save_button, cancel))
        self.resize(680, 400)

    def _save(self) -> None:
        self.setEnabled(False)  # which also ends the editing of a cell
        self.table.setCurrentCell(-1, -1)
        rows = self.table.rows()
        self._session.ask(
            "save_table", lambda _: self.accept(), self._refused, role=self._role, rows=rows, stamp=self._stamp
        )

    def _refused(self, error: PluginError) -> bool:
        self.setEnabled(True)
        self.error.say_or_hide(str(error), "fail")
        return True

    def reject(self) -> None:
        if self.isEnabled():
            super().reject()


class _Sheet(QTableWidget):
    """Its rows are numbered as in the file, where the first is the heading."""

    def __init__(self, titles: list[str], rows: list[list[str]]) -> None:
        super().__init__(0, len(titles))
        self.setHorizontalHeaderLabels(titles)
        self._put(0, 0, rows)
        self.resizeColumnsToContents()
        for place in range(len(titles)):
            self.setColumnWidth(place, max(self.columnWidth(place), 110))
        self.itemChanged.connect(lambda item: self._grow(item.row() + 1))

    def rows(self) -> list[list[str]]:
        items = ([self.item(line, place) for place in range(self.columnCount())] for line in range(self.rowCount()))
        return [["" if item is None else item.text() for item in line] for line in items]

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
            line, place = max(self.currentRow(), 0), max(self.currentColumn(), 0)
            if any(any(cells[self.columnCount() - place :]) for cells in rows):
                self.parent().error.say_or_hide(
                    tr("That has more columns than fit here.", "粘贴内容的列数超出了本表。"), "fail"
                )
            else:
                self._put(line, place, [cells[: self.columnCount() - place] for cells in rows])
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)

    def _put(self, first_line: int, first_place: int, rows: list[list[str]]) -> None:
        self._grow(first_line + len(rows))
        for line, cells in enumerate(rows, first_line):
            for place, cell in enumerate(cells, first_place):
                self.setItem(line, place, QTableWidgetItem(cell))

    def _grow(self, filled: int) -> None:
        if self.rowCount() < filled + _EMPTY_ROWS:
            self.setRowCount(filled + _EMPTY_ROWS)
            self.setVerticalHeaderLabels([str(line + 2) for line in range(self.rowCount())])
