"""Each failure of a loaded result, drawn over what it names. Most break a rule that no layer's colours stand for."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererCategory,
    QgsVectorLayer,
    QgsWkbTypes,
)

from . import layers
from .canvas import RESULT_CRS
from .findings import causes_first
from .places import Place, place_of
from .results import query
from .runtime.catalogue import JOBS, said
from .words import language, tr

_FIELDS = "field=kind:string&field=message:string(0)"  # a feature whose text is longer than its field is lost
_COLOURS = ("#d7191c", "#ff9f00", "#7b1fa2", "#3e2723", "#ff6fb5", "#00695c")
_LONGEST_LABEL = {"en": 44, "zh": 20}


class _Mark(NamedTuple):
    kind: str  # its legend entry, which all failures of a rule share
    message: str
    shape: QgsGeometry


class FailureMarks:
    """They are in no file, so they are made again for a project that is opened, and for a result that is replaced."""

    def __init__(self) -> None:
        self._drawn: dict[Path, tuple[int, Any]] = {}

    def refresh(self) -> None:
        project, before = QgsProject.instance(), self._drawn
        self._drawn = {}
        for group in layers.result_groups(project):
            with suppress(OSError, sqlite3.Error):  # its layers show that it cannot be read
                result = layers.result_of(group)
                self._drawn[result] = result.stat().st_mtime_ns, group
                if before.get(result) != self._drawn[result]:
                    marks = list(_marks(result))
                    for geometry in ("MultiLineString", "MultiPoint"):
                        _draw(project, group, geometry, [mark for mark in marks if _geometry(mark) == geometry])


def _marks(result: Path) -> Iterator[_Mark]:
    kinds: dict[str, str] = {}
    for finding in causes_first(query(result, "SELECT * FROM findings WHERE severity = 'fail' ORDER BY fid")):
        if finding["is_effect"] or finding["code"] == "source_failed":  # its cause is marked, on that step's map
            continue
        if not _is_shown_already(result, place := place_of(result, finding["code"], finding["subject"] or "")):
            message = re.sub(r"\[(\w+)\]", _step_title, finding[f"message_{language()}"])
            kind = kinds.setdefault(finding.get("rule") or finding["code"], _opening(message))
            yield from (_Mark(kind, message, _as_mark(shape)) for shape in place.shapes)


def _is_shown_already(result: Path, place: Place) -> bool:
    """Cells and loops that do not pass are hatched, except in the cells of progress."""
    if place.table not in ("cells", "loops") or result.stem == "progress":
        return False
    sql = f"SELECT fid FROM {place.table} WHERE passes AND fid IN (SELECT value FROM json_each(?))"  # nosec B608
    return not query(result, sql, (json.dumps(place.fids),))


def _step_title(section: re.Match[str]) -> str:
    return f"“{said(JOBS[section[1]]['title'])}”" if section[1] in JOBS else section[0]


def _opening(message: str) -> str:
    words, most = re.split(r"[.:] |[。：]", message)[0], _LONGEST_LABEL[language()]
    return words if len(words) <= most else words[:most].rsplit(" ", 1)[0] + "…"


def _as_mark(shape: QgsGeometry) -> QgsGeometry:
    is_area = shape.type() == QgsWkbTypes.GeometryType.PolygonGeometry
    mark = QgsGeometry(shape.constGet().boundary()) if is_area else QgsGeometry(shape)
    mark.convertToMultiType()
    return mark


def _geometry(mark: _Mark) -> str:
    return "MultiPoint" if mark.shape.type() == QgsWkbTypes.GeometryType.PointGeometry else "MultiLineString"


def _draw(project: QgsProject, group: QgsLayerTreeGroup, geometry: str, marks: list[_Mark]) -> None:
    members = (node.layer() for node in group.findLayers() if node.layer())
    layer = next((layer for layer in members if layer.customProperty(layers.MARKS) == geometry), None)
    if not marks:
        if layer is not None:
            project.removeMapLayer(layer)
        return
    if layer is None:
        title = tr("Failures at points", "不合格的点") if geometry == "MultiPoint" else tr("Failures", "不合格之处")
        layer = QgsVectorLayer(f"{geometry}?crs={RESULT_CRS}&{_FIELDS}", title, "memory")
        layer.setCustomProperty(layers.MARKS, geometry)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # or QGIS warns at exit that it will be lost
        layer.setMapTipTemplate("""[% replace("message", '<', '&lt;') %]""")
        layer.setReadOnly(True)
        project.addMapLayer(layer, False)
        group.insertLayer(0 if geometry == "MultiPoint" else min(1, len(group.children())), layer)
    features = [QgsFeature(layer.fields()) for _ in marks]
    for feature, mark in zip(features, marks):
        feature.setGeometry(mark.shape)
        feature.setAttributes([mark.kind, mark.message])
    layer.dataProvider().truncate()
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    layer.setRenderer(_renderer(geometry, list(dict.fromkeys(mark.kind for mark in marks))))
    layer.triggerRepaint()


def _renderer(geometry: str, kinds: list[str]) -> QgsCategorizedSymbolRenderer:
    """Each kind is narrower than the one under it, so that all show where they fall together."""
    categories = []
    for place, kind in enumerate(kinds):
        colour, steps = _COLOURS[place % len(_COLOURS)], (len(kinds) - 1 - place) % len(_COLOURS)
        if geometry == "MultiPoint":
            ring = {"color": "0,0,0,0", "outline_color": colour, "outline_width": "0.9", "size": f"{6 + 2 * steps}"}
            symbol = QgsMarkerSymbol.createSimple(ring)
        else:
            band = {"line_width": f"{0.9 + 0.7 * steps:.1f}", "capstyle": "round", "joinstyle": "round"}
            symbol = QgsLineSymbol.createSimple({"line_color": colour, **band})
        symbol.symbolLayer(0).setRenderingPass(place)
        categories.append(QgsRendererCategory(kind, symbol, kind))
    renderer = QgsCategorizedSymbolRenderer("kind", categories)
    renderer.setUsingSymbolLevels(True)
    return renderer
