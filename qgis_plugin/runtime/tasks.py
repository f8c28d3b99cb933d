"""Work in the background, so that QGIS never freezes."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .child import Cancelled, PluginError
from .jobs import Report

Work = Callable[[Report, Callable[[], bool]], Any]

_running: set[BackgroundTask | QuietTask] = set()  # QGIS does not keep a task's Python half alive


class BackgroundTask(QgsTask):
    """`done` is called in the main thread, with the work's result or with the error that ended it."""

    stage_changed = pyqtSignal(str)

    def __init__(self, title: str, work: Work, done: Callable[[Any, PluginError | None], None]) -> None:
        super().__init__(title)
        self._work, self._done = work, done
        self._result: Any = None
        self._error: PluginError | None = Cancelled()

    def stop(self) -> None:
        with suppress(RuntimeError):  # it has just ended, and QGIS has deleted it
            self.cancel()

    def start(self) -> None:
        _running.add(self)
        QgsApplication.taskManager().addTask(self)

    def run(self) -> bool:
        self._result, self._error = _attempt(self._work, self._report, self.isCanceled)
        return True  # otherwise QGIS adds a "task failed" notice of its own

    def finished(self, _succeeded: bool) -> None:
        QTimer.singleShot(50, lambda: self.deliver())  # after QGIS's "task complete", which would cover our message

    def deliver(self) -> None:
        if self in _running:
            _running.discard(self)
            self._done(self._result, self._error)

    def _report(self, percent: float, stage: str) -> None:
        self.setProgress(percent)
        self.stage_changed.emit(stage)


class QuietTask(QObject):
    """For work that shows its own progress. QGIS would announce "Task complete", whatever its verdict."""

    progressed = pyqtSignal(float, str)
    _ended = pyqtSignal()

    def __init__(self, work: Work, done: Callable[[Any, PluginError | None], None]) -> None:
        super().__init__()
        self._work, self._done, self._stopped = work, done, threading.Event()
        self._outcome: tuple[Any, PluginError | None] = None, Cancelled()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._ended.connect(self.deliver)

    def start(self) -> None:
        _running.add(self)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()

    def waitForFinished(self, milliseconds: int) -> None:
        self._thread.join(milliseconds / 1000)

    def deliver(self) -> None:
        if self in _running:
            _running.discard(self)
            self._done(*self._outcome)

    def _run(self) -> None:
        self._outcome = _attempt(self._work, self.progressed.emit, self._stopped.is_set)
        self._ended.emit()


def _attempt(work: Work, report: Report, is_cancelled: Callable[[], bool]) -> tuple[Any, PluginError | None]:
    try:
        return work(report, is_cancelled), None
    except PluginError as error:
        return None, error
    except OSError as error:
        return None, PluginError(str(error))
    except Exception:  # an exception that leaves its thread would take QGIS down
        return None, PluginError(traceback.format_exc())


def cancel_all() -> None:
    """Stop every task and let it tidy up."""
    for task in list(_running):
        task.stop()
        with suppress(RuntimeError):
            task.waitForFinished(5000)
        task.deliver()
