"""The provider itself."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..runtime.catalogue import JOBS, PLUGIN_FOLDER, VERSION
from .algorithm import JobAlgorithm


class GravgisProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "gravgis"

    def name(self) -> str:
        return "gravgis"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(str(PLUGIN_FOLDER / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for name in JOBS:
            self.addAlgorithm(JobAlgorithm(name))
