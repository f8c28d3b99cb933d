"""Any QGIS layer as a file that the library can read."""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsProcessingFeatureSource,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .layers import source_of
from .runtime.child import Cancelled, PluginError, never
from .words import tr


def own_file(layer: QgsRasterLayer | QgsVectorLayer) -> Path | None:
    """The file behind a layer, where the library would read the same from it, or read it better."""
    if isinstance(layer, QgsRasterLayer):
        if layer.providerType() != "gdal":
            raise PluginError(tr(f"{layer.name()} is a picture, not a DEM.", f"{layer.name()} 是图片而不是 DEM。"))
        path = Path(re.sub(r"^/vsizip/(.*\.zip)/[^/]*\.hgt$", r"\1", layer.source()))
        as_stored = layer.crs() == layer.dataProvider().crs() and not layer.dataProvider().userNoDataValues(1)
        return path if as_stored and path.is_file() else None
    # QGIS would guess a plain table's encoding and take the zeros off its ids.
    path, table = source_of(layer)
    plain = path.suffix.lower() in (".csv", ".txt", ".tsv") and not table and not layer.isSpatial()
    return path if plain and path.is_file() and not layer.subsetString() and not layer.isModified() else None


class Exports:
    """Copies of layers, kept beside the results so that the job can be run again when QGIS has closed."""

    def __init__(self, out: Path, is_cancelled: Callable[[], bool] = never) -> None:
        self._folder, self._is_cancelled = out / "inputs", is_cancelled
        self._created = [folder for folder in (self._folder, out) if not folder.exists()]
        self._files: list[Path] = []

    def features(self, source: QgsFeatureSource, name: str) -> Path:
        path = self._new_file(name, "gpkg")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
        options.layerOptions = ["FID=gravgis_fid"]  # a layer's own fid may repeat or be empty
        writer = QgsVectorFileWriter.create(
            str(path), source.fields(), source.wkbType(), source.sourceCrs(), QgsCoordinateTransformContext(), options
        )
        if isinstance(source, QgsProcessingFeatureSource):  # the library mends a polygon that crosses itself
            features = source.getFeatures(
                QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
            )
        else:
            features = source.getFeatures()
        try:
            for feature in features:
                if self._is_cancelled():
                    raise Cancelled
                if not writer.addFeature(feature):
                    raise PluginError(_cannot_write(path, writer.errorMessage()))
        finally:
            del writer  # which closes the file
        return path

    def raster(self, pipe: QgsRasterPipe, crs: QgsCoordinateReferenceSystem, name: str) -> Path:
        path, provider = self._new_file(name, "tif"), pipe.provider()
        writer = QgsRasterFileWriter(str(path))
        if writer.writeRaster(
            pipe, provider.xSize(), provider.ySize(), provider.extent(), crs, QgsCoordinateTransformContext()
        ):
            raise PluginError(_cannot_write(path, "GDAL"))
        return path

    def discard(self) -> None:
        for path in self._files:
            with suppress(OSError):
                path.unlink()
        for folder in self._created:
            with suppress(OSError):
                folder.rmdir()

    def _new_file(self, name: str, suffix: str) -> Path:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise PluginError(_cannot_write(self._folder, error.strerror)) from error
        self._files.append(self._folder / f"{name}-{uuid.uuid4().hex[:8]}.{suffix}")
        return self._files[-1]


def _cannot_write(path: Path, reason: str | None) -> str:
    return tr(f"{path} cannot be written ({reason}).", f"无法写入 {path}（{reason}）。")
