"""Which Python runs the library."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from ..words import tr
from .catalogue import VERSION
from .child import PluginError, run_python

_SETTING = "gravgis/python"
_READY_MARK = "gravgis-ready"

_verified: set[str] = set()


def home_folder() -> Path:
    """The plugin's own folder in the user's profile, which outlives an upgrade of the plugin."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "gravgis"


def private_environment() -> Path:
    return home_folder() / f"env-{VERSION}"


def python_of(environment: Path) -> str:
    return str(environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def mark_ready(environment: Path) -> None:
    (environment / _READY_MARK).touch()


def chosen_python() -> str:
    return str(QgsSettings().value(_SETTING, "") or "")


def choose_python(python: str) -> None:
    QgsSettings().setValue(_SETTING, python)


def candidates() -> list[str]:
    """The setting, GRAVGIS_PYTHON, then the private environment. None is started, so this is quick."""
    private = python_of(private_environment()) if (private_environment() / _READY_MARK).is_file() else ""
    return [python for python in (chosen_python(), os.environ.get("GRAVGIS_PYTHON"), private) if python]


def verify(python: str) -> None:
    """Raise unless this Python has the library of this plugin's version."""
    finished = run_python(python, ["-m", "gravgis", "--version"])
    found = finished.last_lines.rpartition("\n")[2]
    if finished.status != 0 or not found.startswith("gravgis "):
        raise PluginError(tr(f"{python} has no working gravgis.", f"{python} 中没有可用的 gravgis。"))
    if found != f"gravgis {VERSION}":
        raise PluginError(
            tr(
                f"{python} has {found}, and this plugin needs {VERSION}.",
                f"{python} 中为 {found}，而本插件需要 {VERSION}。",
            )
        )


def find_python() -> str:
    reasons = []
    for python in candidates():
        try:
            if python not in _verified:
                verify(python)
                _verified.add(python)
            return python
        except PluginError as error:
            reasons.append(str(error))
    advice = tr(
        "gravgis is not set up. Choose Plugins > gravgis > Set up, or set GRAVGIS_PYTHON to a Python that has "
        f"gravgis {VERSION}.",
        f"gravgis 尚未安装运行环境。请选择“插件 > gravgis > 安装运行环境”，"
        f"或将 GRAVGIS_PYTHON 设为装有 gravgis {VERSION} 的 Python。",
    )
    raise PluginError(" ".join([advice, *reasons]))
