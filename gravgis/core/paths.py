"""How files are named and found, so that a folder can be moved with all that is in it."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from html import unescape
from pathlib import Path

SYSTEM_FILES = ("thumbs.db", "desktop.ini")  # Windows leaves them in folders

_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg", ".shx")
_RASTER_SIDECARS = (".prj", ".hdr", ".tfw", ".tifw", ".wld", ".blw")
_SET_FILE, _PROJECT_FILE = ".set.txt", ".project.txt"


def settled(path: Path) -> Path:
    """Absolute and without "..". A link keeps its own name, since that is what moves with its folder."""
    return path.resolve() if ".." in path.parts else path.absolute()


@dataclass(frozen=True)
class Home:
    """A folder of results, and the folders that are taken to move with it. People count paths from the first."""

    out: Path
    roots: tuple[Path, ...]

    @classmethod
    def beside(cls, out: Path) -> Home:
        """For a job by itself: whatever lies in the folder that holds its results."""
        out = out.resolve()
        return cls(out, (out.parent if len(out.parts) > 2 else out,))

    def name_of(self, file: Path | str) -> str:
        """Relative to the results if it moves with them, and else in full."""
        for place in (file := settled(Path(file)), file.resolve()):
            if any(place.is_relative_to(root) for root in (*self.roots, self.out)):
                with suppress(ValueError):  # another drive
                    return Path(os.path.relpath(place, self.out)).as_posix()
        return str(file)

    def file_named(self, name: str) -> Path:
        return Path(os.path.normpath(self.out / name))

    def shortened(self, text: str) -> str:
        return text.replace(os.path.join(self.roots[0], ""), "") if len(self.roots[0].parts) > 1 else text  # noqa: PTH118


def is_named(file: Path, pattern: str) -> bool:
    """By its path, by that of a folder around it, or by a last part with *. The pattern is absolute."""
    folder, name = Path(pattern).parent, Path(pattern).name.replace("[", "[[]")
    file = settled(file)
    return any(
        place.parent == folder and fnmatchcase(place.name.lower(), name.lower()) for place in (file, *file.parents)
    )


def visible_files(pattern: Path) -> list[Path]:
    """Letter case counts on no system, as on Windows. Excel and WPS keep a ~$book.xlsx beside an open workbook."""
    names = {file: file.name.lower() for file in pattern.parent.glob("*") if not file.name.startswith(("~$", "."))}
    matches = (file for file, name in names.items() if fnmatchcase(name, pattern.name.lower()))
    return sorted(file for file in matches if names[file] not in SYSTEM_FILES)


def shapefile_parts(path: Path) -> dict[str, Path]:
    """The other files of a Shapefile, by suffix."""
    return _with_suffixes(path, _SHAPEFILE_PARTS) if path.suffix.lower() == ".shp" else {}


def companions(path: Path) -> list[Path]:
    """The files that are read with it, unasked."""
    if path.name.lower().endswith(_SET_FILE):
        wanted = path.name[: -len(_SET_FILE)].lower() + _PROJECT_FILE
        return [file for file in sorted(path.parent.iterdir()) if file.name.lower() == wanted]
    if path.suffix.lower() == ".vrt":
        names = re.findall(r"<SourceFilename[^>]*>([^<]+)<", path.read_text("utf-8", "replace"))
        return [file for name in dict.fromkeys(names) if (file := settled(path.parent / unescape(name))).is_file()]
    return [*(shapefile_parts(path) or _with_suffixes(path, _RASTER_SIDECARS)).values()]


def _with_suffixes(path: Path, suffixes: tuple[str, ...]) -> dict[str, Path]:
    names = (path.with_suffix(form) for suffix in suffixes for form in (suffix.upper(), suffix))
    return {file.suffix.lower(): file for file in names if file != path and file.is_file()}
