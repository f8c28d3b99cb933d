"""The first run: getting a Python that has the library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from .runtime import interpreters
from .runtime.child import PluginError
from .runtime.installer import Installer
from .runtime.jobs import Report
from .runtime.tasks import BackgroundTask, Work
from .words import tr


class SetupDialog(QDialog):
    """Nothing is fetched or written until the user presses the button."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Set up gravgis", "安装 gravgis 运行环境"))
        self.task: BackgroundTask | None = None
        introduction = QLabel(
            tr(
                "gravgis computes in a Python of its own, and leaves QGIS as it is. Setting it up takes a few "
                "minutes and about 700 MB in your QGIS profile. After that it never uses the internet.",
                "gravgis 在独立的 Python 中计算，不改动 QGIS 本身。安装约需几分钟，占用 QGIS 用户配置文件夹约 700 MB。"
                "此后不再需要联网。",
            )
        )
        introduction.setWordWrap(True)
        self.online = QRadioButton(tr("Download the packages (about 200 MB)", "联网下载安装包（约 200 MB）"))
        self.offline = QRadioButton(tr("Take the packages from a folder", "从文件夹中的安装包安装（离线）"))
        self.existing = QRadioButton(tr("Use a Python that has gravgis already", "使用已装有 gravgis 的 Python"))
        self.wheels, self.python, self.base_python = QgsFileWidget(), QgsFileWidget(), QgsFileWidget()
        self.wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.python.setFilePath(interpreters.chosen_python())
        for choice, field in ((self.offline, self.wheels), (self.existing, self.python)):
            field.setEnabled(False)
            choice.toggled.connect(field.setEnabled)
        (self.existing if interpreters.chosen_python() else self.online).setChecked(True)
        self.index = QLineEdit()
        advanced = QgsCollapsibleGroupBoxBasic(tr("Advanced", "高级"))
        form = QFormLayout(advanced)
        form.addRow(tr("Python to build on", "所用的 Python"), self.base_python)
        form.addRow(tr("Address of a package index", "镜像源地址"), self.index)
        advanced.setCollapsed(True)
        self.bar, self.log = QProgressBar(), QPlainTextEdit()
        self.log.setReadOnly(True)
        if interpreters.candidates():
            self.log.setPlainText(tr("Now set to: ", "当前设置：") + interpreters.candidates()[0])
        buttons = QDialogButtonBox()
        roles = QDialogButtonBox.ButtonRole
        self.start_button = buttons.addButton(tr("Set up", "安装"), roles.ActionRole)
        self.save_button = buttons.addButton(
            tr("Save packages for an offline machine…", "为离线电脑保存安装包……"), roles.HelpRole
        )
        self.close_button = buttons.addButton("", roles.RejectRole)
        self.start_button.setDefault(True)
        self.start_button.clicked.connect(self._set_up)
        self.save_button.clicked.connect(self._ask_where_to_save)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (
            introduction,
            self.online,
            self.offline,
            self.wheels,
            self.existing,
            self.python,
            advanced,
            self.bar,
            self.log,
            buttons,
        ):
            layout.addWidget(widget)
        self._show_busy(False)
        self.resize(560, 440)

    def reject(self) -> None:
        if self.task:
            self.task.stop()
        else:
            super().reject()

    def save_packages(self, folder: str) -> None:
        installer = self._installer("")
        done = tr(f"Saved. Copy {folder} to the offline machine.", f"已保存。请将 {folder} 复制到离线电脑。")
        self._start(lambda report, is_cancelled: installer(report, is_cancelled).download(folder), done, None)

    def _ask_where_to_save(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, self.save_button.text())
        if folder:
            self.save_packages(folder)

    def _set_up(self) -> None:
        ready = tr(
            "gravgis is ready. Try Plugins > gravgis > Open the sample survey.",
            "gravgis 已就绪。可选择“插件 > gravgis > 打开示例”。",
        )
        python, wheels = self.python.filePath(), self.wheels.filePath() if self.offline.isChecked() else ""
        if (self.existing.isChecked() and not python) or (self.offline.isChecked() and not wheels):
            self.log.setPlainText(tr("Fill in the path under your choice first.", "请先填写所选方式下方的路径。"))
        elif self.existing.isChecked():
            self._start(lambda *_: interpreters.verify(python), ready, python)
        else:
            installer = self._installer(wheels)
            self._start(lambda report, is_cancelled: installer(report, is_cancelled).install(), ready, "")

    def _installer(self, wheels: str) -> Callable[[Report, Callable[[], bool]], Installer]:
        base_python, index = self.base_python.filePath(), self.index.text().strip()
        return lambda report, is_cancelled: Installer(report, is_cancelled, base_python, wheels, index)

    def _start(self, work: Work, success: str, python_setting: str | None) -> None:
        def done(_: Any, error: PluginError | None) -> None:
            self.task = None
            self._show_busy(False)
            self.bar.setValue(0 if error else 100)
            self.log.setPlainText(str(error) if error else success)
            if not error and python_setting is not None:
                interpreters.choose_python(python_setting)

        self.log.clear()
        self.task = BackgroundTask(self.windowTitle(), work, done)
        self.task.progressChanged.connect(self._show_progress)
        self.task.stage_changed.connect(self.log.appendPlainText)
        self._show_busy(True)
        self.task.start()

    def _show_progress(self, percent: float) -> None:
        if self.task:
            self.bar.setValue(int(percent))

    def _show_busy(self, busy: bool) -> None:
        self.start_button.setEnabled(not busy)
        self.save_button.setEnabled(not busy)
        self.close_button.setText(tr("Cancel", "取消") if busy else tr("Close", "关闭"))
