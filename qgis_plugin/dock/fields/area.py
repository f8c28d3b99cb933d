"""A step's area: drawn on the map, or taken from a layer."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsMapToolExtent

from ...canvas import in_degrees
from ...runtime.catalogue import JOBS
from ...runtime.child import PluginError
from ...words import tr
from ..session import Session
from .files import file_of, layers_for, outside_layers
from .plain import MenuField, Option


class AreaField(MenuField):
    """It sets `bounds`, or for a polygon `area` where the step has that."""

    def __init__(self, session: Session, step: str, option: Option, canvas: QgsMapCanvas) -> None:
        super().__init__(session, step, option)
        self._canvas, self._takes_polygons = canvas, any(o["name"] == "area" for o in JOBS[step]["options"])
        self.tool = QgsMapToolExtent(canvas)
        self.tool.extentChanged.connect(self._on_drawn)
        self.tool.deactivated.connect(self.show)

    @property
    def outline(self) -> list[QgsGeometry]:
        try:
            west, south, east, north = map(float, self.value.split(",") if isinstance(self.value, str) else self.value)
        except (TypeError, ValueError):
            return []
        return [QgsGeometry.fromRect(QgsRectangle(west, south, east + 360 * (east < west), north))]

    def show(self) -> None:
        parts = [Path(str(area)).name for area in [self.session.value(self.step, "area")] if area]
        for box in (shape.boundingBox() for shape in self.outline):
            lon, lat = f"{box.xMinimum():g}° … {box.xMaximum():g}°", f"{box.yMinimum():g}° … {box.yMaximum():g}°"
            parts.append(tr(f"longitude {lon}\nlatitude {lat}", f"经度 {lon}\n纬度 {lat}"))
        whole = tr("the whole DEM", "整个 DEM") if self._takes_polygons else tr("all the stations", "全部测点")
        self.text.say("\n".join(parts) or str(self.value or whole))

    def fill_menu(self) -> None:
        self.menu.addAction(tr("Draw it on the map", "在图上绘制"), self._draw)
        if spatial := [layer for layer in outside_layers(self.session) if layer.isSpatial()]:
            of_layers = self.menu.addMenu(tr("From a layer", "取自图层"))
            for layer in spatial:
                of_layers.addAction(layer.name(), lambda layer=layer: self._take(layer))
        self.menu.addAction(tr("No limit", "不限"), lambda: self._set(None, None))

    def _draw(self) -> None:
        self._canvas.setMapTool(self.tool)
        self.text.say(tr("Drag a rectangle on the map.", "请在图上拖出矩形。"), "warning")

    def _on_drawn(self, box: QgsRectangle) -> None:
        if not box.isEmpty():
            self.tool.clearRubberBand()
            self._canvas.unsetMapTool(self.tool)
            self._set_box(box, self._canvas.mapSettings().destinationCrs())

    def _take(self, layer: Any) -> None:
        if not (self._takes_polygons and layer in layers_for("polygons", self.session)):
            is_selected = hasattr(layer, "selectedFeatureCount") and layer.selectedFeatureCount()
            self._set_box(layer.boundingBoxOfSelected() if is_selected else layer.extent(), layer.crs())
        elif file := file_of(layer, "area", self.session):
            self._set(None, str(file))

    def _set_box(self, box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> None:
        area = in_degrees(box, crs) if crs.isValid() else None
        if area is None or area.isEmpty():
            cause = tr("That has no extent, or no coordinate system.", "所选内容没有范围，或没有坐标系。")
            self.session.refuse(PluginError(cause))
            return
        self._set(
            [round(edge, 5) for edge in (area.xMinimum(), area.yMinimum(), area.xMaximum(), area.yMaximum())], None
        )

    def _set(self, bounds: list[float] | None, area: str | None) -> None:
        self.session.set(self.step, bool(area), bounds=bounds, **({"area": area} if self._takes_polygons else {}))
