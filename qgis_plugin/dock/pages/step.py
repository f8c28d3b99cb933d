"""A step's page: its state, five fields with the rest folded away, one button, and its figures."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ...runtime.catalogue import JOBS, said
from ...widgets import Page, Text, agrees, bold, button, clear, open_outside, row
from ...words import tr
from ..fields.area import AreaField
from ..fields.files import FILE_KINDS, FileField
from ..fields.plain import ChoiceField, CrsField, Field, FlagField, Option, TypedField, ZoneField
from ..session import Session
from ..states import short_title, state_of

MOST_FIELDS = 5

Update = Callable[..., None]  # it takes what to do once all is up to date

_IN_SIGHT = {
    "plan": ("dem", "bounds", "cell", "target_error", "roads"),
    "network": ("order", "files", "stations", "control", "meters"),
    "grid": ("stations", "dem", "bounds", "cell", "terrain_radius"),
    "progress": ("replan",),
    "meter_scale": ("files", "control", "stations", "meters", "recheck"),
    "absolute": ("drops", "station", "project", "gradient", "drop_height"),
}
_FIELDS: dict[str, Callable[[Session, str, Option], Field]] = {
    "choice": ChoiceField,
    "flag": FlagField,
    "crs": CrsField,
    **dict.fromkeys(FILE_KINDS, FileField),
}
_ON_THE_DATA_PAGE = ("columns", "per_file")


class StepPage(Page):
    def __init__(self, session: Session, step: str, canvas: QgsMapCanvas, update: Update) -> None:
        super().__init__()
        self.session, self.step, self._canvas, self._update = session, step, canvas, update
        self.fields: dict[str, Field] = {}
        self.state, self.figures, self.files = Text(), _grid(), FileLinks(session)
        options = {o["name"]: o for o in JOBS[step]["options"] if o["name"] not in _ON_THE_DATA_PAGE}
        usual = sorted((o for o in options.values() if not o["advanced"]), key=lambda option: not option["required"])
        self.in_sight = _IN_SIGHT.get(step) or tuple(option["name"] for option in usual[:MOST_FIELDS])
        self._folded_options = [option for name, option in options.items() if name not in self.in_sight]
        self.button = bold(button(self._button_title(), self.act))
        self.fold, self._folded = QToolButton(), QWidget()
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.setAutoRaise(True)
        self.fold.clicked.connect(lambda: self._unfold(self._folded.isHidden()))
        self.remove_button = button(tr("Remove this step", "移除此步骤"), self._remove)
        self._unfold(False)
        self.column.addWidget(self.state)
        self.column.addLayout(self._form([options[name] for name in self.in_sight]))
        self.column.addLayout(row(self.fold, None, self.button))
        self.column.addWidget(self._folded)
        self.column.addLayout(self.figures)
        self.column.addWidget(self.files)
        self.column.addStretch(1)

    @property
    def record(self) -> dict[str, Any]:
        return dict(self.session.view["steps"].get(self.step, {}))

    def act(self) -> None:
        if not self.record:
            self.session.ask("add_step", step=self.step)
        self._update()

    def commit(self) -> None:
        for field in (field for field in self.fields.values() if isinstance(field, TypedField)):
            field.commit()

    def refresh(self) -> None:
        state, is_due = state_of(self.session, self.step), self.session.is_due_for(self.step)
        detail = state.reason if self.record else said(JOBS[self.step]["purpose"])
        if state.tone == "fail":  # the reason is in the list of findings, or above the page
            faults = sum(f["step"] == self.step and f["severity"] == "fail" for f in self.session.view["findings"])
            detail = tr(f"Faults under Findings: {faults}.", f"共 {faults} 项，见“检查结果”。") if faults else ""
        lead = tr(f"{short_title(self.step)}: {state.word}", f"{short_title(self.step)}：{state.word}")
        self.state.say("\n".join(filter(None, (lead, detail))), state.tone)
        for field in self.fields.values() if not self.session.is_busy else ():
            field.show()
        changed = sum(self.session.value(self.step, option["name"]) is not None for option in self._folded_options)
        self.fold.setText(
            tr("More settings", "更多设置") + (tr(f" ({changed} set)", f"（已设 {changed} 项）") if changed else "")
        )
        self.remove_button.setEnabled(bool(self.record))
        clear(self.figures)
        for place, (label, value) in enumerate(self._figures()):
            for column, words in enumerate((label, value)):
                self.figures.addWidget(shown := Text(words), place, column)
                shown.setEnabled(not is_due)
        self.files.offer(self.record.get("files", ()) if not is_due else ())

    def _figures(self) -> list[tuple[str, str]]:
        figures = [(figure["label"], figure["value"]) for figure in self.record.get("figures", ())]
        day = self.session.view["day"] if self.step == "network" and figures else []
        return figures + [
            (tr(f"Line {line}, {start}", f"测线 {line}，{start}"), verdict) for line, start, verdict in day
        ]

    def _button_title(self) -> str:
        titles = {
            "plan": tr("Make the plan", "生成布点方案"),
            "network": tr("Adjust the network", "检核并平差"),
            "grid": tr("Make the grid", "计算格网"),
        }
        return titles.get(self.step) or tr("Compute", "计算")

    def _form(self, options: list[Option]) -> QGridLayout:
        form = _grid(2, 3)
        for place, option in enumerate(options):
            self.fields[option["name"]] = field = self._field(option)
            label = Text(said(option["title"]) if option["kind"] != "bounds" else tr("Area", "范围"))
            if option["kind"] != "bounds":  # its help is for those who type it
                label.setToolTip(f"<p>{escape(said(option['help']))}</p>")
            form.addWidget(label, place, 0)
            form.addWidget(field.widget, place, 1)
            field.show()
        return form

    def _field(self, option: Option) -> Field:
        if option["kind"] == "bounds":
            return AreaField(self.session, self.step, option, self._canvas)
        kind = ZoneField if option["name"] == "timezone" else _FIELDS.get(option["kind"], TypedField)
        return kind(self.session, self.step, option)

    def _unfold(self, is_open: bool) -> None:
        if is_open and self._folded.layout() is None:
            column = QVBoxLayout(self._folded)
            column.setContentsMargins(0, 0, 0, 8)
            column.addLayout(self._form(self._folded_options))
            column.addLayout(row(self.remove_button, None))
        self._folded.setVisible(is_open)
        self.fold.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

    def _remove(self) -> None:
        question = tr(
            "Its settings go now, and its results at the next update.", "其设置将被删除，其成果将在下次更新时删除。"
        )
        if agrees(self, question, self.remove_button.text()):
            self.session.ask("remove_step", lists_files=True, step=self.step)


class FileLinks(QLabel):
    """Results that open in another program."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.linkActivated.connect(lambda name: open_outside(session.results / name))

    def offer(self, files: Any) -> None:
        kinds = {
            "_field_sheet.csv": tr("Field sheet", "外业点位表"),
            "_curve.png": tr("Points against accuracy", "点数与精度"),
            ".xlsx": tr("Workbook", "工作簿"),
            ".png": tr("Picture", "图"),
        }
        titles = {file: next((title for end, title in kinds.items() if file.endswith(end)), "") for file in files}
        links = [(file, title) for file, title in titles.items() if title] + [(".", tr("All results", "成果文件夹"))]
        self.setText(" · ".join(f'<a href="{escape(file)}">{title}</a>' for file, title in links) if files else "")


def _grid(first: int = 3, second: int = 2) -> QGridLayout:
    grid = QGridLayout()
    grid.setColumnStretch(0, first)
    grid.setColumnStretch(1, second)
    grid.setVerticalSpacing(4)
    return grid
