"""The panel's widgets and their layout."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..results import Row
from ..widgets import Choice, Text, row
from ..words import tr
from . import columns
from .drift_plot import DriftPlot
from .network import MOST_SETUPS, LevellingResult, NetworkResult
from .tables import RowTable


class PanelForm(QWidget):
    def __init__(self, is_on: Callable[[Row], bool]) -> None:
        super().__init__()
        self.networks, self.verdict, self.scope, self.pending = Choice(), Text(), Text(), Text()
        self.failures = Text()
        self.pick_button = QToolButton()
        self.pick_button.setText(tr("Pick on map", "在图上选取"))
        self.pick_button.setCheckable(True)
        self.all_setups_button, self.readjust_button = QPushButton(tr("Show all", "显示全部")), QPushButton()
        self.bar, self.plot, self.text = QProgressBar(), DriftPlot(), QPlainTextEdit()
        self.text.setReadOnly(True)
        self._is_on, self._is_levelling = is_on, False
        self.tables = {name: RowTable(*layout) for name, layout in columns.of_network(is_on).items()}
        self.readings = RowTable(columns.reading_columns(), lambda reading: not reading["is_used"])
        self._scope_row = QWidget()
        self._scope_row.setLayout(row(self.scope, self.all_setups_button))
        self._scope_row.layout().setContentsMargins(2, 2, 0, 0)
        self.tabs = QTabWidget()
        for name, table in self.tables.items():
            self.tabs.addTab(_stacked(self._scope_row, table) if name == "setups" else table, "")
        self.enlarge_button = QToolButton()
        self.enlarge_button.setText(tr("Enlarge", "放大"))
        self.enlarge_button.clicked.connect(self._enlarge)
        self.of_setup = QTabWidget()
        self.of_setup.addTab(self.plot, tr("Drift", "零漂图"))
        self.of_setup.addTab(self.readings, "")
        self.of_setup.setCornerWidget(self.enlarge_button)
        self.detail = QStackedWidget()
        self.detail.addWidget(self.of_setup)
        self.detail.addWidget(self.text)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.tabs)
        splitter.addWidget(self.detail)
        splitter.setSizes([470, 530])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(row(self.networks, self.failures))
        layout.addLayout(row(self.verdict, self.pick_button))
        layout.addWidget(splitter, 1)
        layout.addWidget(self.bar)
        layout.addLayout(row(self.pending, self.readjust_button))

    def current_table(self) -> str:
        return list(self.tables)[int(self.tabs.currentIndex())]

    def list_networks(self, files: list[Path], shown: Path | None, survey_results: Path | None) -> None:
        own = {"network": tr("Gravity network", "重力网"), "levelling": tr("Levelling", "水准网")}
        self.networks.clear()
        for file in files:
            name = f"{file.parent.name}/{file.name}"
            self.networks.addItem(own.get(file.stem, name) if file.parent == survey_results else name, str(file))
        self.networks.setCurrentIndex(files.index(shown) if shown in files else -1)
        self.networks.setVisible(len(files) > 1 or any(file.parent != survey_results for file in files))

    def show_network(self, network: NetworkResult | None) -> None:
        self._is_levelling = is_levelling = isinstance(network, LevellingResult)
        titles = {
            "loops": tr("Loops", "闭合环"),
            "lines": tr("Lines", "测线"),
            "setups": tr("Sections", "测段") if is_levelling else tr("Set-ups", "测站观测"),
            "stations": tr("Heights", "高程") if is_levelling else tr("Gravity", "重力值"),
            "findings": tr("Findings", "检查结果"),
        }
        layouts = (columns.of_levelling if is_levelling else columns.of_network)(self._is_on)
        for place, (name, table) in enumerate(self.tables.items()):
            self.tabs.setTabText(place, titles[name])
            table.lay_out(*layouts[name])
            table.show_rows(getattr(network, name) if network and name != "setups" else [])
        self.show_setups("", network.setups() if network else [])
        self.show_plot("", [], None)
        self.show_readings("", [])
        if isinstance(network, LevellingResult):
            self.show_text(network.advice())
        if network is None:
            self.verdict.say(tr("No network has been adjusted yet.", "尚无平差成果。"))
            return
        total, failed = len(network.loops), sum(not loop["passes"] for loop in network.loops)
        unit = network.unit
        self.verdict.say(
            tr(
                f"Loops over their limit: {failed} of {total} ({unit})",
                f"{total} 个闭合环及附合路线，{failed} 个超限（{unit}）",
            )
        )

    def show_setups(self, scope: str, rows: list[Row]) -> None:
        self.tables["setups"].show_rows(rows)
        worst = tr(f"The worst {len(rows)}", f"最差的 {len(rows)} 个")
        self.scope.say(tr(f"In {scope}", f"{scope} 的观测") if scope else worst)
        self.all_setups_button.setEnabled(bool(scope))
        self._scope_row.setVisible(bool(scope) or len(rows) >= MOST_SETUPS)

    def show_plot(self, line: str, sheet: list[Row], marked_setup: int | None) -> None:
        self.plot.show_line(line, sheet, marked_setup)
        self.enlarge_button.setEnabled(bool(sheet))
        self.detail.setCurrentWidget(self.of_setup)

    def show_readings(self, station: str, readings: list[Row]) -> None:
        self.readings.show_rows(readings)
        count = f"{sum(reading['is_used'] for reading in readings)}/{len(readings)}"
        title = tr(f"Readings: {count} used", f"单次读数：采用 {count}") if readings else tr("Readings", "单次读数")
        self.of_setup.setTabText(1, title)
        self.of_setup.setTabToolTip(1, station)

    def show_text(self, text: str) -> None:
        self.text.setPlainText(text)
        self.detail.setCurrentWidget(self.text)

    def show_progress(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def show_state(self, network: NetworkResult | None, pending: int, busy: bool, is_of_survey: bool) -> None:
        hint = tr("Untick a set-up or a line to switch it off.", "取消勾选即可停用某次观测或某条测线。")
        if self._is_levelling:
            hint = tr("Untick a section to switch it off.", "取消勾选即可停用某个测段。")
        self.pending.say(
            tr(f"Changes not yet adjusted: {pending}", f"有 {pending} 项更改尚未平差") if pending else hint
        )
        self.readjust_button.setText(tr("Cancel", "取消") if busy else tr("Re-adjust", "重新平差"))
        self.pick_button.setEnabled(network is not None)
        findings, place = network.findings if network else [], list(self.tables).index("findings")
        failed = sum(finding["severity"] == "fail" and not finding["is_effect"] for finding in findings)
        self.tabs.setTabVisible(place, network is not None and not is_of_survey)
        self.failures.say_or_hide(
            tr(f"Failed checks: {failed}.", f"{failed} 项不合格。") * bool(failed and not is_of_survey), "fail"
        )
        self.networks.setEnabled(not busy)
        self.bar.setValue(0)
        self.bar.setVisible(busy)
        for table in self.tables.values():
            table.viewport().update()

    def _enlarge(self) -> None:
        window = QDialog(self)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.setWindowTitle(self.plot.line)
        QVBoxLayout(window).addWidget(self.plot.copy())
        window.resize(900, 560)
        window.show()


def _stacked(upper: QWidget, lower: QWidget) -> QWidget:
    both = QWidget()
    layout = QVBoxLayout(both)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(upper)
    layout.addWidget(lower)
    return both
