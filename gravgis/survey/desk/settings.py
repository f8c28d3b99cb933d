"""The survey file, as a dialog changes it: several keys at once or none."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gravgis.core.paths import is_named, settled, visible_files
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, Option
from gravgis.survey.editing import edit_keys, replace_file
from gravgis.survey.file import FORMAT_VERSION, SET_ASIDE, folder_of, parse

Slot = tuple[str, str]  # a section and one of its keys

_OF_THE_SURVEY = ("edition", "difficult")
_FIELD_WORK = ("stations", "meters", "timezone")
_LENT = {"plan": ("dem",), "grid": ("dem",), "anomalies": ("dem",), "gradient": _FIELD_WORK, "absolute": ("timezone",)}


def options_of(step: str) -> dict[str, Option]:
    return {option.name: option for option in STEPS[step].options.describe()}


class Settings:
    """`document` has the changes at once, and the file when they are saved."""

    def __init__(self, file: Path, may_be_new: bool = False) -> None:
        self.file, self.folder = file, folder_of(file)
        self._is_new = may_be_new and not file.exists()
        self.document: dict[str, Any] = {} if self._is_new else parse(file)
        self.as_opened = copy.deepcopy(self.document)
        self._edits: list[tuple[tuple[str, ...], object]] = []
        self._named_as_opened = self.slots_by_file()
        if self._is_new and self.folder.name.isprintable():
            self.put(("title",), self.folder.name)

    @property
    def steps(self) -> list[str]:
        return [step for step in STEPS if isinstance(self.document.get(step), dict)]

    def value(self, section: str, key: str) -> Any:
        return self.document[section].get(key) if isinstance(self.document.get(section), dict) else None

    def put(self, key: tuple[str, ...], value: object) -> None:
        """None removes."""
        table = self.document
        for part in key[:-1]:
            if not isinstance(table.get(part), dict):
                if value is None:
                    return
                self._edits += [((part,), None)] * (table is self.document and part in table)  # progress = false
                table[part] = {}
            table = table[part]
        if value is not None:
            table[key[-1]] = copy.deepcopy(value)
        elif table.pop(key[-1], None) is None:
            return
        self._edits.append((key, value))

    def save(self) -> None:
        if self._edits:
            self._note_what_is_set_aside()
        if self._is_new:
            replace_file(self.file, f"format_version = {FORMAT_VERSION}\n".encode())
        if self._edits:
            edit_keys(self.file, self._edits)
        self._is_new, self._edits = False, []

    def set_option(self, section: str, key: str, value: Any) -> None:
        """Without a section it is a key of the whole survey. Some are that wherever they are set."""
        if section and value is not None:
            self.add_step(section)
        if key in _OF_THE_SURVEY or not section:
            for step in self.steps:
                self.put((step, key), None)
            self.put((key,), value)
            return
        if value is not None and options_of(section)[key].about.kind in FILE_KINDS:
            value = [self.name_of(name) for name in value] if isinstance(value, list) else self.name_of(value)
        zones_alike = (None, self.value(section, key)) if section == "network" else (None,)  # the others borrowed it
        for step in self.steps:
            shares = key == "normal_gravity" or (key == "timezone" and self.value(step, key) in zones_alike)
            if step == section or (shares and key in options_of(step)):
                self.put((step, key), None if value == [] else value)

    def add_step(self, step: str) -> None:
        """With what the other steps have been told, so that nothing is asked for twice."""
        if step in self.steps:
            return
        self.put((step,), None)
        self.put((step,), {})
        lent = _FIELD_WORK if step.startswith("meter_") else _LENT.get(step, ())
        for key in (key for key in (*lent, "normal_gravity") if key in options_of(step)):
            lenders = ("network",) if key in _FIELD_WORK else ("plan", "grid", "anomalies")
            self.put((step, key), next(filter(None, (self.value(lender, key) for lender in lenders)), None))

    def remove_step(self, step: str) -> None:
        self.put((step,), None)
        if step == "progress":  # it would come back by itself
            self.put((step,), False)
        elif step == "plan" and not self.value("progress", "plan"):
            self.put(("progress",), None)

    def name_of(self, file: Path | str) -> str:
        path = self.path_of(str(file))
        return (path.relative_to(self.folder) if path.is_relative_to(self.folder) else path).as_posix()

    def path_of(self, name: str) -> Path:
        path = settled(self.folder / name.replace("\\", "/"))
        return path if path.is_relative_to(self.folder) else path.parent.resolve() / path.name

    def names(self, slot: Slot) -> list[str]:
        """Its paths and patterns, as they are written."""
        value = self.value(*slot)
        return [name for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)]

    def files(self, slot: Slot) -> list[Path]:
        paths = map(self.path_of, self.names(slot))
        return [file for path in paths for file in (visible_files(path) if "*" in path.name else [path])]

    def slots(self) -> Iterator[Slot]:
        """Those that name files."""
        for step in self.steps:
            kinds = {name: option.about.kind for name, option in options_of(step).items()}
            yield from ((step, key) for key in self.document[step] if kinds.get(key) in FILE_KINDS)

    def covers(self, name: str, file: Path) -> bool:
        return is_named(file, str(self.path_of(name)))

    def slots_naming(self, file: Path) -> list[Slot]:
        own = self.name_of(file)  # found at once among a season's books, where matching each name would be slow
        named = ((slot, self.names(slot)) for slot in self.slots())
        return [slot for slot, names in named if own in names or any(self.covers(name, file) for name in names)]

    def name_in(self, slot: Slot, file: Path) -> None:
        """Beside the others of a list, or in place of the one that was there."""
        if slot in self.slots_naming(file):
            return
        self.add_step(slot[0])
        if options_of(slot[0])[slot[1]].about.kind not in LIST_KINDS:
            self.put(slot, self.name_of(file))
            return
        matching = [name for name in self.names(slot) if "*" not in name or visible_files(self.path_of(name))]
        self.put(slot, [*matching, self.name_of(file)])

    def unname_in(self, slot: Slot, file: Path) -> None:
        """A pattern or a folder that has it gives way to its other files."""
        kept = [name for given in self.names(slot) for name in self._without(given, file)]
        self.put(slot, kept or None)
        if not self.document[slot[0]]:
            self.put((slot[0],), None)

    def _without(self, name: str, file: Path) -> list[str]:
        if not self.covers(name, file):
            return [name]
        path = self.path_of(name)
        members = visible_files(path if "*" in path.name else path / "*") if path != file else []
        return [kept for member in members for kept in self._without(self.name_of(member), file)]

    def last_slots(self, file: Path) -> list[Slot]:
        """Those that named it before it was set aside, in the steps that are still there."""
        keys = self.value(SET_ASIDE, self.name_of(file))
        slots = (str(key).partition(".")[::2] for key in (keys if isinstance(keys, list) else ()))
        return [(step, key) for step, key in slots if step in self.steps and key in options_of(step)]

    def _note_what_is_set_aside(self) -> None:
        """So that it comes back as it was: in the same steps, and with its columns."""
        for file, slots in self._named_as_opened.items():
            has_settings = bool(self.value("inputs", self.name_of(file)))
            if not self.slots_naming(file) and (file.is_file() or has_settings):
                self.put((SET_ASIDE, self.name_of(file)), [".".join(slot) for slot in slots])
        for name in [name for name in self.document.get(SET_ASIDE, {}) if self.slots_naming(self.path_of(name))]:
            self.put((SET_ASIDE, name), None)
        self._named_as_opened = self.slots_by_file()

    def slots_by_file(self) -> dict[Path, list[Slot]]:
        named: dict[Path, list[Slot]] = {}
        for slot in self.slots():
            for file in self.files(slot):
                named.setdefault(file, []).append(slot)
        return named
