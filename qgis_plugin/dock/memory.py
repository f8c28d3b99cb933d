"""Which survey a project belongs to, wherever that has gone, and the surveys that were last open."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from qgis.core import QgsProject, QgsSettings

from ..renewal import moved_source

_SCOPE, _RECENT = "gravgis", "gravgis/recent"
_MOST_RECENT = 8


def remember(project: QgsProject, survey: Path) -> None:
    relative = ""
    if project.fileName():
        with suppress(ValueError):  # another drive
            relative = Path(os.path.relpath(survey, Path(project.absolutePath()).resolve())).as_posix()
    for key, value in {"survey": str(survey), "relative": relative, "digest": _digest(survey)}.items():
        if _entry(project, key) != value:
            project.writeEntry(_SCOPE, key, value)
    if recent()[:1] != [survey]:
        others = (str(file) for file in recent() if file != survey)
        QgsSettings().setValue(_RECENT, [str(survey), *others][:_MOST_RECENT])


def recent() -> list[Path]:
    names = QgsSettings().value(_RECENT, []) or []
    return [Path(name) for name in ([names] if isinstance(names, str) else names)]


def last_place(project: QgsProject) -> Path | None:
    """Where the project's layers take it to be. A survey that was copied along with the project is the copy."""
    full, relative = _entry(project, "survey"), _entry(project, "relative")
    if relative and project.fileName():
        beside = Path(os.path.normpath(Path(project.absolutePath()).resolve() / relative))
        return Path(full) if Path(full).is_file() and not beside.is_file() else beside
    return Path(full) if full else None


def find(project: QgsProject) -> Path | None:
    """If it is no longer there: the one survey nearby, or opened since, whose file is the very same."""
    last = last_place(project)
    if last is None or last.is_file():
        return last
    name, digest = PureWindowsPath(last).name, _entry(project, "digest")
    homes = [last.parent.parent, last.parent.parent.parent, Path(project.absolutePath() or last.parent)]
    nearby = (file for home in dict.fromkeys(homes) for file in _in_and_under(home, name))
    same = {file.resolve() for file in (*nearby, *recent()) if digest and _digest(file) == digest}
    return same.pop() if len(same) == 1 else None


def follow_move(source: str) -> str:
    """A layer's source as a project file has it, for QGIS to load without asking for each lost layer."""
    project = QgsProject.instance()
    if not (_entry(project, "survey") and project.fileName()):
        return source
    name, bar, rest = source.partition("|")
    home = Path(project.absolutePath()).resolve()
    file = Path(os.path.normpath(home / name)) if name.startswith(".") else Path(name)
    places = [Path(_entry(project, "survey")).parent, Path(os.path.normpath(home / _entry(project, "relative"))).parent]
    old = next((place for place in places[: 1 + bool(_entry(project, "relative"))] if place in file.parents), None)
    if old is None or file.exists() or (survey := find(project)) is None:
        return source
    return moved_source(str(file), old, survey.parent) + bar + rest


def _in_and_under(home: Path, name: str) -> Iterator[Path]:
    yield home / name
    with suppress(OSError):
        yield from (folder / name for folder in home.iterdir())


def _entry(project: QgsProject, key: str) -> str:
    return str(project.readEntry(_SCOPE, key, "")[0])


def _digest(file: Path) -> str:
    try:
        return hashlib.sha256(file.read_bytes()).hexdigest()
    except OSError:
        return ""
