"""Each layer is drawn alone with its stored style, and its magenta pixels are counted."""

from harness import GIVEN, iface, layer_of, picture, plugin, project
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize


def marked_pixels(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(400, 400))
    settings.setExtent(layer.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return sum(image.pixelColor(x, y).name() == GIVEN["colour"] for x in range(400) for y in range(400))


def main():
    plugin()
    from gravgis_qgis.layers import load

    for file, tables, is_doubtful in GIVEN["results"]:
        project.clear()
        load([file])
        for table in tables:
            layer = layer_of(file, table)
            assert layer.renderer().legendSymbolItems()[-1].label().startswith("Doubtful"), table
            assert bool(marked_pixels(layer)) == is_doubtful, table
        iface.mapCanvas().zoomToFullExtent()
        picture(f"doubt-{tables[0]}-{is_doubtful}")
