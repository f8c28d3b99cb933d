"""The open survey: what the library last said of it, and the requests that wait their turn."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..runtime.catalogue import RESULTS_FOLDER, SURVEY_FILE
from ..runtime.child import Cancelled, PluginError
from ..runtime.jobs import Refusal, Report, ask_desk
from ..runtime.tasks import QuietTask

Answer = dict[str, Any]
PAPERS = "papers"  # the last step of every survey

_AFTER_SWITCHES = ("level", "network", "progress", "anomalies", "grid", "compare", PAPERS)
_NO_VIEW: Answer = {"settings": {}, "steps": {}, "findings": [], "results": [], "dems": [], "problem": None}
_NO_LISTING: Answer = {"files": [], "roles": {}, "wanted": {}, "zone": None}
_MOST_FILES_WATCHED = 20_000
_POLL_S = 0.05


class _Request(NamedTuple):
    action: str | None
    arguments: dict[str, Any]
    then: Callable[[Answer], None] | None
    otherwise: Callable[[PluginError], bool] | None
    lists_files: bool


class Session(QObject):
    """Requests run one after another, in the background. Those behind one that fails are dropped."""

    answered = pyqtSignal()  # well or not
    started = pyqtSignal()
    progressed = pyqtSignal(float, str)
    refused = pyqtSignal(str)  # with the step whose page can put it right
    replacing = pyqtSignal(object)  # results are about to be replaced; set this event once they are closed

    def __init__(self) -> None:
        super().__init__()
        self.file: Path | None = None
        self.view, self.listing = _NO_VIEW, _NO_LISTING
        self.notes: list[str] = []
        self.error = ""
        self.has_switches = False  # that wait in the closure panel
        self._waiting: deque[_Request] = deque()
        self._running: _Request | None = None
        self._task: QuietTask | None = None
        self._listed: object = None

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else Path()

    @property
    def results(self) -> Path:
        return self.folder / RESULTS_FOLDER

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    @property
    def action(self) -> str | None:
        return self._running.action if self._running else None

    @property
    def is_known(self) -> bool:
        return self.view is not _NO_VIEW

    @property
    def is_due(self) -> bool:
        return any(step["is_due"] for step in self.view["steps"].values())

    def is_due_for(self, step: str) -> bool:
        record = self.view["steps"].get(step)
        return record is not None and (record["is_due"] or (self.has_switches and step in _AFTER_SWITCHES))

    def once_saved(self, act: Callable[[], None]) -> None:
        """After the settings that are on their way to the file. It does not wait for a computation."""
        if self.action != "update" and any(
            request and request.action == "set" for request in (self._running, *self._waiting)
        ):
            self.ask(then=lambda _: act())
        else:
            act()

    def value(self, step: str, key: str) -> Any:
        """As the survey file has it, in that section or for all."""
        settings = self.view["settings"]
        shared = settings.get(key) if not step or key in ("crs", "edition", "difficult") else None
        return settings[step].get(key, shared) if isinstance(settings.get(step), dict) else shared

    def open(self, survey: Path | None) -> None:
        """A survey file, a folder, or none. Ask for something next."""
        self.stop()
        self._running = self._task = None
        self.file = survey and (
            survey.resolve() / SURVEY_FILE if survey.suffix != ".toml" else survey.parent.resolve() / survey.name
        )
        self.view, self.listing, self.notes, self.error, self._listed = _NO_VIEW, _NO_LISTING, [], "", None

    def ask(
        self,
        action: str | None = None,
        then: Callable[[Answer], None] | None = None,
        otherwise: Callable[[PluginError], bool] | None = None,
        lists_files: bool = False,
        **arguments: Any,
    ) -> None:
        """Without an action it only looks. `otherwise` says whether it has dealt with the error."""
        if self.file is not None:
            self._waiting.append(_Request(action, arguments, then, otherwise, lists_files))
            self._start_next()

    def set(self, step: str, lists_files: bool = False, **values: Any) -> None:
        self.ask("set", lists_files=lists_files, values=[[step, key, value] for key, value in values.items()])

    def stop(self) -> None:
        self._waiting.clear()
        if self._task:
            self._task.stop()

    def refuse(self, error: PluginError) -> None:
        self.error = str(error)
        self.answered.emit()
        self.refused.emit(error.step if isinstance(error, Refusal) else "")

    def _start_next(self) -> None:
        if self._running or not self._waiting:
            return
        self._running = request = self._waiting.popleft()
        self.error = "" if request.action or request.then else self.error
        folder, listed = self.folder, None if request.lists_files else self._listed
        message = {"survey": str(self.file), "action": request.action, "arguments": request.arguments}

        def work(report: Report, is_cancelled: Callable[[], bool]) -> tuple[Answer, object]:
            def let_go() -> None:
                self.replacing.emit(closed := threading.Event())
                while not closed.wait(_POLL_S):
                    if is_cancelled():
                        raise Cancelled

            stamp = _stamp_of(folder)
            return ask_desk({**message, "list": stamp != listed}, report, is_cancelled, let_go), stamp

        self._task = QuietTask(work, lambda result, error: self._finish(request, result, error))
        self._task.progressed.connect(self.progressed)
        self._task.start()
        self.started.emit()

    def _finish(self, request: _Request, result: Any, error: PluginError | None) -> None:
        if request is not self._running:  # another survey has been opened
            if request.otherwise and error:
                request.otherwise(Cancelled())
            return
        self._running = self._task = None
        if error:
            self._waiting.clear()
            if (request.otherwise and request.otherwise(error)) or isinstance(error, Cancelled):
                self.answered.emit()
                return
            if request.action is None and self.is_known:  # what it last said no longer holds
                steps = {step: {"state": "stale", "is_due": True, "reason": ""} for step in self.view["steps"]}
                self.view = {**self.view, "steps": steps, "problem": {"step": "", "message": str(error)}}
                self._listed = None
            self.refuse(error)
            return
        self.view, stamp = result
        if stamp != self._listed:  # its cause may have been mended
            self.error = ""
        if "files" in self.view:
            self.listing, self._listed = self.view, stamp
        if request.action in ("new", "add", "use", "disuse"):
            self.notes = self.view["notes"]
        self._start_next()
        self.answered.emit()
        if request.then:
            request.then(self.view)


def _stamp_of(folder: Path) -> object:
    """Enough to tell that an input has come, gone or changed. QGIS's own files do not count."""
    stamp: set[tuple[str, int, int]] = set()
    for place, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and Path(place, name) != folder / RESULTS_FOLDER]
        for name in (name for name in files if not name.endswith((".toml", ".aux.xml", ".qgz", ".qgs"))):
            with suppress(OSError):
                status = Path(place, name).stat()
                stamp.add((f"{place}/{name}", status.st_size, status.st_mtime_ns))
        if len(stamp) > _MOST_FILES_WATCHED:
            break
    return stamp
