"""The DEM's relief under the results, and to draw an area on."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from qgis.core import QgsBilinearRasterResampler, QgsHillshadeRenderer, QgsProject, QgsRasterLayer

from .. import layers
from ..words import tr

_MARK, _OFFERED = "gravgis/relief", ("gravgis", "reliefs")
_UNPACKED = ".relief"
_MOST_TILES = 16
_METRES_PER_DEGREE = 111_000


def add(project: QgsProject, survey_folder: Path, dems: Iterable[Path]) -> None:
    """Each is offered once, so one that the user removes stays away."""
    offered = project.readListEntry(*_OFFERED)[0]
    new = [file for file in islice(_tiles(dems), _MOST_TILES) if file.name not in offered]
    for file in (file for file in new if not any(layers.layers_of(project, file))):
        with suppress(OSError, zipfile.BadZipFile):  # the library says what is wrong with a DEM
            shown = _unpacked(file, survey_folder) if file.suffix.lower() == ".zip" else file
            _add_layer(project, QgsRasterLayer(str(shown), tr(f"Relief ({file.name})", f"地形（{file.name}）")))
    if new:
        project.writeEntry(*_OFFERED, [*offered, *(file.name for file in new)])


def layers_in(project: QgsProject) -> list[QgsRasterLayer]:
    return [layer for layer in project.mapLayers().values() if layer.customProperty(_MARK)]


def remove(project: QgsProject) -> None:
    project.removeMapLayers([layer.id() for layer in layers_in(project)])
    project.removeEntry(*_OFFERED)


def _tiles(dems: Iterable[Path]) -> Iterator[Path]:
    for dem in dems:
        tiles = (file for file in sorted(dem.glob("*")) if file.suffix.lower() in (".tif", ".hgt", ".zip"))
        yield from tiles if dem.is_dir() else [dem]


def _unpacked(file: Path, survey_folder: Path) -> Path:
    """GDAL would write its statistics into the zip itself, and so change an input."""
    with zipfile.ZipFile(file) as archive:
        tile = next((name for name in archive.namelist() if name.lower().endswith((".hgt", ".tif"))), None)
        if tile is None:
            raise zipfile.BadZipFile
        return Path(archive.extract(tile, survey_folder / _UNPACKED))


def _add_layer(project: QgsProject, dem: QgsRasterLayer) -> None:
    if not dem.isValid():
        return
    relief = QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45)
    relief.setZFactor(2 / _METRES_PER_DEGREE if dem.crs().isGeographic() else 2)
    relief.setOpacity(0.6)
    dem.setRenderer(relief)
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    dem.setCustomProperty(_MARK, True)
    project.addMapLayer(dem, False)
    root, groups = project.layerTreeRoot(), layers.result_groups(project)
    under_results = max((place + 1 for place, node in enumerate(root.children()) if node in groups), default=0)
    root.insertLayer(under_results, dem).setExpanded(False)
