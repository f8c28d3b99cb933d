"""Telling a result's own symbols from those that the user has chosen."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsReadWriteContext, QgsSingleBandPseudoColorRenderer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument, QDomElement

_OWN = "gravgis/style"
_RANDOM = ("id", "uuid", "key")  # QGIS makes these anew for each copy


def note_own_style(layer: QgsMapLayer) -> None:
    layer.setCustomProperty(_OWN, _digest(layer))


def has_own_style(layer: QgsMapLayer) -> bool:
    """A layer that the user loaded is compared with its file."""
    return bool((layer.customProperty(_OWN) or _digest(_as_stored(layer))) == _digest(layer))


def take_own_style(layer: QgsMapLayer) -> None:
    """Classes and ramps are fitted to each result's values."""
    stored = _as_stored(layer)  # it must outlive the use of its renderer
    if stored.renderer() is not None:
        renderer = stored.renderer().clone()
        if isinstance(renderer, QgsSingleBandPseudoColorRenderer):  # its copy forgets these
            renderer.setClassificationMin(stored.renderer().classificationMin())
            renderer.setClassificationMax(stored.renderer().classificationMax())
        layer.setRenderer(renderer)
    note_own_style(layer)


def _as_stored(layer: QgsMapLayer) -> QgsMapLayer:
    kind = QgsRasterLayer if isinstance(layer, QgsRasterLayer) else QgsVectorLayer
    return kind(layer.source(), "", layer.providerType())


def _digest(layer: QgsMapLayer) -> str:
    document, renderer = QDomDocument(), layer.renderer()
    root = document.createElement("style")
    if isinstance(layer, QgsRasterLayer) and renderer is not None:
        renderer.writeXml(document, root)
    elif renderer is not None:
        root.appendChild(renderer.save(document, QgsReadWriteContext()))
    return hashlib.sha256("\n".join(_lines(root)).encode()).hexdigest()


def _lines(element: QDomElement) -> Iterator[str]:
    """Qt writes attributes in no fixed order."""
    attributes = (element.attributes().item(place) for place in range(element.attributes().count()))
    pairs = sorted((node.nodeName(), node.nodeValue()) for node in attributes if node.nodeName() not in _RANDOM)
    yield f"{element.tagName()} {pairs}"
    child = element.firstChildElement()
    while not child.isNull():
        yield from _lines(child)
        child = child.nextSiblingElement()
