"""An A4 print layout of the results that the map shows."""

from __future__ import annotations

from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

from . import layers
from .canvas import RESULT_CRS
from .runtime.child import PluginError
from .words import tr

_MAP_MM = (22, 24, 195, 166)  # left, top, width and height, on a landscape page
_STEPS_ARCSEC = [unit * step for unit in (1, 60, 3600) for step in (1, 2, 5, 10, 15, 30)]


def make_layout(project: QgsProject) -> QgsPrintLayout:
    root = project.layerTreeRoot()
    groups = [group for group in layers.result_groups(project) if group.isVisible()]
    results = [layer for group in groups for layer in group.checkedLayers() if layer.isSpatial()]
    box = QgsRectangle()
    box.setMinimal()
    for layer in (layer for layer in results if not layer.extent().isNull()):
        box.combineExtentWith(layer.extent())
    if not results or box.xMinimum() > box.xMaximum():
        raise PluginError(tr("Load a result and switch its layers on first.", "请先加载成果并显示其图层。"))
    box.grow(max(0.04 * max(box.width(), box.height()), 0.001))

    layout, title = QgsPrintLayout(project), ", ".join(group.name() for group in groups)
    layout.initializeDefaults()
    names = (title if number == 1 else f"{title} {number}" for number in count(1))
    layout.setName(next(name for name in names if not project.layoutManager().layoutByName(name)))
    shown = [layer for layer in root.layerOrder() if root.findLayer(layer).isVisible()]
    frame = _add_map(layout, shown, box)
    _add_label(layout, title, 16, 9)
    _add_label(layout, tr("CGCS2000, Gauss-Krüger projection", "CGCS2000，高斯-克吕格投影"), 8, 198)
    _add_legend(layout, frame, results)
    bar = _placed(layout, QgsLayoutItemScaleBar(layout), 224, 178)
    bar.setLinkedMap(frame)
    bar.applyDefaultSize(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    project.layoutManager().addLayout(layout)
    return layout


def _placed(layout: QgsPrintLayout, item: Any, left_mm: float, top_mm: float) -> Any:
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(left_mm, top_mm))
    return item


def _add_map(layout: QgsPrintLayout, shown: list[Any], box: QgsRectangle) -> QgsLayoutItemMap:
    """Projected about its own middle, so that the scale bar holds in every direction."""
    degrees = QgsCoordinateReferenceSystem(RESULT_CRS)
    plane = QgsCoordinateReferenceSystem.fromProj(f"+proj=tmerc +lon_0={box.center().x():.3f} +ellps=GRS80 +units=m")
    frame = _placed(layout, QgsLayoutItemMap(layout), *_MAP_MM[:2])
    frame.attemptResize(QgsLayoutSize(*_MAP_MM[2:]))
    frame.setCrs(plane)
    frame.setLayers(shown)
    frame.setKeepLayerSet(True)
    frame.setFrameEnabled(True)
    needed = QgsCoordinateTransform(degrees, plane, layout.project()).transformBoundingBox(box)
    metres_per_mm = max(needed.width() / _MAP_MM[2], needed.height() / _MAP_MM[3])
    frame.setExtent(QgsRectangle.fromCenterAndSize(needed.center(), *(metres_per_mm * mm for mm in _MAP_MM[2:])))

    grid, kinds = frame.grid(), QgsLayoutItemMapGrid
    step = next((s for s in _STEPS_ARCSEC if 3600 * max(box.width(), box.height()) / s <= 7), _STEPS_ARCSEC[-1])
    grid.setEnabled(True)
    grid.setCrs(degrees)
    grid.setIntervalX(step / 3600)
    grid.setIntervalY(step / 3600)
    grid.setGridLineColor(QColor(0, 0, 0, 90))
    grid.setGridLineWidth(0.1)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0)
    formats = kinds.AnnotationFormat
    grid.setAnnotationFormat(formats.DegreeMinuteSecondPadded if step < 60 else formats.DegreeMinutePadded)
    sides, modes = kinds.BorderSide, kinds.DisplayMode
    grid.setAnnotationDirection(kinds.AnnotationDirection.Vertical, sides.Left)
    for side, mode in (
        (sides.Left, modes.LatitudeOnly),
        (sides.Bottom, modes.LongitudeOnly),
        (sides.Right, modes.HideAll),
        (sides.Top, modes.HideAll),
    ):
        grid.setAnnotationDisplay(mode, side)
    return frame


def _add_label(layout: QgsPrintLayout, text: str, points: int, top_mm: float) -> None:
    label = _placed(layout, QgsLayoutItemLabel(layout), _MAP_MM[0], top_mm)
    label.setText(text)
    label.setFont(QFont(QFont().family(), points))
    label.attemptResize(QgsLayoutSize(260, points * 0.7))


def _add_legend(layout: QgsPrintLayout, frame: QgsLayoutItemMap, results: list[Any]) -> None:
    legend = _placed(layout, QgsLayoutItemLegend(layout), 221, _MAP_MM[1])
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in results:
        legend.model().rootGroup().addLayer(layer)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        legend.setStyleFont(part, QFont(QFont().family(), 8))
    legend.adjustBoxSize()
