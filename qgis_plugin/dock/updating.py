"""Update: what is asked first, and what is put back if it fails. And the remedies, each of which ends in one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtWidgets import QWidget

from .. import layers
from ..actions import tell
from ..panel.closure import ClosurePanel
from ..panel.exclusions import write_switches
from ..renewal import refuse_while_editing
from ..runtime.child import PluginError
from ..runtime.jobs import Refusal
from ..widgets import agrees
from ..words import tr
from .navigation import DATA
from .pages.data import zone_question
from .pages.findings import Finding, remedy_title
from .session import Answer, Session
from .states import verdict_of

_LEVELS = {"fail": Qgis.MessageLevel.Warning, "pass": Qgis.MessageLevel.Success}


class Updater:
    def __init__(self, iface: Any, session: Session, panel: ClosurePanel, parent: QWidget) -> None:
        self._iface, self._session, self._panel, self._parent = iface, session, panel, parent

    def update(self, then: Callable[[], None] | None = None) -> None:
        """It first looks at the survey, whose files may have changed. `then` follows once all is up to date."""
        self._session.ask(then=lambda _: self._run(then))

    def mend(self, finding: Finding) -> None:
        session, remedy = self._session, finding["remedy"]
        if remedy["kind"] == "use":
            session.ask("use", file=remedy["file"], role=remedy["role"])
        elif remedy["kind"] == "set":
            session.set(finding["step"], **{remedy["key"]: remedy["value"]})
        elif remedy["kind"] == "switch_off":
            suggestion = tr("suspected misreading", "疑似读数有误")
            if not self._panel.switch_off(session.results / "network.gpkg", remedy["rows"], suggestion):
                return
        elif agrees(self._parent, _clock_question(remedy["rows"]), remedy_title(finding)):
            session.ask("shift_clock", rows=remedy["rows"], step=finding["step"])
        else:
            return
        self.update()

    def keep_switches(self) -> None:
        """Of a survey that is being closed. It is then out of date, rather than they lost."""
        switches = self._panel.survey_switches()
        try:
            if self._session.action != "update":  # which has written them, and takes them out if it is cancelled
                write_switches(switches)
        except (PluginError, OSError) as error:
            tell(self._iface, str(error), Qgis.MessageLevel.Critical)
        self._panel.forget(switches)

    def _run(self, then: Callable[[], None] | None) -> None:
        session, switches = self._session, self._panel.survey_switches()
        try:
            self._refuse_what_cannot_run()
            if not (session.is_due or switches):
                (then or self._tell_verdict)()
                return
            if session.view["replaces_plan"] and not self._may_replace_plan():
                return
            refuse_while_editing(layers.layers_under(QgsProject.instance(), session.results))
            undo = write_switches(switches)
        except (PluginError, OSError) as error:
            session.refuse(error if isinstance(error, PluginError) else PluginError(str(error)))
            return

        def done(answer: Answer) -> None:
            self._panel.forget(switches)
            self._tell_verdict(*answer["notes"])
            if then and not session.is_due:
                then()

        def failed(_: PluginError) -> bool:
            undo()
            return False

        session.ask("update", done, failed)

    def _refuse_what_cannot_run(self) -> None:
        session = self._session
        if problem := session.view["problem"]:
            raise Refusal(problem)
        if not session.view["steps"]:
            raise Refusal({"step": DATA, "message": tr("Add the survey's files first.", "请先添加测量项目的文件。")})
        if zone_question(session):
            raise Refusal({"step": DATA, "message": tr("Confirm the time zone first.", "请先确认时区。")})

    def _may_replace_plan(self) -> bool:
        reason = self._session.view["steps"]["plan"]["reason"]
        question = tr(
            f"The plan is out of date ({reason}), but its fieldwork has begun. In a new plan, the ids on the crew's "
            "sheets may mean other places.\n\nTo keep it, cancel and undo that change. To re-plan only what is left, "
            "see the Progress page.",
            f"布点方案已过期（{reason}），但外业已经开始。重新生成后，原点位表中的点号可能指向别处。\n\n"
            "如需保留原方案，请取消并撤销该改动。只想重新设计未测的点，请见“进度”页。",
        )
        return agrees(self._parent, question, tr("Make a new plan", "重新生成方案"))

    def _tell_verdict(self, *notes: str) -> None:
        """Unless the dock shows it."""
        verdict = verdict_of(self._session)
        if notes or not self._parent.isVisible():
            level = Qgis.MessageLevel.Warning if notes else _LEVELS.get(verdict.tone, Qgis.MessageLevel.Info)
            tell(self._iface, "\n".join([*notes, verdict.word]), level)


def _clock_question(rows: list[dict[str, str]]) -> str:
    def said(shift: dict[str, str]) -> str:
        days = " … ".join(filter(None, (shift.get("date"), shift.get("until"))))
        which = shift.get("file") or days or tr("all its readings", "全部读数")
        return tr(f"{shift['meter']}, {which}: ", f"{shift['meter']}，{which}：") + f"{shift['clock_offset_h']} h"

    lead = tr(
        "The meters table will get these clock offsets. The books stay as they are.",
        "仪器表中将记入以下钟差，手簿不会被改动。",
    )
    return "\n".join([lead, *map(said, rows[:12]), *["…"] * (len(rows) > 12)])
