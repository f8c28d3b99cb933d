"""New, Open and Sample, files that are dropped, and the survey that a project comes with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsPathResolver, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..results import unused_folder
from ..runtime.catalogue import SURVEY_FILE
from ..runtime.child import PluginError
from ..runtime.interpreters import candidates, home_folder
from ..words import tr
from . import memory
from .adding import add_files
from .session import Session
from .survey_map import SurveyMap


class Opener(QObject):
    leaving = pyqtSignal()
    opened = pyqtSignal()
    sample_ready = pyqtSignal()
    setup_needed = pyqtSignal()

    def __init__(self, session: Session, survey_map: SurveyMap, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._map, self._parent, self._project = session, survey_map, parent, QgsProject.instance()
        self._lost: Path | None = None
        self._preprocessor = QgsPathResolver.setPathPreprocessor(memory.follow_move)
        self._connections = [
            (self._project.readProject, self.open_projects_own),
            (self._project.cleared, self._close),
            (self._project.fileNameChanged, self._remember),
            (session.answered, self._remember),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def release(self) -> None:
        QgsPathResolver.removePathPreprocessor(self._preprocessor)
        for signal, slot in self._connections:
            signal.disconnect(slot)

    def new(self, files: Sequence[Path] = ()) -> None:
        title = tr("A folder with the survey's files, or an empty one", "选择存有测量数据的文件夹，或一个空文件夹")
        if folder := self._choose_folder(title, files[0].parent if files else self._nearby()):
            self.start_in(folder, files)

    def choose(self) -> None:
        if not (folder := self._choose_folder(tr("The survey's folder", "选择测量项目的文件夹"), self._nearby())):
            return
        home = next((place for place in (folder, folder.parent) if (place / SURVEY_FILE).is_file()), None)
        if home:
            self.open(home)
        else:
            cause = tr(f"{folder} holds no survey. New starts one there.", f"{folder} 中没有测量项目，可点击“新建”。")
            self._session.refuse(PluginError(cause))

    def start_in(self, folder: Path, files: Sequence[Path] = ()) -> None:
        """A survey that is there already is opened."""
        self._switch_to(folder, lambda: add_files(self._session, self._parent, files, "new"))

    def open(self, survey: Path) -> None:
        self._switch_to(survey, self._session.ask)

    def sample(self) -> None:
        """Always in a new folder, so that the planted fault is there to be found."""
        folder = unused_folder(home_folder() / "sample")
        self._switch_to(folder, lambda: self._session.ask("sample", lambda _: self.sample_ready.emit()))

    def take(self, paths: Sequence[Path]) -> None:
        """What has been dropped."""
        first = paths[0]
        if len(paths) == 1 and (first.suffix == ".toml" or (first / SURVEY_FILE).is_file()):
            self.open(first)
        elif self._session.is_known:
            add_files(self._session, self._parent, paths)
        elif len(paths) == 1 and first.is_dir():
            self.start_in(first)
        else:
            self.new(paths)

    def open_projects_own(self, *_: Any) -> None:
        if (last := memory.last_place(self._project)) is None:
            return
        if found := memory.find(self._project):
            self._lost = last.parent if found != last else None
            self.open(found)
            return
        self._lost = last.parent
        cause = tr(
            f"This project's survey is no longer in {last.parent}. Press Open, and choose its folder.",
            f"本工程的测量项目已不在 {last.parent}。请点击“打开”并选择其文件夹。",
        )
        self._session.refuse(PluginError(cause))

    def _switch_to(self, survey: Path, then: Callable[[], None]) -> None:
        def switch() -> None:
            session = self._session
            old, self._lost = session.folder if session.file else self._lost, None
            session.open(survey)
            self._map.leave(old, session.folder)
            self.opened.emit()
            then()

        if not candidates():
            self.setup_needed.emit()
            return
        self.leaving.emit()
        self._session.once_saved(switch)

    def _close(self) -> None:
        self.leaving.emit()
        self._lost = None
        self._session.open(None)
        self._map.leave(None, None)
        self._session.answered.emit()

    def _remember(self) -> None:
        if self._session.file and self._session.is_known and self._session.file.is_file():
            memory.remember(self._project, self._session.file)

    def _nearby(self) -> Path:
        return next((file.parent.parent for file in memory.recent()), Path.home())

    def _choose_folder(self, title: str, start: Path) -> Path | None:
        if not candidates():
            self.setup_needed.emit()
            return None
        chosen = QFileDialog.getExistingDirectory(self._parent, title, str(start))
        return Path(chosen) if chosen else None
