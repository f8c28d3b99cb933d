"""An algorithm's last words are its verdict."""

from __future__ import annotations

from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsProcessingFeedback, QgsTask
from qgis.PyQt.QtCore import QThread

from ..verdict import Verdict
from ..words import tr

_MOST_DETAILS_LOGGED = 25


def end_with(verdict: Verdict, title: str, feedback: QgsProcessingFeedback) -> None:
    """A dialog's run ends in the message bar too; those of scripts, models and batches only in their logs.

    After the algorithm's own end, a dialog logs the outputs and QGIS announces "Task complete". The task's signal
    follows both. A timer would not, since the dialog handles events as it logs.
    """
    task = _finishing_task()
    if task is None:
        _log(verdict, feedback)
        return

    def announce() -> None:
        _log(verdict, feedback)
        _show(verdict, title)

    task.taskCompleted.connect(announce)


def _finishing_task() -> QgsTask | None:
    if utils.iface is None or QThread.currentThread() != QgsApplication.instance().thread():
        return None
    tasks = (task for task in QgsApplication.taskManager().tasks() if task.inherits("QgsProcessingAlgRunnerTask"))
    return next((task for task in tasks if task.status() == QgsTask.TaskStatus.Complete), None)


def _log(verdict: Verdict, feedback: QgsProcessingFeedback) -> None:
    for line in verdict.details[:_MOST_DETAILS_LOGGED]:
        feedback.pushWarning(line)
    if len(verdict.details) > _MOST_DETAILS_LOGGED:
        feedback.pushWarning(tr("The Findings table has the rest.", "其余见“检查结果”表。"))
    # Not `reportError`: callers take that for a run that gave no results.
    is_calm = verdict.level in (Qgis.MessageLevel.Info, Qgis.MessageLevel.Success)
    (feedback.pushInfo if is_calm else feedback.pushWarning)(tr("Verdict — ", "结论 — ") + verdict.headline)


def _show(verdict: Verdict, title: str) -> None:
    from ..message_bar import push_message  # qgis_process loads no widgets

    bar = utils.iface.messageBar()
    for item in bar.items():  # or an earlier run's failure would come back once this has gone
        if item.property("verdict_of") == title:
            bar.popWidget(item)
    push_message(bar, verdict.in_full(title), verdict.level).setProperty("verdict_of", title)
