"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication

from .runtime.catalogue import JOBS, PLUGIN_FOLDER, said
from .toolbox.provider import GravgisProvider
from .words import tr

_MENU = "&gravgis"
_JOBS_IN_MENU = ("plan", "network", "level", "anomalies", "grid", "compare")


class GravgisPlugin:
    """Widgets are imported only in the desktop; qgis_process calls just `initProcessing`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: GravgisProvider | None = None
        self.dock: Any = None
        self.setup_dialog: Any = None
        self.actions: dict[str, Any] = {}
        self._invitation: Any = None
        self._submenu: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = GravgisProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtCore import Qt

        from . import actions
        from .dock.dock import SurveyDock
        from .runtime.interpreters import candidates

        self.initProcessing()
        self.dock = SurveyDock(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.dock.opener.setup_needed.connect(self.show_setup)
        self._add("dock", self.dock.windowTitle(), self.dock.reveal)
        self._add("sample", tr("Open the sample survey", "打开示例"), self.dock.opener.sample)
        self._add(
            "recheck",
            tr("Re-check the edited plan", "复核修改后的布点方案"),
            self._once_set_up(partial(actions.recheck_plan, self.iface)),
        )
        self._add("report", tr("Open the report", "打开报告"), self._open_report)
        self._add("layout", tr("Make a print layout", "生成打印布局"), partial(actions.open_layout, self.iface))
        self._add_single_jobs()
        self._add("setup", tr("Set up…", "安装运行环境…"), self.show_setup)
        self.iface.addToolBarIcon(self.actions["dock"])
        if candidates():
            self.dock.opener.open_projects_own()
        else:
            self._invite()

    def unload(self) -> None:
        if self.dock is not None:
            from qgis.PyQt import sip

            from .runtime.tasks import cancel_all

            cancel_all()
            self.iface.removeToolBarIcon(self.actions["dock"])
            for action in (*self.actions.values(), self._submenu):
                self.iface.removePluginMenu(_MENU, action)
            self.dock.release()
            self.iface.removeDockWidget(self.dock)
            if self._invitation is not None and not sip.isdeleted(self._invitation):
                self.iface.messageBar().popWidget(self._invitation)
            for widget in filter(None, (self.dock, self.setup_dialog, *self.actions.values())):
                widget.setParent(None)
                widget.deleteLater()
            self.dock, self.setup_dialog, self.actions = None, None, {}
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("gravgis")
            self.provider = None

    def show_setup(self) -> None:
        from .setup_dialog import SetupDialog

        self.setup_dialog = self.setup_dialog or SetupDialog(self.iface.mainWindow())
        self.setup_dialog.show()
        self.setup_dialog.raise_()

    def _add(self, name: str, title: str, act: Callable[[], Any], menu: Any = None) -> None:
        from qgis.PyQt.QtGui import QIcon
        from qgis.PyQt.QtWidgets import QAction

        self.actions[name] = action = QAction(title, self.iface.mainWindow())
        if name == "dock":
            action.setIcon(QIcon(str(PLUGIN_FOLDER / "icon.svg")))
        action.triggered.connect(lambda _checked: act())
        if menu is None:
            self.iface.addPluginToMenu(_MENU, action)
        else:
            menu.addAction(action)

    def _add_single_jobs(self) -> None:
        from qgis.PyQt.QtWidgets import QMenu

        from .toolbox.dialogs import open_algorithm

        menu = QMenu(tr("A single job", "单项计算"), self.dock)
        for job in _JOBS_IN_MENU:
            self._add(job, said(JOBS[job]["title"]) + "…", self._once_set_up(partial(open_algorithm, job)), menu)
        self._submenu = menu.menuAction()
        self.iface.addPluginToMenu(_MENU, self._submenu)

    def _open_report(self) -> None:
        from .actions import open_report

        if self.dock.session.is_known:
            self.dock.reveal()
            self.dock.page("papers").act()
        else:
            open_report(self.iface)

    def _once_set_up(self, act: Callable[[], Any]) -> Callable[[], Any]:
        from .runtime.interpreters import candidates

        return lambda: act() if candidates() else self.show_setup()

    def _invite(self) -> None:
        from qgis.PyQt.QtWidgets import QPushButton

        bar = self.iface.messageBar()
        self._invitation = bar.createMessage(
            "gravgis", tr("One step is left before first use.", "首次使用前还需安装运行环境。")
        )
        button = QPushButton(self.actions["setup"].text())
        button.clicked.connect(self.show_setup)
        button.clicked.connect(lambda: bar.popWidget(self._invitation))
        self._invitation.layout().addWidget(button)
        bar.pushWidget(self._invitation)
