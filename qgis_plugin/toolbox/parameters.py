"""A job's options as Processing parameters, and the parameters' values as the job's options."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsRasterPipe,
)

from ..exports import Exports, own_file, text_of
from ..runtime.catalogue import said
from ..runtime.child import PluginError
from ..words import tr

Option = dict[str, Any]
# Layers are looked up in the main thread, and copied out by one of these in the background.
Deferred = Callable[[Exports], Any]

LAYER_KINDS = ("rasters", "points", "table", "tables", "polygons", "lines")
_OF_NETWORK = (("anomalies", "STATIONS"), ("grid", "STATIONS"))
_FINE_NUMBERS = ("LON", "LAT", "GRADIENT", "GRADIENT_SD", "POLE_X", "POLE_Y")


def parameter_for(job: str, option: Option) -> QgsProcessingParameterDefinition:
    name, title, kind, default = option["name"].upper(), said(option["title"]), option["kind"], option["default"]
    optional, types = not option["required"], QgsProcessing.SourceType
    if kind in ("rasters", "files"):
        layer_type = types.TypeRaster if kind == "rasters" else types.TypeFile
        parameter = QgsProcessingParameterMultipleLayers(name, title, layer_type, optional=optional)
    elif kind in LAYER_KINDS:
        layer_type = {"polygons": types.TypeVectorPolygon, "lines": types.TypeVectorLine}.get(kind, types.TypeVector)
        parameter = QgsProcessingParameterFeatureSource(name, title, [layer_type], optional=optional)
        if layer_type == types.TypeVector:  # Processing has no type for "points or a plain table"
            wrapper = {"class": f"{__package__}.layer_choice.PointsOrTable", "of_network": (job, name) in _OF_NETWORK}
            parameter.setMetadata({"widget_wrapper": wrapper})
    elif kind == "choice":
        # Values and not positions, so that CELL=30 means 30 and saved models outlive a longer list.
        choices = [str(choice) for choice in option["choices"]]
        parameter = QgsProcessingParameterEnum(name, title, choices, False, str(default), False, True)
        labels = {choice: said(label) for choice, label in option["labels"].items()}
        parameter.setMetadata({"widget_wrapper": {"class": f"{__package__}.choices.LabelledChoice", "labels": labels}})
    elif kind == "number":
        number = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(name, title, number, default, optional=optional and default is None)
        parameter.setMetadata({"widget_wrapper": {"decimals": 6 if name in _FINE_NUMBERS else 3}})
    elif kind == "folder":
        parameter = QgsProcessingParameterFile(
            name, title, QgsProcessingParameterFile.Behavior.Folder, optional=optional
        )
    elif kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, title, default)
    else:
        simple = {
            "file": QgsProcessingParameterFile,
            "bounds": QgsProcessingParameterExtent,
            "crs": QgsProcessingParameterCrs,
            "text": QgsProcessingParameterString,
            "names": QgsProcessingParameterString,
        }
        parameter = simple[kind](name, title, optional=optional)
    parameter.setHelp(help_for(option))
    if option["advanced"]:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def help_for(option: Option) -> str:
    if option["kind"] != "bounds":
        return said(option["help"])
    return tr(  # QGIS has its own order, which is not the command line's
        "xmin,xmax,ymin,ymax [CRS], that is west, east, south, north, such as 103,104,30,31 [EPSG:4490]; "
        "or take them from a layer or the map. Widened to whole cells.",
        "xmin,xmax,ymin,ymax [坐标系]，即西、东、南、北边界，如 103,104,30,31 [EPSG:4490]；"
        "也可取自图层或地图。将外扩至整格网。",
    )


def names_a_file(value: Any, context: QgsProcessingContext) -> bool:
    """A path goes to the library as it is: it reads DZJ lists and Chinese tables that QGIS cannot."""
    if isinstance(value, list):
        return bool(value) and all(names_a_file(item, context) for item in value)
    try:
        return isinstance(value, str) and bool(value) and Path(value).exists() and not context.getMapLayer(value)
    except OSError:  # a data source too long to be a path
        return False


def resolve(
    option: Option, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Deferred:
    name, kind = option["name"].upper(), option["kind"]
    raw = parameters.get(name)
    if raw is None or (isinstance(raw, (str, list)) and not raw) or (hasattr(raw, "isNull") and raw.isNull()):
        return lambda _: None
    if kind == "rasters":
        rasters = [_raster(item, option, context) for item in (raw if isinstance(raw, list) else [raw])]
        return lambda exports: [raster(exports) for raster in rasters]
    if kind in LAYER_KINDS:
        return _features(option, algorithm, parameters, context)
    value: Any
    if kind == "files":
        value = [str(Path(file).absolute()) for file in algorithm.parameterAsFileList(parameters, name, context)]
    elif kind == "bounds":
        box = algorithm.parameterAsExtent(parameters, name, context, QgsCoordinateReferenceSystem("EPSG:4326"))
        value = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
    elif kind == "crs":
        crs = algorithm.parameterAsCrs(parameters, name, context)
        value = (crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()) or None
    elif kind == "number":
        value = algorithm.parameterAsDouble(parameters, name, context)
    elif kind == "flag":
        value = algorithm.parameterAsBoolean(parameters, name, context)
    elif kind == "names" and isinstance(raw, list):
        value = [str(item) for item in raw]
    else:
        value = algorithm.parameterAsString(parameters, name, context).strip() or None
    return lambda _: value


def _raster(item: Any, option: Option, context: QgsProcessingContext) -> Deferred:
    # A path that is also a layer of the project is taken as that layer, with any CRS that the user gave it.
    layer = (
        item if isinstance(item, QgsRasterLayer) else QgsProcessingUtils.mapLayerFromString(str(item), context, False)
    )
    if layer is None and names_a_file(item, context):
        return lambda _: item
    layer = layer or QgsProcessingUtils.mapLayerFromString(str(item), context)
    if not isinstance(layer, QgsRasterLayer):
        raise _not_found(option, item)
    file = own_file(layer)
    if file:
        return lambda _: file
    pipe, crs = QgsRasterPipe(), layer.crs()
    pipe.set(layer.dataProvider().clone())
    return lambda exports: exports.raster(pipe, crs, option["name"])


def _features(
    option: Option, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Deferred:
    name = option["name"].upper()
    raw = parameters[name]
    if names_a_file(raw, context) and not _open_and_changed(raw, context):
        return lambda _: raw
    is_part = isinstance(raw, QgsProcessingFeatureSourceDefinition)
    layer = algorithm.parameterAsVectorLayer({name: raw.source} if is_part else parameters, name, context)
    file = layer is not None and not is_part and own_file(layer)
    if file:
        return lambda _: file
    as_typed = text_of(layer)
    source = algorithm.parameterAsSource(parameters, name, context)
    if source is None:
        raise _not_found(option, raw)
    return lambda exports: exports.features(source, option["name"], as_typed)


def _open_and_changed(path: str, context: QgsProcessingContext) -> bool:
    """Dialogs pass a file's layer by its path, also when it has unsaved edits or a CRS of the user's."""
    layer = QgsProcessingUtils.mapLayerFromString(path, context, False)
    return layer is not None and (layer.isModified() or layer.crs() != layer.dataProvider().crs())


def _not_found(option: Option, value: Any) -> PluginError:
    title = said(option["title"])
    return PluginError(
        tr(f"{title}: there is no such layer or file as {value}.", f"{title}：找不到图层或文件 {value}。")
    )
