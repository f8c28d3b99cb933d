"""A drop-down that shows each choice's label. Scripts, models and the history keep the choice's value."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox


class LabelledChoice:
    """Processing calls this to make the widget, for a dialog, a cell of the batch table or the model designer."""

    def __new__(
        cls, parameter: QgsProcessingParameterDefinition, dialog: Any, row: int, column: int, labels: dict[str, str]
    ) -> Any:
        if not hasattr(dialog, "childId"):
            wrapper = _Wrapper(parameter, labels)
        else:  # a model's value may also come from an input or an expression, which QGIS's own widget offers
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
            for box in wrapper.findChildren(QComboBox):
                for place in range(box.count()):
                    box.setItemText(place, labels.get(box.itemText(place), box.itemText(place)))
        wrapper.setDialog(dialog)
        return wrapper


class _Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: QgsProcessingParameterDefinition, labels: dict[str, str]) -> None:
        super().__init__(parameter, QgsProcessingGui.WidgetType.Standard)
        self._labels = labels

    def createWidget(self) -> QComboBox:
        box = QComboBox()  # not kept: QGIS hands it to Python anew, which voids this handle
        for choice in self.parameterDefinition().options():
            box.addItem(self._labels[choice], choice)
        box.setToolTip(self.parameterDefinition().toolTip())
        box.currentIndexChanged.connect(lambda _: self.widgetValueHasChanged.emit(self))
        return box

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        box, default = self.wrappedWidget(), self.parameterDefinition().defaultValue()
        box.setCurrentIndex(box.findData(str(value) if str(value) in self._labels else default))

    def widgetValue(self) -> Any:
        return self.wrappedWidget().currentData()
