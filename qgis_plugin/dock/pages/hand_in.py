"""The papers."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGridLayout, QLabel

from ...widgets import Page, Text, bold, button, clear, open_outside, row
from ...words import tr
from ..fields.plain import TypedField
from ..session import PAPERS, Session
from ..states import short_title, sign, state_of
from .step import FileLinks, Update


class HandInPage(Page):
    def __init__(self, session: Session, update: Update) -> None:
        super().__init__()
        self._session, self._update = session, update
        self.state, self.steps, self.files = Text(), QGridLayout(), FileLinks(session)
        self.title = TypedField(session, "", {"name": "title", "kind": "text", "default": None})
        self.button = bold(button(tr("Open the report", "打开报告"), self.act))
        self.steps.setColumnStretch(1, 1)
        self.steps.setColumnStretch(2, 1)
        self.column.addWidget(self.state)
        self.column.addWidget(Text(tr("Title of the survey", "项目名称")))
        self.column.addWidget(self.title.widget)
        self.column.addLayout(row(None, self.button))
        self.column.addLayout(self.steps)
        self.column.addWidget(self.files)
        advice = tr(
            "Hand in the whole folder. No failure is not yet an acceptance: the report lists what was not checked, and "
            "what is left to an inspector.",
            "请上交整个项目文件夹。没有不合格项不等于通过验收：报告中列有未检查的和须人工查验的各项要求。",
        )
        self.column.addWidget(Text(advice))
        self.column.addStretch(1)

    def commit(self) -> None:
        self.title.commit()

    def refresh(self) -> None:
        session, state = self._session, state_of(self._session, PAPERS)
        self.state.say(tr(f"The report: {state.word}.", f"报告：{state.word}。"), state.tone)
        if not session.is_busy:
            self.title.show()
        clear(self.steps)
        for place, step in enumerate(step for step in session.view["steps"] if step != PAPERS):
            own, mark = state_of(session, step), QLabel()
            mark.setPixmap(sign(own.tone).pixmap(16))
            for column, widget in enumerate((mark, Text(short_title(step)), Text(own.word))):
                self.steps.addWidget(widget, place, column)
        self.files.offer(() if session.is_due_for(PAPERS) else session.view["steps"].get(PAPERS, {}).get("files", ()))

    def act(self) -> None:
        """Never a report that is out of date."""
        self._update(lambda: open_outside(self._session.results / "report.html"))
