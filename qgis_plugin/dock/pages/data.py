"""The survey's files: what each is, whether it is used, and how it is read."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QFileDialog,
    QHeaderView,
    QMenu,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...widgets import TONES, Choice, Page, Text, bold, button, row
from ...words import tr
from ..adding import add_files
from ..fields.plain import ZoneChoice
from ..session import Session
from .file_preview import FilePreview
from .table_editor import edit_table

_MOST_ROWS_IN_SIGHT = 7


class DataPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._shown = session, object()
        self.rows: list[dict[str, Any]] = []
        self.zone_question, self.zone, self.zone_box = Text(), ZoneChoice(), QWidget()
        self.zone_button = bold(button(tr("Confirm", "确认"), self._confirm_zone))
        self.zone.currentIndexChanged.connect(lambda _: self.zone_button.setEnabled(bool(self.zone.zone)))
        asking = QVBoxLayout(self.zone_box)
        asking.setContentsMargins(0, 0, 0, 0)
        asking.addWidget(self.zone_question)
        asking.addLayout(row(self.zone, self.zone_button))
        self.add_button, self.notes, self.preview = QPushButton(tr("Add", "添加")), Text(), FilePreview(session)
        self.add_button.setMenu(menu := QMenu(self.add_button))
        menu.addAction(tr("Files…", "文件…"), self._add_files)
        menu.addAction(tr("A folder…", "文件夹…"), self._add_folder)
        self.control_button = button(tr("Control…", "控制点表…"), lambda: edit_table(session, self, "control"))
        self.meters_button = button(tr("Meters…", "仪器表…"), lambda: edit_table(session, self, "meters"))
        self.table = table = QTableWidget(0, 2)
        table.setHorizontalHeaderLabels([tr("Used, and its name", "采用及文件名"), tr("What it is", "用途")])
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.setWordWrap(False)
        table.currentCellChanged.connect(
            lambda place, *_: self.preview.show_file(self.rows[place] if place >= 0 else None)
        )
        table.itemChanged.connect(self._on_tick)
        self.column.addWidget(self.zone_box)
        self.column.addLayout(row(self.add_button, None, self.control_button, self.meters_button))
        for widget in (table, self.preview, self.notes):
            self.column.addWidget(widget)
        self.column.addStretch(1)

    def refresh(self) -> None:
        session = self._session
        self.notes.say_or_hide("\n".join(f"• {note}" for note in session.notes), "plain")
        question = zone_question(session)
        if question and (self.zone_box.isHidden() or self.zone_question.words != question["question"]):
            self.zone_question.say(question["question"], "warning")
            self.zone.choose(question["proposed"])
            self.zone_button.setEnabled(bool(question["proposed"]))
        self.zone_box.setVisible(bool(question))
        if (
            not session.is_busy and (session.listing["files"], session.error) != self._shown
        ):  # a refusal undoes a choice
            self._shown = session.listing["files"], session.error
            self._show_files(session.listing["files"])

    def _show_files(self, files: list[dict[str, Any]]) -> None:
        table, place = self.table, self.table.currentRow()
        chosen, is_first = self.rows[place]["name"] if place >= 0 else None, not self.rows
        order = {found["name"]: number for number, found in enumerate(self.rows)}  # a row stays under the pointer
        self.rows = sorted(
            files,
            key=lambda f: (order.get(f["name"], -1), not f["has_fault"], not f["is_used"], f["role"] == "unknown"),
        )
        table.blockSignals(True)
        table.setRowCount(0)
        table.setRowCount(len(self.rows))
        for place, found in enumerate(self.rows):
            table.setItem(place, 0, _name_item(found))
            table.setCellWidget(place, 1, self._role_list(found))
        labels = [found["role_label"] for found in self.rows]
        table.setColumnWidth(1, 40 + max(map(self.fontMetrics().horizontalAdvance, labels), default=100))
        shown_rows = min(max(len(self.rows), 2), _MOST_ROWS_IN_SIGHT)
        table.setFixedHeight(
            table.horizontalHeader().sizeHint().height() + shown_rows * table.verticalHeader().defaultSectionSize() + 4
        )
        names = [found["name"] for found in self.rows]
        faulty = next((place for place, found in enumerate(self.rows) if found["has_fault"]), -1)
        place = names.index(chosen) if chosen in names and not is_first else faulty
        table.setCurrentCell(place, 0)
        table.blockSignals(False)
        self.preview.show_file(self.rows[place] if place >= 0 else None)

    def _role_list(self, found: dict[str, Any]) -> Choice:
        box, roles = Choice(), self._session.listing["roles"]
        for role, title in {found["role"]: found["role_label"], **roles}.items():
            box.addItem(title, role)
        box.setFrame(False)
        box.setEnabled(not found["is_implied"])
        box.activated.connect(lambda place: self._use(found, "use", box.currentData()) if place else None)
        return box

    def _on_tick(self, item: QTableWidgetItem) -> None:
        found = self.rows[item.row()]
        self._use(found, "use" if item.checkState() == Qt.CheckState.Checked else "disuse", found["role"])

    def _use(self, found: dict[str, Any], action: str, role: str) -> None:
        self._shown = None  # whatever comes of it, the table is drawn again from the answer
        self.table.setCurrentCell(self.rows.index(found), 0)
        self._session.ask(action, file=found["file"], part=found["part"], was=found["role"], role=role)

    def _confirm_zone(self) -> None:
        self._session.set("network", timezone=self.zone.zone)

    def _add_files(self) -> None:
        if files := QFileDialog.getOpenFileNames(self, tr("Add files", "添加文件"))[0]:
            add_files(self._session, self, files)

    def _add_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("Add a folder", "添加文件夹")):
            add_files(self._session, self, [folder])


def zone_question(session: Session) -> dict[str, str] | None:
    question: dict[str, str] | None = session.listing["zone"]
    return None if session.value("network", "timezone") else question


def _name_item(found: dict[str, Any]) -> QTableWidgetItem:
    item, flags = QTableWidgetItem(found["name"]), Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
    item.setFlags(flags if found["is_implied"] else flags | Qt.ItemFlag.ItemIsUserCheckable)
    item.setCheckState(Qt.CheckState.Checked if found["is_used"] else Qt.CheckState.Unchecked)
    item.setToolTip(found["name"])
    if tone := "fail" if found["has_fault"] else "warning" if found["is_overlooked"] else "":
        item.setBackground(QColor(TONES[tone][0]))
        item.setForeground(QColor(TONES[tone][1]))
    return item
