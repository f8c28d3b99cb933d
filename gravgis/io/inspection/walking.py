"""The files in a folder that a person would call files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.paths import SYSTEM_FILES
from gravgis.core.text import Text

MOST_FILES = 10_000

_CLUTTER = (*SYSTEM_FILES, "__macosx")
_APPENDED = (".aux.xml", ".ovr", ".msk", ".shp.xml", ".tif.xml", ".vat.dbf", ".vat.cpg", "-wal", "-shm", "-journal")
_BESIDE = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qml", ".qmd", ".tfw", ".hdr", ".rrd")


def files_in(paths: Sequence[Path]) -> list[Path]:
    """Each once, in the order given. A sidecar that is named counts only if its own file is not there too."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not os.path.exists(admit(path)):  # noqa: PTH110 - pathlib raises on a name that is too long
            raise InputError(Text("there is no such file or folder.", "文件或文件夹不存在。"), file=path)
        for file in _walk(path) if path.is_dir() else [path]:
            found.setdefault(Path(os.path.realpath(file)), file)
            if len(found) > MOST_FILES:
                cause = Text(
                    f"it holds over {MOST_FILES:,} files. Name the survey's own folder.",
                    f"其中的文件超过 {MOST_FILES:,} 个，请指定测量项目自己的文件夹。",
                )
                raise InputError(cause, file=path)
    owners = {stem for file in found.values() if not is_sidecar(file) for stem in (file, file.parent / file.stem)}
    return [file for file in found.values() if not (is_sidecar(file) and _owner(file) in owners)]


def is_sidecar(path: Path) -> bool:
    return path.name.lower().endswith((*_APPENDED, *_BESIDE))


def is_grid_folder(path: Path) -> bool:
    """An ArcInfo grid."""
    return os.path.exists(path / "hdr.adf")  # noqa: PTH110


def _owner(sidecar: Path) -> Path:
    ending = next(ending for ending in (*_APPENDED, *_BESIDE) if sidecar.name.lower().endswith(ending))
    return sidecar.parent / sidecar.name[: -len(ending)]


def _walk(folder: Path) -> Iterator[Path]:
    """A folder that cannot be listed is itself given, so that it is reported."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: (entry.is_dir(follow_symlinks=False), entry.name))
    except OSError:
        yield folder
        return
    if is_grid_folder(folder):
        yield folder
        return
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name.lower() in _CLUTTER:
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(folder / entry.name)
        elif not entry.name.lower().endswith(_APPENDED):
            yield folder / entry.name
