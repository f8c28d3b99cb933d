"""From the map to the panel: a pick tool, and QGIS's own selections."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import (
    QgsGeometry,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint

from .. import layers
from ..canvas import in_degrees
from .network import NetworkResult

_REACH_PIXELS = 7
_TABLES = ("loops", "lines", "setups")


class MapLink:
    """`picked` is told the table and the feature id. A click looks first in the table that `preferred` gives."""

    def __init__(self, canvas: QgsMapCanvas, preferred: Callable[[], str], picked: Callable[[str, int], None]) -> None:
        self._canvas, self._preferred, self._picked = canvas, preferred, picked
        self._network: NetworkResult | None = None
        self._connections: list[tuple[Any, Any]] = []
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.canvasClicked.connect(self._on_click)

    def follow(self, network: NetworkResult | None) -> None:
        for layer, slot in self._connections:
            with suppress(RuntimeError, TypeError):  # the layer has gone
                layer.selectionChanged.disconnect(slot)
        self._network, self._connections = network, []
        for layer in layers.layers_of(QgsProject.instance(), network.path) if network else ():
            slot = partial(self._on_selection, layer, layers.source_of(layer)[1])
            layer.selectionChanged.connect(slot)
            self._connections.append((layer, slot))

    def _on_selection(self, layer: Any, table: str, selected: list[int], *_: Any) -> None:
        if not selected or self._network is None:
            return
        if table in ("stations", "benchmarks") and self._preferred() == "stations":
            self._picked("stations", min(selected))
        elif table == "stations":
            setups = self._network.setups([layer.getFeature(min(selected))["station"]])
            self._picked("setups", setups[0]["fid"])
        elif table == self._network.finest:
            self._picked("setups", min(selected))
        elif table in _TABLES[:2]:
            self._picked(table, min(selected))

    def _on_click(self, point: Any, _button: Any) -> None:
        if self._network is None:
            return
        map_crs = self._canvas.mapSettings().destinationCrs()
        side = 2 * _REACH_PIXELS * self._canvas.mapUnitsPerPixel()
        if (reach := in_degrees(QgsRectangle.fromCenterAndSize(point, side, side), map_crs)) is None:
            return
        for table in dict.fromkeys((self._preferred(), *reversed(_TABLES))):
            fid = (
                self._network.nearest(table, QgsGeometry.fromPointXY(reach.center()), reach)
                if table != "findings"
                else None
            )
            if fid is not None:
                self._picked(table, fid)
                return
