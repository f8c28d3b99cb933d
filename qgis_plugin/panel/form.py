"""The panel's widgets and their layout."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..results import Row
from ..words import tr
from . import columns
from .drift_plot import DriftPlot
from .network import MOST_SETUPS, LevellingResult, NetworkResult
from .tables import RowTable


class PanelForm(QWidget):
    def __init__(self, is_on: Callable[[Row], bool]) -> None:
        super().__init__()
        self.networks, self.verdict, self.scope, self.pending = QComboBox(), _label(), _label(), _label()
        self.pick_button = QPushButton(tr("Pick on map", "在图上选取"))
        self.pick_button.setCheckable(True)
        self.all_setups_button, self.readjust_button = QPushButton(tr("Show all", "显示全部")), QPushButton()
        self.bar, self.plot, self.text = QProgressBar(), DriftPlot(), QPlainTextEdit()
        self.text.setReadOnly(True)
        self._is_on, self._is_levelling = is_on, False
        self.tables = {name: RowTable(*layout) for name, layout in columns.of_network(is_on).items()}
        setups_page = QWidget()
        page_layout = QVBoxLayout(setups_page)
        page_layout.setContentsMargins(0, 2, 0, 0)
        page_layout.addLayout(_row(self.scope, self.all_setups_button))
        page_layout.addWidget(self.tables["setups"])
        self.tabs = QTabWidget()
        self.tabs.addTab(self.tables["loops"], tr("Loops", "闭合环"))
        self.tabs.addTab(self.tables["lines"], tr("Lines", "测线"))
        self.tabs.addTab(setups_page, tr("Set-ups", "测站观测"))
        self.tabs.addTab(self.tables["findings"], tr("Findings", "检查结果"))
        self.detail = QStackedWidget()
        self.detail.addWidget(self.plot)
        self.detail.addWidget(self.text)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.tabs)
        splitter.addWidget(self.detail)
        splitter.setSizes([600, 330])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(_row(self.networks, self.pick_button))
        layout.addWidget(self.verdict)
        layout.addWidget(splitter, 1)
        layout.addWidget(self.bar)
        layout.addLayout(_row(self.pending, self.readjust_button))

    def sizeHint(self) -> QSize:
        return QSize(25 * self.fontMetrics().height(), 600)

    def current_table(self) -> str:
        return list(self.tables)[int(self.tabs.currentIndex())]

    def list_networks(self, files: list[Path], shown: Path | None) -> None:
        self.networks.clear()
        for file in files:
            self.networks.addItem(f"{file.parent.name}/{file.name}", str(file))
        self.networks.setCurrentIndex(files.index(shown) if shown in files else -1)

    def show_network(self, network: NetworkResult | None) -> None:
        self._is_levelling = isinstance(network, LevellingResult)
        for name, layout in (columns.of_levelling() if self._is_levelling else columns.of_network(self._is_on)).items():
            self.tables[name].lay_out(*layout)
        self.tabs.setTabText(2, tr("Sections", "测段") if self._is_levelling else tr("Set-ups", "测站观测"))
        for name in ("loops", "lines", "findings"):
            self.tables[name].show_rows(getattr(network, name) if network else [])
        self.show_setups("", network.setups() if network else [])
        self.show_plot("", [], None)
        if isinstance(network, LevellingResult):
            self.show_text(network.advice())
        if network is None:
            self.verdict.setText(tr("Adjust a network, or load a network.gpkg.", "请先进行平差，或加载 network.gpkg。"))
            return
        total, failed = len(network.loops), sum(not loop["passes"] for loop in network.loops)
        checks = sum(finding["severity"] == "fail" and not finding["is_effect"] for finding in network.findings)
        self.verdict.setText(
            tr(
                f"Loops and routes over their limit: {failed} of {total}. Failed checks: {checks}. Values in "
                f"{network.unit}.",
                f"{total} 个闭合环及附合路线中 {failed} 个超限；超限项共 {checks} 项。单位：{network.unit}。",
            )
        )

    def show_setups(self, scope: str, rows: list[Row]) -> None:
        self.tables["setups"].show_rows(rows)
        everything = (
            tr("All", "全部") if len(rows) < MOST_SETUPS else tr(f"The worst {len(rows)}", f"最差的 {len(rows)} 个")
        )
        self.scope.setText(tr(f"In {scope}", f"{scope} 的观测") if scope else everything)
        self.all_setups_button.setEnabled(bool(scope))

    def show_plot(self, line: str, sheet: list[Row], marked_setup: int | None) -> None:
        self.plot.show_line(line, sheet, marked_setup)
        self.detail.setCurrentWidget(self.plot)

    def show_text(self, text: str) -> None:
        self.text.setPlainText(text)
        self.detail.setCurrentWidget(self.text)

    def show_progress(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def show_state(self, network: NetworkResult | None, pending: int, busy: bool) -> None:
        hint = tr("Untick a set-up or a line to switch it off.", "取消勾选即可停用某次观测或某条测线。")
        if self._is_levelling:
            hint = tr(
                "Add repeated runs to the table, and run Levelling again.",
                "请将重测结果加入高差表，再次运行“水准测量”。",
            )
        has_network = network is not None
        self.readjust_button.setVisible(not self._is_levelling)
        self.pending.setText(
            tr(f"Changes not yet adjusted: {pending}", f"有 {pending} 项更改尚未平差") if pending else hint
        )
        self.readjust_button.setText(tr("Cancel", "取消") if busy else tr("Re-adjust", "重新平差"))
        self.readjust_button.setEnabled(has_network or busy)
        self.pick_button.setEnabled(has_network)
        self.networks.setEnabled(not busy)
        self.bar.setValue(0)
        self.bar.setVisible(busy)
        for table in self.tables.values():
            table.viewport().update()


def _label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _row(stretched: QWidget, beside: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(stretched, 1)
    row.addWidget(beside)
    return row
