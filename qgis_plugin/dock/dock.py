"""The dock itself: its pages, and what follows from each answer of the library."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

from .. import layers
from ..canvas import Highlight
from ..failure_marks import FailureMarks
from ..panel.closure import ClosurePanel
from ..places import place_of
from ..runtime.catalogue import STEPS
from ..words import tr
from .fields.area import AreaField
from .frame import Frame
from .navigation import CLOSURE, DATA, FINDINGS
from .opening import Opener
from .pages.data import DataPage
from .pages.findings import Finding, FindingsPage
from .pages.hand_in import HandInPage
from .pages.progress import ProgressPage
from .pages.step import StepPage
from .session import PAPERS, Session
from .states import verdict_of
from .survey_map import SurveyMap
from .updating import Updater


class SurveyDock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Gravity survey", "重力测量"), iface.mainWindow())
        self.setObjectName("gravgisSurveyDock")
        self.setAcceptDrops(True)
        self.iface, self.session, self._canvas = iface, Session(), iface.mapCanvas()
        session, project = self.session, QgsProject.instance()
        self.highlight, self._outline, self._marks = Highlight(self._canvas), Highlight(self._canvas), FailureMarks()
        self.map, self.panel = SurveyMap(self._canvas, session), ClosurePanel(iface, self.highlight)
        self.opener, self._updater = Opener(session, self.map, self), Updater(iface, session, self.panel, self)
        self.frame = Frame(session, self.opener)
        self.setWidget(self.frame)
        self.pages: dict[str, Any] = {}
        self.current = DATA
        self.frame.update_button.clicked.connect(
            lambda: session.stop() if self.frame.is_working else self.update_survey()
        )
        self.frame.navigation.chosen.connect(self.go_to)
        self.frame.step_wanted.connect(lambda step: session.ask("add_step", lambda _: self.go_to(step), step=step))
        session.started.connect(self._show_frame)
        session.answered.connect(self._on_answer)
        session.refused.connect(self._on_refusal)
        session.replacing.connect(self._let_go)
        self.opener.leaving.connect(self._commit)
        self.opener.leaving.connect(self._updater.keep_switches)
        self.opener.opened.connect(self._on_opened)
        self.opener.sample_ready.connect(lambda: self.update_survey(lambda: self.go_to(FINDINGS, False)))
        self.panel.appeared.connect(lambda: self.go_to(CLOSURE))
        self.panel.appeared.connect(self.reveal)
        self.panel.switched.connect(self._show_frame)
        self.panel.update_wanted.connect(self.update_survey)
        self.panel.readjusted.connect(self._on_layers_changed)
        self.closed.connect(self._clear_map)
        self.opened.connect(lambda: session.ask() if session.is_known and not session.is_busy else None)
        # Layers come and go one at a time; look once they have settled.
        self._rescan = QTimer(self)
        self._rescan.setSingleShot(True)
        self._rescan.timeout.connect(self._on_layers_settled)
        self._connections = [
            (project.layersAdded, self._on_layers_changed),
            (project.layersRemoved, self._on_layers_changed),
            (QApplication.instance().applicationStateChanged, self._on_return),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._show()
        self._on_layers_changed()

    def reveal(self) -> None:
        """As a tab beside any other panel on its side, since a laptop's screen has no room for one above the other."""
        window = self.iface.mainWindow()
        if not self.isUserVisible() and not self.isFloating():
            others = (dock for dock in window.findChildren(QDockWidget) if dock.isVisible() and not dock.isFloating())
            neighbours = [
                d for d in others if d is not self and window.dockWidgetArea(d) == window.dockWidgetArea(self)
            ]
            if neighbours:
                window.tabifyDockWidget(neighbours[0], self)
        self.setUserVisible(True)
        window.resizeDocks([self], [max(self.width(), self.frame.sizeHint().width())], Qt.Orientation.Horizontal)

    def release(self) -> None:
        self._updater.keep_switches()
        self.session.open(None)
        self._rescan.stop()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.opener.release()
        self.map.resume()
        self.panel.release()
        self._clear_map()

    def update_survey(self, then: Callable[[], None] | None = None) -> None:
        self._commit()
        self._updater.update(then)

    def page(self, name: str) -> Any:
        if name not in self.pages:
            self.pages[name] = self._make_page(name)
            self.frame.stack.addWidget(self.pages[name])
        return self.pages[name]

    def go_to(self, name: str, shows_its_map: bool = True) -> None:
        self._commit()
        self.current = name
        self.highlight.clear()
        if name == CLOSURE and self.panel.network:
            layers.show_only(QgsProject.instance(), self.panel.network.path)
        elif shows_its_map:
            self.map.show(name)
        self._show()

    def dragEnterEvent(self, event: Any) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have Explorer delete the originals
            event.accept()

    dragMoveEvent = dragEnterEvent

    def dropEvent(self, event: Any) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.dragEnterEvent(event)
        self.go_to(DATA)
        QTimer.singleShot(0, lambda: self.opener.take(paths))  # a question now would hold the file manager up

    def _make_page(self, name: str) -> Any:
        session, update = self.session, self.update_survey
        if name == FINDINGS:
            page = FindingsPage(session)
            page.picked.connect(self._show_finding)
            page.remedy_wanted.connect(self._updater.mend)
            return page
        makers: dict[str, Callable[[], Any]] = {
            DATA: lambda: DataPage(session),
            CLOSURE: lambda: self.panel,
            PAPERS: lambda: HandInPage(session, update),
            "progress": lambda: ProgressPage(session, self._canvas, update, self.highlight),
        }
        return makers[name]() if name in makers else StepPage(session, name, self._canvas, update)

    def _commit(self) -> None:
        if isinstance(page := self.pages.get(self.current), (StepPage, HandInPage)):
            page.commit()

    def _show(self) -> None:
        self._show_frame()
        if self.current not in self.frame.navigation.names:  # its step has been removed
            self.current = DATA
        is_open = self.session.is_known or (self.current == CLOSURE and self.panel.network is not None)
        page = self.page(self.current) if is_open else self.frame.welcome
        self.frame.stack.setCurrentWidget(page)
        if page is not self.panel:
            page.refresh()
        area = getattr(page, "fields", {}).get("bounds")
        self._outline.show(area.outline if isinstance(area, AreaField) and self.isVisible() else [], zoom=False)

    def _show_frame(self) -> None:
        self.panel.show_survey_busy(self.session.action == "update")
        self.session.has_switches = bool(self.panel.survey_switches())
        verdict = verdict_of(self.session, self.current == CLOSURE)
        self.frame.refresh(self.current, verdict)

    def _on_opened(self) -> None:
        self.panel.survey_results, self.current = self.session.results, DATA
        self.reveal()
        self._show()

    def _on_answer(self) -> None:
        session = self.session
        self.panel.survey_results = session.results if session.file else None
        self.map.resume()
        if session.is_known and session.folder.is_dir() and self.map.follow():
            failing = (finding["step"] for finding in session.view["findings"] if finding["severity"] == "fail")
            self.map.show(self.current if self.current in STEPS else next(failing, ""))
        self._on_layers_settled()
        self._show()

    def _on_refusal(self, step: str) -> None:
        self.setUserVisible(True)
        if step in self.frame.navigation.names:
            self.go_to(step)

    def _let_go(self, closed: Any) -> None:
        if self.session.action == "update":
            self.map.let_go()
        closed.set()

    def _on_layers_changed(self, *_: Any) -> None:
        self._rescan.start(0)

    def _on_layers_settled(self) -> None:
        if not self.map.is_parked:
            self._marks.refresh()
            self.panel.find_networks()
            self._show_frame()

    def _on_return(self, state: Any) -> None:
        """A book may have been corrected in another program."""
        if state == Qt.ApplicationState.ApplicationActive and self.isVisible() and not self.session.is_busy:
            self.session.ask()

    def _show_finding(self, finding: Finding) -> None:
        self.map.show(finding["step"])
        result = self.map.result_of(finding["step"])
        self.highlight.show(place_of(result, finding["code"], finding["subject"]).shapes if result else [], zoom=True)

    def _clear_map(self) -> None:
        self.highlight.clear()
        self._outline.clear()
        for field in (field for page in self.pages.values() for field in getattr(page, "fields", {}).values()):
            if isinstance(field, AreaField):
                self._canvas.unsetMapTool(field.tool)
