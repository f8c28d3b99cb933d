"""An option that names files: the survey's own, any other, or a layer of the project."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProject,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsVectorLayer,
    QgsVectorLayerSelectedFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtWidgets import QFileDialog

from ... import layers
from ...exports import Exports, own_file, text_of
from ...runtime.catalogue import JOBS, said
from ...runtime.child import PluginError
from ...words import tr
from ..adding import add_files
from ..session import Session
from .plain import MenuField

FILE_KINDS = ("rasters", "files", "file", "points", "table", "tables", "polygons", "lines")

_SEVERAL = ("rasters", "files", "tables")
_NO_TABLES = ("dem", "geoid", "raster", "area", "lines", "unknown", "survey")
_MOST_NAMED, _MOST_OFFERED = 3, 25


class FileField(MenuField):
    @property
    def names(self) -> list[str]:
        return [str(name) for name in (self.value if isinstance(self.value, list) else [self.value]) if name]

    def show(self) -> None:
        names = [Path(name).name if Path(name).is_absolute() else name for name in self.names]
        fed = self.session.view["steps"].get(self.step, {}).get("fed", {}).get(self.key, ())
        sources = [tr(f"from “{title}”", f"来自“{title}”") for title in (said(JOBS[step]["title"]) for step in fed)]
        listed = names if len(names) <= _MOST_NAMED else [tr(f"{len(names)} files", f"{len(names)} 个文件")]
        self.text.say(tr(", ", "、").join([*listed, *sources]) or tr("none", "无"))
        self.text.setToolTip("\n".join(self.names))

    def fill_menu(self) -> None:
        kind = self.option["kind"]
        for name in list(dict.fromkeys([*self.names, *self._offered()]))[:_MOST_OFFERED]:
            action = self.menu.addAction(name.replace("&", "&&"), lambda name=name: self._toggle(name))
            action.setCheckable(True)
            action.setChecked(name in self.names)
        self.menu.addSeparator()
        self.menu.addAction(tr("Another file…", "其他文件…"), self._browse)
        if fitting := list(layers_for(kind, self.session)):
            of_layers = self.menu.addMenu(tr("From a layer", "取自图层"))
            for layer in fitting:
                of_layers.addAction(layer.name(), lambda layer=layer: self._take(layer))
        self.menu.addAction(tr("None", "不指定"), lambda: self._name([]))

    def _offered(self) -> Iterator[str]:
        """Those of the survey's files that are, or could be, what it asks for."""
        roles = self.session.listing["wanted"].get(self.step, {}).get(self.key)
        for found in self.session.listing["files"]:
            if {found["role"], *found["could_be"]} & set(roles) if roles else found["role"] not in _NO_TABLES:
                yield found["path"]

    def _toggle(self, name: str) -> None:
        others = [other for other in self.names if other != name] if self.option["kind"] in _SEVERAL else []
        self._name(others if name in self.names else [*others, name])

    def _name(self, names: list[str]) -> None:
        value = names if self.option["kind"] in _SEVERAL else names[-1:] and names[-1]
        self.session.set(self.step, True, **{self.key: value or None})

    def _browse(self) -> None:
        title, start = said(self.option["title"]), str(self.session.folder)
        if self.option["kind"] in _SEVERAL:
            chosen = QFileDialog.getOpenFileNames(self.widget, title, start)[0]
        else:
            chosen = list(filter(None, QFileDialog.getOpenFileName(self.widget, title, start)[:1]))
        if chosen and self.option["kind"] == "rasters":  # a DEM is large, and often shared
            self._name([*self.names, *chosen])
        elif chosen:
            add_files(self.session, self.widget, chosen, slot=[self.step, self.key])

    def _take(self, layer: Any) -> None:
        if file := file_of(layer, self.key, self.session):
            self._toggle(str(file))


def layers_for(kind: str, session: Session) -> Iterator[Any]:
    """The survey's own results are no input of it."""
    types = QgsWkbTypes.GeometryType
    wanted = {"polygons": [types.PolygonGeometry], "lines": [types.LineGeometry]}
    wanted.update(dict.fromkeys(("points", "table", "tables"), [types.PointGeometry, types.NullGeometry]))  # noqa: RUF024
    for layer in outside_layers(session):
        if isinstance(layer, QgsVectorLayer) and layer.geometryType() in wanted.get(kind, ()):
            yield layer
        if isinstance(layer, QgsRasterLayer) and kind == "rasters" and layer.providerType() == "gdal":
            yield layer


def outside_layers(session: Session) -> list[Any]:
    project = QgsProject.instance()
    own = (group for group in layers.result_groups(project) if layers.result_of(group).parent == session.results)
    ids = {layer_id for group in own for layer_id in group.findLayerIds()}
    return [layer for layer_id, layer in project.mapLayers().items() if layer_id not in ids and layer.isValid()]


def file_of(layer: Any, name: str, session: Session) -> Path | None:
    """A copy of it as it now is, in the survey's folder; of its selection, if it has one. A DEM's own file serves."""
    exports = Exports(session.folder)
    try:
        if isinstance(layer, QgsVectorLayer) and layer.selectedFeatureCount():
            return exports.features(QgsVectorLayerSelectedFeatureSource(layer), name, text_of(layer))
        if isinstance(layer, QgsVectorLayer):
            return exports.features(layer, name, text_of(layer))
        pipe = QgsRasterPipe()
        pipe.set(layer.dataProvider().clone())
        return own_file(layer) or exports.raster(pipe, layer.crs(), name)
    except PluginError as error:
        exports.discard()
        session.refuse(error)
        return None
