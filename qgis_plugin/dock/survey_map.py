"""The survey's layers in the project: one set, which follows its results."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QTimer

from .. import layers
from ..canvas import zoom_to
from ..renewal import Parked, add_what_is_new
from ..runtime.catalogue import JOBS, RESULTS_FOLDER
from . import relief
from .session import Session


class SurveyMap:
    def __init__(self, canvas: Any, session: Session) -> None:
        self._canvas, self._session, self._project = canvas, session, QgsProject.instance()
        self._parked: Parked | None = None
        self._stamps: dict[Path, int] | None = None

    @property
    def is_parked(self) -> bool:
        return self._parked is not None

    def result_of(self, step: str) -> Path | None:
        """Its GeoPackage, if it has one."""
        files = (self._session.results / f"{name}.gpkg" for name in JOBS.get(step, {}).get("packages", ())[:1])
        return next(filter(Path.is_file, files), None)

    def show(self, step: str) -> None:
        if result := self.result_of(step):
            layers.show_only(self._project, result)

    def let_go(self) -> None:
        self._canvas.freeze(True)
        self._canvas.stopRendering()
        self._canvas.waitWhileRendering()
        self._parked = self._parked or Parked(self._result_layers())

    def resume(self) -> None:
        if self._parked:
            parked, self._parked = self._parked, None
            parked.resume()
            self._stamps = None
            self._canvas.freeze(False)
            self._canvas.refresh()

    def follow(self) -> bool:
        """Also results that another program has written. It tells whether these are the first."""
        files = [Path(file) for file in self._session.view["results"] if file.endswith((".gpkg", ".tif"))]
        had_results, had_layers = bool(self._result_layers()), bool(self._project.mapLayers())
        relief.add(self._project, self._session.folder, map(Path, self._session.view["dems"]))
        with suppress(OSError, sqlite3.Error):  # they are being replaced just now, and the next look will find them
            stamps = {file: file.stat().st_mtime_ns for file in files}
            if stamps != self._stamps:
                if self._stamps is not None:  # else the layers have only just opened them
                    Parked(self._result_layers()).resume()
                entries = [e for e in layers.describe(map(str, files)) if e.key != "findings" and _has_map(e.result)]
                add_what_is_new(
                    self._project, [e._replace(group_shown=e.group_shown and not had_results) for e in entries]
                )
                self._stamps = stamps
        is_first = not had_results and bool(self._result_layers())
        if is_first or (not had_layers and self._project.mapLayers()):
            QTimer.singleShot(0, self._zoom_to_all)  # after QGIS has zoomed to a project's first layers
        return is_first

    def leave(self, old: Path | None, new: Path | None) -> None:
        """From one survey's folder to another's. If the old one is gone, the new is taken to be it."""
        self.resume()
        self._stamps = None
        if old is None or new is None or old == new:
            return
        if not old.exists():
            own = layers.layers_under(self._project, old)
            Parked(one for one in own if (new / layers.source_of(one)[0].relative_to(old)).exists()).resume(old, new)
            return
        groups = [g for g in layers.result_groups(self._project) if layers.result_of(g).parent == old / RESULTS_FOLDER]
        for group in groups:
            if all(map(layers.is_as_loaded, layers.members_of(group))):
                group.parent().removeChildNode(group)
            else:  # it holds the user's work
                group.setName(f"{group.name().removesuffix(f' ({old.name})')} ({old.name})")
                group.setItemVisibilityChecked(False)
        relief.remove(self._project)

    def _result_layers(self) -> list[Any]:
        results = self._session.results
        return [
            layer
            for layer in layers.layers_under(self._project, results)
            if layers.source_of(layer)[0].parent == results
        ]

    def _zoom_to_all(self) -> None:
        some = [layer for layer in self._result_layers() or relief.layers_in(self._project) if layer.isSpatial()]
        some = [layer for layer in some if layer.extent().width() > 0]
        if some:
            box = QgsRectangle(some[0].extent())
            for layer in (layer for layer in some if layer.crs() == some[0].crs()):
                box.combineExtentWith(layer.extent())
            zoom_to(self._canvas, box, some[0].crs(), margin=1.08)


def _has_map(result: Path) -> bool:
    """The tables of instrument tests are read in their workbooks."""
    return result.stem in layers.MAPPED
