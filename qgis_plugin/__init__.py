"""The QGIS plugin. It imports only QGIS and the standard library; gravgis itself runs in a child process."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import GravgisPlugin

    return GravgisPlugin(iface)
