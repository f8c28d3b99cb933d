"""One file: what it holds and lacks, and its first rows under a list for each column."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QAbstractItemView, QCheckBox, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ...widgets import Choice, Text, button, row
from ...words import tr
from ..fields.plain import ask_crs, crs_name
from ..session import Session
from ..states import short_title

_POSITIONS = ("lon", "easting", "x")


class FilePreview(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._found: dict[str, Any] = {}
        self.facts, self.remark, self.table, self._position_row = Text(), Text(), QTableWidget(), QWidget()
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.crs_button = button(tr("Coordinate system…", "坐标系…"), self._choose_crs)
        self.packed = QCheckBox(tr("Packed as DDD.MMSS", "坐标为度.分秒格式"))
        self.packed.clicked.connect(lambda is_on: self._read_with(packed_dms=is_on))
        self._position_row.setLayout(row(self.crs_button, self.packed, None))
        self._position_row.layout().setContentsMargins(0, 0, 0, 0)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.facts, self.remark, self.table, self._position_row):
            column.addWidget(widget)
        self.show_file(None)

    def show_file(self, found: dict[str, Any] | None) -> None:
        self._found = found = found or {}
        hint = tr(
            "Click a file to see how it is read, or why it is not used.", "点击文件，可查看其读取方式或未采用的原因。"
        )
        self.facts.say(_facts(found) if found else hint)
        self.remark.say_or_hide(found.get("remark", ""), "fail" if found.get("has_fault") else "warning")
        self.table.setVisible(bool(found.get("headings")))
        is_placed = any(name in found.get("columns", ()) for name in _POSITIONS)
        self._position_row.setVisible(bool(found.get("column_titles") and is_placed) or found.get("needs_crs", False))
        self.packed.setVisible("lon" in found.get("columns", ()))
        self.packed.setChecked(bool(found.get("reading", {}).get("packed_dms")))
        if found.get("headings"):
            self._show_rows(found)

    def _show_rows(self, found: dict[str, Any]) -> None:
        table, has_lists = self.table, bool(found["column_titles"])
        table.setRowCount(0)
        table.setColumnCount(len(found["headings"]))
        table.setRowCount(has_lists + len(found["preview"]))
        table.setHorizontalHeaderLabels(found["headings"])
        for line, cells in enumerate(found["preview"], has_lists):
            for place, cell in enumerate(cells):
                table.setItem(line, place, QTableWidgetItem(cell))
        table.resizeColumnsToContents()
        for place, heading in enumerate(found["headings"] if has_lists else ()):
            table.setCellWidget(0, place, box := self._column_list(heading))
            table.setColumnWidth(
                place, max(table.columnWidth(place), box.fontMetrics().horizontalAdvance(box.currentText()) + 40)
            )
        margins = table.horizontalHeader().sizeHint().height() + table.horizontalScrollBar().sizeHint().height() + 4
        table.setFixedHeight(margins + table.verticalHeader().length())

    def _column_list(self, heading: str) -> Choice:
        """A column that gravgis knows by its heading can become another, but cannot be left out."""
        found, box = self._found, Choice()
        name = next((name for name, own in found["columns"].items() if own == heading), "")
        if not name or name in found["own_columns"]:
            box.addItem(tr("(not used)", "（不采用）"), "")
        for known, title in {
            **found["column_titles"],
            **({name: name} if name not in ("", *found["column_titles"]) else {}),
        }.items():
            box.addItem(title, known)
        box.setCurrentIndex(box.findData(name))
        box.setEnabled(bool(heading))
        box.activated.connect(lambda _: self._name_column(heading, box.currentData()))
        return box

    def _name_column(self, heading: str, name: str) -> None:
        """A quantity has one column, whatever its unit."""
        if self._found["columns"].get(name) == heading:
            return
        quantity = self._session.listing["quantities"].get
        others = {
            known: own
            for known, own in self._found["own_columns"].items()
            if own != heading and quantity(known, known) != quantity(name, name)
        }
        self._read_with(columns={**others, name: heading} if name else others)

    def _choose_crs(self) -> None:
        if crs := ask_crs(self):
            self._read_with(crs=crs)

    def _read_with(self, **reading: Any) -> None:
        self._session.ask("map_columns", file=self._found["file"], role=self._found["role"], reading=reading)


def _facts(found: dict[str, Any]) -> str:
    days = " … ".join(dict.fromkeys(filter(None, (found["first_date"], found["last_date"]))))
    rows = "" if found["rows"] is None else tr(f"{found['rows']} rows", f"{found['rows']} 行")
    crs = crs_name(found["reading"]["crs"]) if found["reading"].get("crs") else ""
    steps = tr("used for ", "用于") + tr(", ", "、").join(map(short_title, found["steps"])) if found["steps"] else ""
    parts = filter(None, (found["format"], rows, ", ".join(found["meters"][:6]), days, crs, steps))
    return found["name"] + tr(": ", "：") + tr("; ", "；").join(parts) if found["format"] else str(found["name"])
