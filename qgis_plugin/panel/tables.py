"""The panel's sortable tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ..results import Row
from ..widgets import TONES

_ROLE = Qt.ItemDataRole
(_ALARM, _ALARM_TEXT), _OFF_TEXT = TONES["fail"], "#888888"


class Column(NamedTuple):
    key: str
    title: str
    text: Callable[[Any], str] = str
    sort_key: str = ""  # another key to sort by
    by_size: bool = False


class RowTable(QTableView):
    """With `is_on`, the first column has a tick box, and a click on it emits `switched`."""

    picked = pyqtSignal(object)
    switched = pyqtSignal(object)

    def __init__(
        self, columns: Sequence[Column], fails: Callable[[Row], bool], is_on: Callable[[Row], bool] | None = None
    ) -> None:
        super().__init__()
        self._model = _Model(columns, fails, is_on, self)
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.horizontalHeader().sectionClicked.connect(lambda _: self.horizontalHeader().setSortIndicatorShown(True))
        self._silent = False
        self.selectionModel().selectionChanged.connect(self._on_selection)

    @property
    def rows(self) -> list[Row]:
        return self._model.rows

    def lay_out(
        self, columns: Sequence[Column], fails: Callable[[Row], bool], is_on: Callable[[Row], bool] | None
    ) -> None:
        self._model.lay_out(columns, fails, is_on)

    def show_rows(self, rows: list[Row]) -> None:
        """In the order given, until a heading is clicked."""
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorShown(False)  # which takes room in every column
        self._model.beginResetModel()
        self._model.rows = list(rows)
        self._model.endResetModel()
        for column in range(self._model.columnCount()):
            self.resizeColumnToContents(column)

    def current_row(self) -> Row | None:
        selected = self.selectionModel().selectedRows()
        return self.rows[selected[0].row()] if selected else None

    def select(self, key: str, value: Any) -> Row | None:
        """Select the first row with this value, without emitting `picked`."""
        place = next((place for place, row in enumerate(self.rows) if row[key] == value), None)
        if place is None:
            return None
        self._silent = True
        self.selectRow(place)
        self._silent = False
        self.scrollTo(self._model.index(place, 0))
        return self.rows[place]

    def _on_selection(self) -> None:
        row = self.current_row()
        if row is not None and not self._silent:
            self.picked.emit(row)


class _Model(QAbstractTableModel):
    def __init__(
        self,
        columns: Sequence[Column],
        fails: Callable[[Row], bool],
        is_on: Callable[[Row], bool] | None,
        view: RowTable,
    ) -> None:
        super().__init__(view)
        self.rows: list[Row] = []
        self._columns, self._fails, self._is_on, self._view = columns, fails, is_on, view

    def lay_out(
        self, columns: Sequence[Column], fails: Callable[[Row], bool], is_on: Callable[[Row], bool] | None
    ) -> None:
        self.beginResetModel()
        self.rows, self._columns, self._fails, self._is_on = [], columns, fails, is_on
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self._columns)

    def headerData(self, section: int, orientation: Any, role: Any = _ROLE.DisplayRole) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == _ROLE.DisplayRole
        return self._columns[section].title if is_title else None

    def flags(self, index: QModelIndex) -> Any:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsUserCheckable if self._is_on and index.column() == 0 else flags

    def data(self, index: QModelIndex, role: Any = _ROLE.DisplayRole) -> Any:
        row, column = self.rows[index.row()], self._columns[index.column()]
        value, is_off = row.get(column.key), self._is_on is not None and not self._is_on(row)
        if role == _ROLE.DisplayRole:
            return "" if value is None else column.text(value)
        if role == _ROLE.ToolTipRole and isinstance(value, str) and value:
            return f"<p>{escape(value)}</p>"  # which wraps
        if role == _ROLE.TextAlignmentRole and isinstance(value, (float, int)):
            alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            return int(getattr(alignment, "value", alignment))
        if role == _ROLE.CheckStateRole and self._is_on and index.column() == 0:
            return Qt.CheckState.Unchecked if is_off else Qt.CheckState.Checked
        if role == _ROLE.ForegroundRole and (is_off or self._fails(row)):
            return QColor(_OFF_TEXT if is_off else _ALARM_TEXT)
        if role == _ROLE.BackgroundRole and self._fails(row) and not is_off:
            return QColor(_ALARM)
        if role == _ROLE.FontRole and is_off:
            font = QFont(self._view.font())
            font.setStrikeOut(True)
            return font
        return None

    def setData(self, index: QModelIndex, value: Any, role: Any = _ROLE.EditRole) -> bool:
        if role == _ROLE.CheckStateRole:
            self._view.switched.emit(self.rows[index.row()])
        return bool(role == _ROLE.CheckStateRole)

    def sort(self, place: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        """Empty cells go last either way, and the selection follows its row."""
        if place < 0:
            return
        column, chosen = self._columns[place], self._view.current_row()
        key = column.sort_key or column.key
        filled = [row for row in self.rows if row.get(key) is not None]
        filled.sort(
            key=lambda row: abs(row[key]) if column.by_size else row[key], reverse=order == Qt.SortOrder.DescendingOrder
        )
        self.beginResetModel()
        self.rows = filled + [row for row in self.rows if row.get(key) is None]
        self.endResetModel()
        if chosen:
            self._view.select("fid", chosen["fid"])
