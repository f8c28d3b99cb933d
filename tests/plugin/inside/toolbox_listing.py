"""The groups of the Processing toolbox, and the help for bounds."""

import re

import processing
import qgis.utils
from harness import GIVEN, picture, settle
from qgis.core import QgsApplication, QgsProcessingContext, QgsRectangle


def children(model, index):
    return [model.index(row, 0, index) for row in range(model.rowCount(index))]


def main():
    toolbox = qgis.utils.plugins["processing"].toolbox
    toolbox.show()
    toolbox.searchBox.setText("gravgis")
    settle()
    tree, model = toolbox.algorithmTree, toolbox.algorithmTree.model()
    (provider,) = [index for index in children(model, tree.rootIndex()) if index.data() == "gravgis"]
    shown = [
        [group.data().partition(". ")[2], sorted(tree.algorithmForIndex(job).name() for job in children(model, group))]
        for group in children(model, provider)
    ]
    assert shown == GIVEN["groups"], shown
    picture("groups", toolbox)

    for job in ("plan", "grid"):
        algorithm = QgsApplication.processingRegistry().algorithmById(f"gravgis:{job}")
        for text in (algorithm.parameterDefinition("BOUNDS").help(), algorithm.shortHelpString()):
            (example,) = re.findall(r"\d+,\d+,\d+,\d+(?: \[EPSG:\d+\])?", text)
            box = algorithm.parameterAsExtent({"BOUNDS": example}, "BOUNDS", QgsProcessingContext())
            assert box == QgsRectangle(103, 30, 104, 31) and "xmin,xmax,ymin,ymax" in text, text
    dialog = processing.createAlgorithmDialog("gravgis:plan")
    dialog.show()
    picture("bounds", dialog)
    dialog.close()
