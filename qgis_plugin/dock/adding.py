"""Bringing files into the survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ..runtime.child import PluginError
from ..runtime.jobs import Refusal
from ..widgets import agrees
from ..words import tr
from .session import Session


def add_files(session: Session, parent: QWidget, paths: Sequence[object], action: str = "add", **more: Any) -> None:
    names = list(map(str, paths))

    def ask_to_replace(error: PluginError) -> bool:
        if not (isinstance(error, Refusal) and error.needs_consent):
            return False
        kept = tr("A copy of the old one is kept.", "原文件将另存备份。")
        if agrees(parent, f"{error}\n{kept}", tr("Replace", "替换")):
            session.ask(action, paths=names, replace=True, **more)
        return True

    session.ask(action, otherwise=ask_to_replace, paths=names, **more)
