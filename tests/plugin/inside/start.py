"""Run by `qgis --code`, before the event loop starts."""

import harness
from qgis.PyQt.QtCore import QTimer

QTimer.singleShot(500, harness.run)
