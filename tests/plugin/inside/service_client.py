"""QGIS's own clients read the service."""

import json
import os

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)


def main():
    given = json.loads(os.environ["GRAVGIS_TEST"])
    loops = QgsVectorLayer(f"url='{given['address']}' typename='sample.network.loops' pageSize='4'", "loops", "OAPIF")
    assert loops.isValid()
    assert sorted(feature["loop"] for feature in loops.getFeatures()) == given["loops"]
    tiles = QgsRasterLayer(f"type=xyz&url={given['address']}/tiles/sample.error_5min/{{z}}/{{x}}/{{y}}.png", "t", "wms")
    to_mercator = QgsCoordinateTransform(loops.crs(), QgsCoordinateReferenceSystem("EPSG:3857"), QgsProject.instance())
    block = tiles.dataProvider().block(1, to_mercator.transformBoundingBox(loops.extent()), 200, 200)
    assert block.color(100, 100) >> 24 == 255
    assert len({block.color(row, 100) for row in range(200)}) > 1
