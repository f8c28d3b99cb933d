"""English or Simplified Chinese, following QGIS's own locale."""

from __future__ import annotations

from qgis.core import QgsApplication


def language() -> str:
    return "zh" if QgsApplication.locale().lower().startswith("zh") else "en"


def tr(en: str, zh: str) -> str:
    return zh if language() == "zh" else en
