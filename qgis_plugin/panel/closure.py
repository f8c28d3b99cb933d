"""The dock: which network it shows, and what happens when something in it is picked or switched."""

from __future__ import annotations

import re
import sqlite3
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProcessingUtils, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QInputDialog

from .. import layers
from ..actions import tell, tell_error
from ..canvas import Highlight
from ..exports import COPIES_FOLDER
from ..results import Row, metadata
from ..runtime.child import PluginError
from ..runtime.tasks import BackgroundTask
from ..words import tr
from .exclusions import PendingSwitches
from .form import PanelForm
from .map_link import MapLink
from .network import RESULTS, LevellingResult, NetworkResult
from .readjust import readjustment


class ClosurePanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Closure panel", "闭合差面板"), iface.mainWindow())
        self.setObjectName("gravgisClosurePanel")
        self.iface = iface
        self.network: NetworkResult | None = None
        self.switches: PendingSwitches | None = None
        self.task: BackgroundTask | None = None
        self.highlight = Highlight(iface.mapCanvas())
        self.form = form = PanelForm(lambda row: self.switches is None or self.switches.is_on(row))
        self.setWidget(form)
        self.link = MapLink(iface.mapCanvas(), form.current_table, self._on_map_pick)
        self.link.tool.setButton(form.pick_button)
        for name, table in form.tables.items():
            table.picked.connect(lambda row, name=name: self._show(name, row, zoom=True))
            table.switched.connect(self._switch)
        form.networks.activated.connect(lambda _: self._open(form.networks.currentData()))
        form.pick_button.clicked.connect(self._use_pick_tool)
        form.all_setups_button.clicked.connect(lambda: self._filter_setups(""))
        form.readjust_button.clicked.connect(self._readjust_or_cancel)
        # Layers come and go one at a time; look once they have settled.
        self._rescan = QTimer(self)
        self._rescan.setSingleShot(True)
        self._rescan.timeout.connect(self._find_networks)
        for signal in (QgsProject.instance().layersAdded, QgsProject.instance().layersRemoved):
            signal.connect(self._on_layers_changed)
        self.closed.connect(self.highlight.clear)
        self._known: list[Path] = []
        self._pending: dict[tuple[Path, int], PendingSwitches] = {}
        self._open(None)
        self._find_networks()

    def reveal(self) -> None:
        if not self.isUserVisible():
            self.setUserVisible(True)
            width = max(self.width(), self.form.sizeHint().width())
            self.iface.mainWindow().resizeDocks([self], [width], Qt.Orientation.Horizontal)

    def release(self) -> None:
        self._rescan.stop()
        for signal in (QgsProject.instance().layersAdded, QgsProject.instance().layersRemoved):
            signal.disconnect(self._on_layers_changed)
        self._open(None)
        self.iface.mapCanvas().unsetMapTool(self.link.tool)

    def _on_layers_changed(self, *_: Any) -> None:
        self._rescan.start(0)

    def _find_networks(self) -> None:
        """However they came: from an algorithm, with a saved project, or dragged in."""
        files = {layers.source_of(layer)[0] for layer in QgsProject.instance().mapLayers().values()}
        found = sorted(f for f in files if f.suffix == ".gpkg" and metadata(f).get("gravgis_job") in RESULTS)
        new = [file for file in found if file not in self._known]
        self._known = found
        shown = self.network.path if self.network else None
        if new or shown not in found:
            self._open(max(new or found, key=lambda file: file.stem != "levelling", default=None))
        self.link.follow(self.network)
        self.form.list_networks(found, self.network.path if self.network else None)
        if new:
            self.reveal()

    def _open(self, path: Path | str | None) -> None:
        try:
            self.network = RESULTS[metadata(Path(path))["gravgis_job"]](Path(path)) if path else None
        except (OSError, sqlite3.Error, KeyError, ValueError):
            self.network = None
            tell_error(
                self.iface, PluginError(tr(f"{path} is not a whole network result.", f"{path} 不是完整的重力网成果。"))
            )
        self.switches = None
        if self.network and self.network.job == "network":  # switches wait while another network is shown
            version = self.network.path, self.network.stamp
            self.switches = self._pending.setdefault(version, PendingSwitches(self.network))
        self.highlight.clear()
        self.link.follow(self.network)
        self.form.show_network(self.network)
        self._show_state()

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
        network = self.network
        if network is None:
            return
        shapes = network.shapes_named(row["subject"]) if name == "findings" else network.shapes(name, [row["fid"]])
        self.highlight.show(shapes, zoom)
        if name == "findings":
            self.form.show_text(row["message"] + (f" ({row['clause']})" if row["clause"] else ""))
            return
        if name == "loops":
            self._filter_setups(row["loop"], stations=row["stations"].split(" → "))
            row = next((setup for setup in self.form.tables["setups"].rows if setup["line"]), {"line": ""})
        elif name == "lines":
            self._filter_setups(row["line"], line=row["line"])
        if isinstance(network, LevellingResult):
            self.form.show_text(network.advice())
            return
        line = row["line"] or ""
        self.form.show_plot(line, network.sheet(line), row.get("setup"))

    def _filter_setups(self, scope: str, **which: Any) -> None:
        if self.network:
            self.form.show_setups(scope, self.network.setups(**which))

    def _switch(self, row: Row) -> None:
        if self.switches is None or self.task:
            return
        reason = ""
        if self.switches.needs_reason(row):
            what = row["station"] if "setup" in row else row["line"]
            question = tr(f"Why is {what} switched off?", f"停用 {what} 的原因：")
            reason, agreed = QInputDialog.getText(self, tr("Switch off", "停用"), question)
            if not agreed or not reason.strip():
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

    def _readjust_or_cancel(self) -> None:
        if self.task:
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
        if not any(layers.layers_of(QgsProject.instance(), path)):  # the user has closed it meanwhile
            self._show_state()
            return
        moved = path not in self._known
        self._open(path)
        self._find_networks()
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
        self.form.show_state(self.network, len(self.switches or ()), self.task is not None)
