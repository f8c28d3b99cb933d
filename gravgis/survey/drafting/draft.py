"""A draft in the making: its settings, and what must be said of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from gravgis.core.text import Text, joined
from gravgis.io.inspection.description import Inspected
from gravgis.io.tables.intake import Intake
from gravgis.jobs.catalogue import STEPS

Kind = Literal["timezone_proposed", "draft_lacks", "draft_choice", "draft_left_out"]


class Note(NamedTuple):
    """It is written above `key` in `section`, or else at the end of the file."""

    kind: Kind
    message: Text
    files: tuple[str, ...] = ()
    section: str = ""
    key: str = ""


@dataclass
class Draft:
    folder: Path
    entries: list[Inspected]
    intake: Intake
    sections: dict[str, dict[str, object]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    used: list[Inspected] = field(default_factory=list)
    left_out: list[Inspected] = field(default_factory=list)
    of_other_campaigns: list[Inspected] = field(default_factory=list)
    read_by: dict[str, list[Inspected]] = field(default_factory=dict)  # each section
    passed_over: dict[Inspected, Text] = field(default_factory=dict)  # for a rival; another step may yet use them

    @property
    def has_data(self) -> bool:
        return any(found.role not in ("unknown", "result", "survey") and found.rows != 0 for found in self.entries)

    def of_role(self, *roles: str) -> list[Inspected]:
        """Those that hold something, can be named in TOML, and have not been left out."""
        return [
            found
            for found in self.entries
            if found.role in roles and not found.needs("rows") and self.path_of(found).isprintable()
            if found not in self.left_out
        ]

    def path_of(self, found: Inspected) -> str:
        return found.path.relative_to(self.folder).as_posix()

    def name_of(self, found: Inspected) -> str:
        name = self.path_of(found) + (f" [{found.part}]" if found.part else "")
        return "".join(letter if letter.isprintable() else "?" for letter in name)

    def in_order(self) -> dict[str, dict[str, object]]:
        """The sections as they run, and their keys as each job lists them."""
        return {
            name: {key: self.sections[name][key] for key in step.options.model_fields if key in self.sections[name]}
            for name, step in STEPS.items()
            if name in self.sections
        }

    def put(self, section: str, key: str, value: object) -> None:
        self.sections.setdefault(section, {})[key] = value

    def use(self, section: str, key: str, found: Inspected | None) -> None:
        if found:
            self.put(section, key, self.path_of(found))
            self.note_use(section, key, [found])

    def use_all(self, section: str, key: str, files: Sequence[Inspected]) -> None:
        if files:
            self.put(section, key, list(dict.fromkeys(self._pattern_or_path(found, files) for found in files)))
            self.note_use(section, key, files)

    def say(self, kind: Kind, message: Text, section: str = "", key: str = "") -> None:
        self.notes.append(Note(kind, message, (), section, key))

    def leave_out(self, files: Iterable[Inspected], reason: Text) -> None:
        """Files that are left out for one reason share a note."""
        files = [found for found in files if found not in self.left_out and found not in self.used]
        self.left_out += files
        earlier = next((note for note in self.notes if note.kind == "draft_left_out" and note.message == reason), None)
        if earlier:
            self.notes[self.notes.index(earlier)] = earlier._replace(files=(*earlier.files, *map(self.name_of, files)))
        elif files:
            self.notes.append(Note("draft_left_out", reason, tuple(map(self.name_of, files))))

    def choose(
        self, section: str, key: str, rivals: Sequence[Inspected], merit: Callable[[Inspected], tuple[float, ...]]
    ) -> Inspected | None:
        """The best is used, and the choice is said."""
        best = max(rivals, key=merit, default=None)
        self.use(section, key, best)
        if best and (others := [rival for rival in rivals if rival is not best]):
            name, names = self.name_of(best), ", ".join(map(self.name_of, others))
            message = Text(
                f"{name} was taken as `{key}` in [{section}], and not {names}. Change it if that is wrong.",
                f"[{section}] 的 `{key}` 采用了 {name}，而未采用 {names}。如有不当请修改。",
            )
            self.say("draft_choice", message, section, key)
            self.passed_over |= dict.fromkeys(others, Text(f"{name} serves instead.", f"已有 {name} 用于同一用途。"))
        return best

    def note_use(self, section: str, key: str, files: Sequence[Inspected]) -> None:
        self.read_by.setdefault(section, []).extend(files)
        for found in (found for found in files if found not in self.used):
            self.used.append(found)
            if lacks := [lack.message for lack in found.lacks if lack.kind != "timezone"]:
                self.notes.append(Note("draft_lacks", joined(*lacks), (self.name_of(found),), section, key))

    def _pattern_or_path(self, found: Inspected, files: Sequence[Inspected]) -> str:
        """In a folder of their own, a pattern picks up tomorrow's file too. It must not match one that is left out."""
        folder, suffix = found.path.parent, found.path.suffix
        beside = [other for other in self.entries if other.path.parent == folder]
        is_whole = all(other.role == found.role for other in beside) and all(
            other in files for other in beside if other.path.suffix.lower() == suffix.lower()
        )
        if folder == self.folder or not is_whole or not suffix[1:].isalnum():
            return self.path_of(found)
        return f"{folder.relative_to(self.folder).as_posix()}/*{suffix}"
