"""QGIS's own list of layers, without lines and polygons, and empty unless a layer surely suits."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsMapLayerProxyModel,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsMapLayerComboBox,
    QgsProcessingGui,
    QgsProcessingMapLayerComboBox,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QComboBox

from ..layers import source_of
from ..results import metadata, query

_FILTER = QgsMapLayerProxyModel.Filter
_NOT_OFFERED = (QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry)


class PointsOrTable:
    """Processing calls this to make the widget, for a dialog, a cell of the batch table or the model designer."""

    def __new__(
        cls, parameter: QgsProcessingParameterDefinition, dialog: Any, row: int, column: int, of_network: bool
    ) -> Any:
        if hasattr(dialog, "childId"):  # a model's value may also come from an input or another algorithm
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            kinds = QgsProcessingGui.WidgetType
            wrapper = _Wrapper(
                parameter, kinds.Batch if "Batch" in type(dialog).__name__ else kinds.Standard, of_network
            )
        wrapper.setDialog(dialog)
        return wrapper


class _Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: QgsProcessingParameterDefinition, kind: Any, of_network: bool) -> None:
        super().__init__(parameter, kind)
        self._of_network = of_network

    def createWidget(self) -> QgsProcessingMapLayerComboBox:
        box = QgsProcessingMapLayerComboBox(self.parameterDefinition(), self.type())
        box.setWidgetContext(self.widgetContext())
        box.setToolTip(self.parameterDefinition().toolTip())
        _list_in(box).setAllowEmptyLayer(True)
        box.valueChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return box

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        """A value from the history or a script is kept, even a layer that would not be offered."""
        box = self._box()
        layers = _list_in(box)
        layers.setFilters(_FILTER.VectorLayer)
        if value:
            box.setValue(value, context)
        else:
            layers.setLayer(_stations_of_network(self.widgetContext().activeLayer()) if self._of_network else None)
        if layers.currentLayer() is None or layers.currentLayer().geometryType() not in _NOT_OFFERED:
            layers.setFilters(_FILTER.PointLayer | _FILTER.NoGeometry)

    def widgetValue(self) -> Any:
        return self._box().value()

    def _box(self) -> QgsProcessingMapLayerComboBox:
        return sip.cast(self.wrappedWidget(), QgsProcessingMapLayerComboBox)


def _list_in(box: QgsProcessingMapLayerComboBox) -> QgsMapLayerComboBox:
    """QGIS hands it to Python as a plain combo box."""
    return sip.cast(box.findChild(QComboBox), QgsMapLayerComboBox)


def _has_absolute_gravity(file: Path) -> bool:
    is_network = metadata(file).get("gravgis_job") == "network"
    return is_network and not query(file, "SELECT code FROM findings WHERE code = 'free_network'")


def _stations_of_network(active: QgsMapLayer | None) -> QgsMapLayer | None:
    """Those of the only network that is loaded, or of the one that the active layer belongs to."""
    sources = [(layer, *source_of(layer)) for layer in QgsProject.instance().mapLayers().values()]
    stations = {
        file: layer
        for layer, file, table in sources
        if table == "stations" and not layer.subsetString() and _has_absolute_gravity(file)
    }
    if len(stations) == 1:
        return next(iter(stations.values()))
    return None if active is None else stations.get(source_of(active)[0])
