"""The closure panel: which network it shows, and what happens when something in it is picked or switched."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog, QVBoxLayout, QWidget

from .. import layers
from ..actions import tell, tell_error
from ..canvas import Highlight
from ..exports import COPIES_FOLDER
from ..places import place_of
from ..results import Row, metadata
from ..runtime.catalogue import EXCLUSIONS_HEADER
from ..runtime.child import PluginError
from ..runtime.tasks import BackgroundTask
from ..words import tr
from .exclusions import PendingSwitches
from .form import PanelForm
from .map_link import MapLink
from .network import RESULTS, LevellingResult, NetworkResult
from .readjust import readjustment


class ClosurePanel(QWidget):
    """The networks in `survey_results` are adjusted again by their survey, and their findings are in its list."""

    appeared = pyqtSignal()  # a network that is not the survey's
    switched = pyqtSignal()
    update_wanted = pyqtSignal()
    readjusted = pyqtSignal()

    def __init__(self, iface: Any, highlight: Highlight) -> None:
        super().__init__()
        self.iface, self.highlight = iface, highlight
        self.network: NetworkResult | None = None
        self.switches: PendingSwitches | None = None
        self.task: BackgroundTask | None = None
        self.survey_results: Path | None = None
        self._is_survey_busy = False
        self.form = form = PanelForm(lambda row: self.switches is None or self.switches.is_on(row))
        QVBoxLayout(self).addWidget(form)
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.link = MapLink(iface.mapCanvas(), form.current_table, self._on_map_pick)
        self.link.tool.setButton(form.pick_button)
        for name, table in form.tables.items():
            table.picked.connect(lambda row, name=name: self._show(name, row, zoom=True))
            table.switched.connect(self._switch)
        form.networks.activated.connect(lambda _: self._open(form.networks.currentData()))
        form.pick_button.clicked.connect(self._use_pick_tool)
        form.all_setups_button.clicked.connect(lambda: self._filter_setups(""))
        form.readjust_button.clicked.connect(self._readjust_or_cancel)
        self._known: list[Path] = []
        self._pending: dict[Path, PendingSwitches] = {}
        self._open(None)

    def release(self) -> None:
        self._open(None)
        self.iface.mapCanvas().unsetMapTool(self.link.tool)

    def survey_switches(self) -> list[PendingSwitches]:
        """Those that wait for the survey's next update."""
        return [found for path, found in self._pending.items() if len(found) and path.parent == self.survey_results]

    def forget(self, written: Sequence[PendingSwitches]) -> None:
        for switches in written:
            switches.clear()
        self._show_state()
        self.switched.emit()

    def switch_off(self, result: Path, rows: Sequence[Mapping[str, str]], suggestion: str) -> bool:
        """Rows of the exclusions, but for the reason, which is asked for."""
        if reason := self._ask_why(", ".join(row["station"] for row in rows), suggestion):
            switches = self._switches_of(NetworkResult(result))
            switches.off.update({tuple(row[key] for key in EXCLUSIONS_HEADER[:4]): reason for row in rows})
        return bool(reason)

    def show_survey_busy(self, is_busy: bool) -> None:
        self._is_survey_busy = is_busy
        self._show_state()

    def find_networks(self) -> None:
        """However they came: from a survey or an algorithm, with a saved project, or dragged in."""
        files = {layers.source_of(layer)[0] for layer in QgsProject.instance().mapLayers().values()}
        found = sorted(f for f in files if f.suffix == ".gpkg" and metadata(f).get("gravgis_job") in RESULTS)
        new = [file for file in found if file not in self._known]
        self._known = found
        shown = self.network.path if self.network else None
        if new or shown not in found:
            self._open(max(new or found, key=lambda file: file.stem != "levelling", default=None))
        elif self.network and self.network.stamp != self.network.path.stat().st_mtime_ns:
            self._open(shown)
        self.link.follow(self.network)
        self.form.list_networks(found, self.network.path if self.network else None, self.survey_results)
        if any(file.parent != self.survey_results for file in new):
            self.appeared.emit()

    def _open(self, path: Path | str | None) -> None:
        try:
            self.network = RESULTS[metadata(Path(path))["gravgis_job"]](Path(path)) if path else None
        except (OSError, sqlite3.Error, KeyError, ValueError):
            self.network = None
            tell_error(
                self.iface, PluginError(tr(f"{path} is not a whole network result.", f"{path} 不是完整的重力网成果。"))
            )
        self.switches = self._switches_of(self.network) if self.network else None
        self.highlight.clear()
        self.link.follow(self.network)
        self.form.show_network(self.network)
        self._show_state()
        if self.network and self.isVisible():
            layers.show_only(QgsProject.instance(), self.network.path)
        if first := next((row for row in self.form.tables["setups"].rows if row.get("suspect_rank")), None):
            self._show_details("setups", first)

    def _switches_of(self, network: NetworkResult) -> PendingSwitches:
        """They wait while another network is shown."""
        switches = self._pending.setdefault(network.path, PendingSwitches(network))
        switches.follow(network)
        return switches

    @property
    def _is_of_survey(self) -> bool:
        return self.network is not None and self.network.path.parent == self.survey_results

    def _use_pick_tool(self, wanted: bool) -> None:
        canvas = self.iface.mapCanvas()
        (canvas.setMapTool if wanted else canvas.unsetMapTool)(self.link.tool)

    def _on_map_pick(self, name: str, fid: int) -> None:
        if name == "setups" and isinstance(self.network, LevellingResult):
            line = self.network.line_of(fid)
            self._filter_setups(line, line=line)
        elif name == "setups" and self.network:
            station = self.network.station_of(fid)
            self._filter_setups(station, stations=[station])
            fid = self.form.tables[name].rows[0]["fid"]
        self.form.tabs.setCurrentIndex(list(self.form.tables).index(name))
        row = self.form.tables[name].select("fid", fid)
        if row is not None:
            self._show(name, row, zoom=False)

    def _show(self, name: str, row: Row, zoom: bool) -> None:
        if self.network is None:
            return
        if name == "findings":
            self.highlight.show(place_of(self.network.path, row["code"], row["subject"] or "").shapes, zoom)
        else:
            self.highlight.show(self.network.shapes(name, row), zoom)
        self._show_details(name, row)

    def _show_details(self, name: str, row: Row) -> None:
        if (network := self.network) is None:
            return
        if name == "findings":
            self.form.show_text(row["message"] + (f" ({row['clause']})" if row["clause"] else ""))
            return
        if name in ("loops", "stations"):
            scope = row["loop"] if name == "loops" else row["station"]
            self._filter_setups(scope, stations=row["stations"].split(" → ") if name == "loops" else [scope])
            row = next((setup for setup in self.form.tables["setups"].rows if setup.get("line")), {"line": ""})
        elif name == "lines":
            self._filter_setups(row["line"], line=row["line"])
        if isinstance(network, LevellingResult):
            self.form.show_text(network.advice())
            return
        line = row["line"] or ""
        self.form.show_plot(line, network.sheet(line), row.get("setup"))
        self.form.show_readings(row.get("station", ""), network.readings(row["setup"]) if "setup" in row else [])

    def _filter_setups(self, scope: str, **which: Any) -> None:
        if self.network:
            self.form.show_setups(scope, self.network.setups(**which))

    def _switch(self, row: Row) -> None:
        if self.switches is None or self.task or self._is_survey_busy:
            return
        reason = ""
        if self.switches.needs_reason(row):
            reason = self._ask_why(row["station"] if "setup" in row else row.get("section") or row["line"], "")
            if not reason:
                return
        self.switches.throw(row, reason)
        if reason and Path(QgsProcessingUtils.tempFolder()) in self.switches.file.parents:
            warning = tr(
                "This result is temporary: its exclusions go when QGIS closes. "
                "Run the algorithm with an output folder to keep them.",
                "该成果是临时的，关闭 QGIS 后停用记录将丢失。如需保留，请在运行算法时指定输出文件夹。",
            )
            tell(self.iface, warning, Qgis.MessageLevel.Warning)
        self._show_state()
        self.switched.emit()

    def _ask_why(self, what: str, suggestion: str) -> str:
        dialog = QInputDialog(self)
        dialog.setWindowTitle(tr("Switch off", "停用"))
        dialog.setLabelText(tr(f"Why is {what} switched off?", f"停用 {what} 的原因："))
        dialog.setTextValue(suggestion)
        dialog.setOkButtonText(dialog.windowTitle())
        dialog.setCancelButtonText(tr("Cancel", "取消"))
        return str(dialog.textValue()).strip() if dialog.exec() else ""

    def _readjust_or_cancel(self) -> None:
        if self._is_of_survey:
            self.update_wanted.emit()
        elif self.task:
            self.task.stop()
        elif self.network and self.switches is not None:
            try:
                self.task = readjustment(self.network, self.switches, self._on_readjusted)
            except (PluginError, OSError) as error:
                tell_error(self.iface, PluginError(str(error)))
            else:
                self.task.progressChanged.connect(self.form.show_progress)
                self.task.start()
            self._show_state()

    def _on_readjusted(self, path: Path, error: PluginError | None) -> None:
        self.task = None
        if error:
            tell_error(self.iface, error)
            self._show_state()
            return
        self.forget([self.switches] if self.switches is not None else [])
        if not any(layers.layers_of(QgsProject.instance(), path)):  # the user has closed it meanwhile
            return
        moved = path not in self._known
        self._open(path)
        self.find_networks()
        self.readjusted.emit()
        notes = []
        if moved:
            notes.append(
                tr(f"The earlier result is in use, so the new one is {path}.", f"原成果正被占用，新成果为 {path}。")
            )
        if any((path.parent / name).exists() for name in ("anomalies.gpkg", "grid.gpkg")):
            notes.append(
                tr(
                    "The anomalies and the grid are from before: compute them again.",
                    "重力异常和格网仍为此前的结果，请重新计算。",
                )
            )
        if self.network and COPIES_FOLDER in re.split(r"[\\/]+", str(self.network.options)):
            notes.append(
                tr(
                    "Input layers were taken as they were at the first run: "
                    "if you have changed them, run the algorithm again.",
                    "输入图层采用的是首次运行时的内容；如已修改，请重新运行算法。",
                )
            )
        if notes:
            tell(self.iface, " ".join([tr("Re-adjusted.", "已重新平差。"), *notes]), Qgis.MessageLevel.Warning)

    def _show_state(self) -> None:
        self.form.show_state(self.network, len(self.switches or ()), self.task is not None, self._is_of_survey)
        self.form.readjust_button.setEnabled(
            self.network is not None and not (self._is_of_survey and self._is_survey_busy)
        )
