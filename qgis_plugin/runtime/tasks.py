"""Work in the background, so that QGIS never freezes."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QTimer, pyqtSignal

from .child import Cancelled, PluginError
from .jobs import Report

Work = Callable[[Report, Callable[[], bool]], Any]

_running: set[BackgroundTask] = set()  # QGIS does not keep a task's Python half alive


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
        try:
            self._result, self._error = self._work(self._report, self.isCanceled), None
        except PluginError as error:
            self._error = error
        except OSError as error:
            self._error = PluginError(str(error))
        except Exception:  # an exception that leaves this thread would take QGIS down
            self._error = PluginError(traceback.format_exc())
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


def cancel_all() -> None:
    """Stop every task and let it tidy up."""
    for task in list(_running):
        task.stop()
        with suppress(RuntimeError):
            task.waitForFinished(5000)
        task.deliver()
