"""Replacing the files under layers. The layers stay what they are, with their names, filters, joins and symbols."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProject

from . import layers
from .runtime.child import PluginError
from .styles import has_own_style, take_own_style
from .words import tr

_OFFERED = "gravgis/offered"


def refuse_while_editing(some: Iterable[QgsMapLayer]) -> None:
    if names := ", ".join(layer.name() for layer in some if layer.isEditable()):
        raise PluginError(tr(f"Stop editing these layers first: {names}.", f"请先结束对以下图层的编辑：{names}。"))


class Parked:
    """Layers that have let go of their files, which Windows could otherwise not replace.

    One that is being edited is left alone, or its edits would be lost.
    """

    def __init__(self, some: Iterable[QgsMapLayer]) -> None:
        self._sources: dict[str, tuple[str, bool]] = {}
        for layer in (layer for layer in some if not layer.isEditable()):
            self._sources[layer.id()] = layer.source(), has_own_style(layer)
            _point(layer, "")

    def resume(self, old: Path | None = None, new: Path | None = None) -> None:
        """With the same files, or with those in a `new` folder in place of the `old`. One that has gone is removed."""
        project, sources, self._sources = QgsProject.instance(), self._sources, {}
        for layer_id, (source, is_own_style) in sources.items():
            if (layer := project.mapLayer(layer_id)) is None:
                continue
            _point(layer, moved_source(source, old, new) if old and new else source)
            if not layer.isValid():
                project.removeMapLayer(layer)
            elif is_own_style:
                take_own_style(layer)
        for group in (group for group in layers.result_groups(project) if not layers.members_of(group)):
            group.parent().removeChildNode(group)


def moved_source(source: str, old: Path, new: Path) -> str:
    """QGIS spells a path with either slash."""
    return (
        source.replace(str(old), str(new), 1)
        if str(old) in source
        else source.replace(old.as_posix(), new.as_posix(), 1)
    )


def add_what_is_new(project: QgsProject, entries: list[layers.ResultLayer]) -> None:
    """A layer that the user has taken out of its group stays out."""
    present = {layers.source_of(layer) for layer in project.mapLayers().values()}
    for result in dict.fromkeys(entry.result for entry in entries):
        own, group = [entry for entry in entries if entry.result == result], layers.group_of(project, result)
        offered = str(group.customProperty(_OFFERED, "")).split("\n") if group is not None else []
        for entry in own:
            source = (Path(entry.source), "") if entry.is_raster else (result, entry.key)
            if source not in present and _name(entry) not in offered:
                layers.add(project, entry)
        if (group := layers.group_of(project, result)) is not None:
            group.setCustomProperty(_OFFERED, "\n".join(map(_name, own)))


def _name(entry: layers.ResultLayer) -> str:
    return Path(entry.source).name if entry.is_raster else entry.key


def _point(layer: QgsMapLayer, source: str) -> None:
    layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()
