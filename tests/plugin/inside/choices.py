"""A choice shows its label and keeps its value: in a dialog, the batch table and the model designer."""

import processing
from harness import FOLDER, GIVEN, SAMPLE, iface, picture, settle
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtWidgets import QComboBox


def order_box(dialog):
    (box,) = [box for box in dialog.findChildren(QComboBox) if box.findData("dense") >= 0]
    assert [box.itemText(place) for place in range(box.count())] == GIVEN["labels"]
    return box


def main():
    algorithm = QgsApplication.processingRegistry().algorithmById("gravgis:network")
    given = {"FILES": [str(SAMPLE / "book_A101.csv")], "ORDER": "first", "EDITION": 2000, "OUTPUT": str(FOLDER)}
    dialog = processing.createAlgorithmDialog("gravgis:network", given)
    dialog.show()
    assert order_box(dialog).currentIndex() == 1
    order_box(dialog).setCurrentIndex(2)
    values = dialog.createProcessingParameters()
    assert [values[name] for name in ("ORDER", "METHOD", "EDITION")] == ["second", "standard", "2000"]
    picture("choices", dialog)
    dialog.close()

    batch = BatchAlgorithmDialog(algorithm.create(), iface.mainWindow())
    batch.show()
    settle()
    assert batch.mainWidget().valueForParameter(0, "ORDER") == "dense"
    order_box(batch).setCurrentIndex(0)
    assert batch.mainWidget().valueForParameter(0, "ORDER") == "basic"
    batch.close()

    model, child = QgsProcessingModelAlgorithm("saved"), QgsProcessingModelChildAlgorithm("gravgis:network")
    child.setChildId("network")
    child.addParameterSources("ORDER", [Source.fromStaticValue("first")])
    model.addChildAlgorithm(child)
    designer = ModelerParametersDialog(algorithm.create(), model, "network")
    assert order_box(designer).currentIndex() == 1
    order_box(designer).setCurrentIndex(2)
    assert designer.createAlgorithm().parameterSources()["ORDER"][0].staticValue() == "second"
