"""What is said last, in a dialog's log and in the message bar."""

import gc
import shutil

import processing
from gravgis_qgis.verdict import verdict_of
from gravgis_qgis.words import tr
from harness import FOLDER, SAMPLE, click, iface, picture, settle, wait_for_tasks
from qgis.core import Qgis, QgsSettings
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit

LEVEL = Qgis.MessageLevel


def run_in_dialog(job, **parameters):
    """The verdict, and the message on top of the bar. The log must end on the same words."""
    QgsSettings().setValue("minTaskLengthForSystemNotification", 0, QgsSettings.Section.App)  # "Task complete"
    dialog = processing.createAlgorithmDialog(f"gravgis:{job}", parameters)
    dialog.resize(900, 600)
    dialog.show()
    click(dialog.runButton())
    wait_for_tasks()
    verdict, log = dialog.results()["VERDICT"], dialog.findChild(QTextEdit, "txtLog")
    assert log.toPlainText().strip().endswith(verdict), log.toPlainText()
    assert log.verticalScrollBar().value() == log.verticalScrollBar().maximum()
    item = iface.messageBar().currentItem()
    assert item.property("whole_text").startswith(verdict) and verdict.startswith(item.text().rstrip("…")), item.text()
    picture(f"verdict-{job}-log", dialog)
    dialog.close()
    settle()
    return verdict, item


def main():
    iface.mainWindow().resize(1366, 768)
    counting()
    survey, out = shutil.copytree(SAMPLE, FOLDER / "survey") / "survey.toml", str(FOLDER / "results")
    books = [str(book) for book in SAMPLE.glob("book_*.csv")]
    verdict, item = run_in_dialog("read", FILES=books, TIMEZONE="+08:00", OUTPUT=str(FOLDER / "read"))
    assert verdict.startswith(tr("Done, quality not judged", "已完成，未评定")) and item.level() != LEVEL.Success

    verdict, item = run_in_dialog("run", SURVEY=str(survey), OUTPUT=out)  # one misreading opens two loops
    assert verdict.startswith(tr("Failed: 1 failure,", "1 项不合格，")), verdict
    assert item.level() == LEVEL.Critical and tr("FAIL ", "\n不合格 ") in item.property("whole_text")
    assert item.text() == verdict, "it must fit between the panels"
    gc.collect()
    assert item.findChild(QPushButton).isVisible()
    picture("verdict-run")

    verdict, item = run_in_dialog("status", SURVEY=str(survey), OUT=out)
    assert tr("Failed: ", "个步骤不合格") in verdict and item.level() == LEVEL.Critical, verdict
    with survey.with_name("stations.csv").open("a") as stations:
        stations.write("\n")
    verdict, item = run_in_dialog("status", SURVEY=str(survey), OUT=out)
    assert tr("stale", "已过期") in verdict and item.level() != LEVEL.Success, verdict
    assert [item.property("verdict_of") for item in iface.messageBar().items()].count(item.property("verdict_of")) == 1


def counting():
    def finding(code, severity, outcome, cause=""):
        return {"code": code, "subject": "A", "severity": severity, "outcome": outcome, "cause": cause, "message": code}

    def verdict(job, *findings, **figures):
        labels = dict.fromkeys(figures, "")
        return verdict_of({"job": job, "findings": findings, "summary": figures, "labels": labels})

    met, unchecked = finding("met", "pass", "met"), finding("unchecked", "warning", "unchecked")
    loops = [finding(loop, "fail", "broken", cause="suspect: A") for loop in ("one", "two")]
    mixed = verdict(
        "network", *loops, finding("suspect", "warning", "unsure"), finding("note", "warning", "noted"), unchecked
    )
    assert mixed.headline == tr("Failed: 1 failure, 1 warning, 1 not checked.", "1 项不合格，1 项需注意，1 项未检查。")
    assert verdict("network", met).level == LEVEL.Success
    assert verdict("network", met, unchecked).level == LEVEL.Warning
    assert verdict("run", met, grid="not run").headline == tr(
        "No verdict yet: 1 step not run.", "尚无结论：1 个步骤未运行。"
    )
    assert verdict("inspect", lacking=2).level == LEVEL.Warning
    for calm in (
        verdict("network"),
        *(verdict(job, met, lacking=0) for job in ("read", "inspect", "progress", "verify")),
    ):
        assert calm.level == LEVEL.Info and tr("pass", "合格") not in calm.headline.lower()
