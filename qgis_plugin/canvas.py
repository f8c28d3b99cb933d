"""Zooming to features, and marking them on the map."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

RESULT_CRS = "EPSG:4490"


def in_degrees(box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> QgsRectangle | None:
    """In the results' system; None where it cannot be had."""
    to_result = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(RESULT_CRS), QgsProject.instance())
    try:
        return to_result.transformBoundingBox(box)
    except QgsCsException:
        return None


def zoom_to(canvas: QgsMapCanvas, box: QgsRectangle, crs: QgsCoordinateReferenceSystem, margin: float) -> None:
    """A single point is centred at the present scale."""
    if not canvas.mapSettings().destinationCrs().isValid():
        QgsProject.instance().setCrs(crs)
    to_map = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
    if box.width() == box.height() == 0:
        canvas.setCenter(to_map.transform(box.center()))
    else:
        shown = to_map.transformBoundingBox(box)
        shown.grow((margin - 1) / 2 * max(shown.width(), shown.height()))
        canvas.setExtent(shown)
    canvas.refresh()


class Highlight:
    """An outline over the map. QGIS's own selection would paint over the colour that gives the verdict."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def show(self, shapes: Sequence[QgsGeometry], zoom: bool) -> None:
        self.clear()
        crs = QgsCoordinateReferenceSystem(RESULT_CRS)
        for shape in shapes:
            band = QgsRubberBand(self._canvas, shape.type())
            band.setToGeometry(shape, crs)
            band.setStrokeColor(QColor("#ffe600"))
            band.setSecondaryStrokeColor(QColor("#222222"))
            band.setFillColor(QColor(0, 0, 0, 0))
            band.setWidth(3)
            band.setIconSize(18)
            self.bands.append(band)
        if shapes and zoom:
            boxes = [shape.boundingBox() for shape in shapes]
            west, south = min(box.xMinimum() for box in boxes), min(box.yMinimum() for box in boxes)
            east, north = max(box.xMaximum() for box in boxes), max(box.yMaximum() for box in boxes)
            zoom_to(self._canvas, QgsRectangle(west, south, east, north), crs, margin=1.8)

    def clear(self) -> None:
        for band in self.bands:
            self._canvas.scene().removeItem(band)
        self.bands = []
