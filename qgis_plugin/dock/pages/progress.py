"""What is done, and the next work."""

from __future__ import annotations

import shutil
from pathlib import Path

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QFileDialog, QProgressBar

from ...canvas import Highlight
from ...panel.tables import Column, RowTable
from ...places import shapes_of
from ...results import Row, query
from ...runtime.child import PluginError
from ...widgets import Text, agrees
from ...words import tr
from ..session import Session
from .step import StepPage, Update

_FOR_THE_CREW = ("progress.gpx", "progress_field_sheet.csv", "progress.png")


class ProgressPage(StepPage):
    def __init__(self, session: Session, canvas: QgsMapCanvas, update: Update, highlight: Highlight) -> None:
        super().__init__(session, "progress", canvas, update)
        tasks = {"to_do": tr("to do", "待测"), "reobserve": tr("re-observe", "重测")}
        columns = [
            Column("route", tr("Route", "测线")),
            Column("stop", tr("Stop", "站序")),
            Column("station", tr("Station", "点号")),
            Column("state", tr("Task", "任务"), lambda state: tasks.get(state, "")),
        ]
        self.bar, self.outcome = QProgressBar(), Text()
        self.next_work = RowTable(columns, lambda stop: stop["state"] == "reobserve")
        self.next_work.setMinimumHeight(130)
        self.next_work.picked.connect(
            lambda stop: highlight.show(shapes_of(self._result, "next_work", [stop["fid"]]), True)
        )
        self.column.insertWidget(1, self.bar)
        self.column.insertWidget(5, self.outcome)
        self.column.insertWidget(6, self.next_work)

    @property
    def _result(self) -> Path:
        return self.session.results / "progress.gpkg"

    def act(self) -> None:
        self._update(self._export)

    def refresh(self) -> None:
        super().refresh()
        counts = {figure["key"]: figure["value"] for figure in self.record.get("figures", ())}
        done, again, to_do = (int(counts.get(f"points_{state}", 0)) for state in ("done", "reobserve", "to_do"))
        self.bar.setRange(0, max(done + again + to_do, 1))
        self.bar.setValue(done)
        self.bar.setFormat(
            tr(f"{done} done, {again} to re-observe, {to_do} to do", f"已测 {done}，需重测 {again}，待测 {to_do}")
        )
        self.bar.setVisible(bool(counts))
        self.next_work.show_rows(self._stops() if counts else [])
        self.next_work.setVisible(bool(self.next_work.rows))
        self.button.setEnabled(bool(self.record))
        self.outcome.say_or_hide(
            "" if self.record else tr("It needs a plan and a network.", "需要布点方案和平差成果。")
        )

    def _stops(self) -> list[Row]:
        return (
            query(self._result, "SELECT fid, route, stop, station, state FROM next_work")
            if self._result.is_file()
            else []
        )

    def _figures(self) -> list[tuple[str, str]]:
        in_the_bar = ("points_done", "points_reobserve", "points_to_do")
        return [(f["label"], f["value"]) for f in self.record.get("figures", ()) if f["key"] not in in_the_bar]

    def _button_title(self) -> str:
        return tr("Export the next work…", "导出下一步作业…")

    def _export(self) -> None:
        """Before the first day's book, the next work is the plan."""
        step = "progress" if self._result.is_file() else "plan"
        files = [self.session.results / name.replace("progress", step) for name in _FOR_THE_CREW]
        if step == "progress" and not self._stops():
            self.outcome.say_or_hide(tr("No work is left.", "已没有待测或需重测的点。"), "pass")
            return
        folder = Path(QFileDialog.getExistingDirectory(self, self.button.text(), str(self.session.folder.parent)))
        taken = ", ".join(file.name for file in files if (folder / file.name).exists())
        question = tr(f"That folder has {taken} already.", f"该文件夹中已有 {taken}。")
        if folder == Path() or (taken and not agrees(self, question, tr("Replace", "替换"))):
            return
        try:
            for file in files:
                shutil.copyfile(file, folder / file.name)
        except OSError as error:
            cause = error.strerror or error
            self.session.refuse(
                PluginError(tr(f"{folder} cannot be written ({cause}).", f"无法写入 {folder}（{cause}）。"))
            )
            return
        words = tr(
            f"The GPX file, the field sheet and the map are in {folder}.", f"GPX 文件、点位表和图已存入 {folder}。"
        )
        self.outcome.say_or_hide(words, "pass")
