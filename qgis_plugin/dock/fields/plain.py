"""Options that are chosen from a list, ticked or typed."""

from __future__ import annotations

import unicodedata
from abc import ABC, abstractmethod
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QMenu, QToolButton, QWidget

from ...runtime.catalogue import said
from ...widgets import Choice, Text, row
from ...words import tr
from ..session import Session

Option = dict[str, Any]


class Field(ABC):
    def __init__(self, session: Session, step: str, option: Option) -> None:
        self.session, self.step, self.option, self.key = session, step, option, option["name"]
        self.widget = self.make()

    @property
    def value(self) -> Any:
        return self.session.value(self.step, self.key)

    @abstractmethod
    def make(self) -> QWidget: ...

    @abstractmethod
    def show(self) -> None:
        """What the survey file holds."""

    def save(self, value: Any) -> None:
        self.session.set(self.step, self.key in ("timezone", "crs", "packed_dms"), **{self.key: value})


class ChoiceField(Field):
    def make(self) -> QWidget:
        box = Choice()
        for choice in self.option["choices"]:
            box.addItem(said(self.option["labels"][str(choice)]), choice)
        longest = max(box.fontMetrics().horizontalAdvance(box.itemText(place)) for place in range(box.count()))
        box.setMinimumWidth(longest + 32)  # its title gives way
        box.activated.connect(lambda _: self.save(box.currentData()))
        return box

    def show(self) -> None:
        chosen = str(self.option["default"] if self.value is None else self.value).lower()
        choices = list(map(str, self.option["choices"]))
        self.widget.setCurrentIndex(choices.index(chosen) if chosen in choices else -1)


class FlagField(Field):
    def make(self) -> QWidget:
        box = QCheckBox()
        box.clicked.connect(lambda is_on: self.save(None if is_on == self.option["default"] else is_on))
        return box

    def show(self) -> None:
        self.widget.setChecked(bool(self.option["default"] if self.value is None else self.value))


class TypedField(Field):
    """The library judges what is typed, as it does for every front end."""

    def make(self) -> QWidget:
        self.line = QLineEdit()
        self.line.setPlaceholderText(_as_text(self.option["default"]))
        self.line.editingFinished.connect(self.commit)
        return self.line

    def show(self) -> None:
        if not self.line.isModified():
            self.line.setText(_as_text(self.value))
            self.line.setCursorPosition(0)

    def commit(self) -> None:
        """What has been typed and not yet saved."""
        if self.line.isModified():
            self.line.setModified(False)
            text = self.line.text().strip()
            self.save(_as_number(text) if text and self.option["kind"] == "number" else text or None)


class ZoneField(Field):
    def make(self) -> QWidget:
        box = ZoneChoice()
        box.activated.connect(lambda _: self.save(box.zone or None))
        return box

    def show(self) -> None:
        self.widget.choose(self.value or "")


class ZoneChoice(Choice):
    def __init__(self) -> None:
        super().__init__()
        self.addItem(tr("not given", "未指定"), "")
        self.addItem(tr("Beijing time, +08:00", "北京时间，+08:00"), "+08:00")
        self.addItem(tr("UTC", "世界时，UTC"), "UTC")
        for minutes in sorted({*range(-720, 841, 60), -210, 210, 270, 330, 345, 390, 570, 630} - {0, 480}):
            zone = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02d}:{abs(minutes) % 60:02d}"
            self.addItem(zone, zone)

    @property
    def zone(self) -> str:
        return str(self.currentData())

    def choose(self, zone: str) -> None:
        if self.findData(zone) < 0:  # a survey file may name one, such as Europe/Oslo
            self.addItem(str(zone), zone)
        self.setCurrentIndex(self.findData(zone))


class MenuField(Field):
    """Its value in words, beside a menu of the ways to change it."""

    def make(self) -> QWidget:
        self.text, self.button, self.menu = Text(), QToolButton(), QMenu()
        self.button.setText(tr("Choose", "选择"))
        self.button.setMenu(self.menu)
        self.button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.menu.aboutToShow.connect(self.menu.clear)
        self.menu.aboutToShow.connect(self.fill_menu)
        widget = QWidget()
        widget.setLayout(row(self.text, self.button))
        widget.layout().setContentsMargins(0, 0, 0, 0)
        return widget

    @abstractmethod
    def fill_menu(self) -> None: ...


class CrsField(MenuField):
    def show(self) -> None:
        self.text.say(crs_name(self.value))

    def fill_menu(self) -> None:
        self.menu.addAction(tr("Choose a system…", "选择坐标系…"), self._choose)
        self.menu.addAction(tr("None", "不指定"), lambda: self.save(None))

    def _choose(self) -> None:
        if crs := ask_crs(self.widget):
            self.save(crs)


def ask_crs(parent: QWidget) -> str:
    dialog = QgsProjectionSelectionDialog(parent)
    if not (dialog.exec() and dialog.crs().isValid()):
        return ""
    return str(dialog.crs().authid() if dialog.crs().authid().startswith("EPSG:") else dialog.crs().toWkt())


def crs_name(crs: str | None) -> str:
    known = QgsCoordinateReferenceSystem(crs or "")
    return str(known.authid() or known.description() or crs or tr("not given", "未指定"))


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _as_number(text: str) -> Any:
    """An input method that was left on gives full-width digits and stops."""
    plain = unicodedata.normalize("NFKC", text).replace("。", ".")
    for kind in (int, float):
        try:
            return kind(plain) if plain.strip("+-")[:1] in "0123456789." else text
        except ValueError:
            continue
    return text
