"""Any QGIS layer as a file that the library can read."""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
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

COPIES_FOLDER = "inputs"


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


def text_of(layer: QgsVectorLayer | None) -> dict[int, list[str]] | None:
    """A delimited-text layer's values as they stand in its file, where 007 is not yet 7."""
    if layer is None or layer.providerType() != "delimitedtext":
        return None
    source = re.sub(r"&(detectTypes|subset|field)=[^&]*", "", layer.source())
    twin = QgsVectorLayer(f"{source}&detectTypes=no", "", "delimitedtext")
    if twin.fields().names() != layer.fields().names():  # joined or computed fields
        return None
    return {feature.id(): feature.attributes() for feature in twin.getFeatures()}


class Exports:
    """Copies of layers, kept beside the results so that the job can be run again when QGIS has closed."""

    def __init__(self, out: Path, is_cancelled: Callable[[], bool] = never) -> None:
        self._folder, self._is_cancelled = out / COPIES_FOLDER, is_cancelled
        self._created = [folder for folder in (self._folder, out) if not folder.exists()]
        self._files: list[Path] = []

    def features(self, source: QgsFeatureSource, name: str, as_typed: dict[int, list[str]] | None = None) -> Path:
        """`as_typed` gives each feature's values as text, in place of what QGIS made of them."""
        path = self._new_file(name, "gpkg")
        # A layer's own fid may repeat, or read "Autogenerate" while it is unsaved.
        kept = [place for place, field in enumerate(source.fields()) if field.name().lower() != "fid"]
        fields = QgsFields()
        for place in kept:
            fields.append(source.fields()[place])
        if as_typed:
            definition = "&".join(f"field={quote(field.name())}:string" for field in fields)
            fields = QgsVectorLayer(f"None?{definition}", name, "memory").fields()
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
        writer = QgsVectorFileWriter.create(
            str(path), fields, source.wkbType(), source.sourceCrs(), QgsCoordinateTransformContext(), options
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
                values, copy = as_typed[feature.id()] if as_typed else feature.attributes(), QgsFeature(fields)
                copy.setGeometry(feature.geometry())
                copy.setAttributes([values[place] for place in kept])
                if not writer.addFeature(copy):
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
