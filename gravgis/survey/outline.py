"""A survey as its folder describes it, before anything is computed."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from gravgis.core.confinement import is_within_reach
from gravgis.core.findings import Finding
from gravgis.core.paths import Home, companions, settled, visible_files
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.short_paths import short_findings
from gravgis.standards.verdicts import judged
from gravgis.survey.exclusion_lists import check_exclusions, with_exclusions
from gravgis.survey.file import RESULTS, files_of, folder_of, names_in_file, parse, steps_of
from gravgis.survey.graph import feeds_of, overruled
from gravgis.survey.options import RunOptions

SURVEY_FILE = "survey.toml"
BOOK_FOLDERS = ("books", "手簿")

_NO_BOOKS = Text("no field data have come yet", "尚无外业数据")


@dataclass(frozen=True)
class Outline:
    """`steps` have their options, in running order. `notes` are findings on the folder itself."""

    options: RunOptions
    title: str  # never its folder's name, or renaming that would outdate the report
    steps: dict[str, dict[str, Any]]
    roots: tuple[Path, ...]  # its own folder, and those outside that it names by relative paths
    out: Path
    notes: tuple[Finding, ...]

    @classmethod
    def read(cls, options: RunOptions, out: Path | str | None = None, without: Collection[str] = ()) -> Outline:
        """As if the file lacked the sections `without`."""
        if is_within_reach(options.survey) and options.survey.is_dir():
            options = options.model_copy(update={"survey": options.survey / SURVEY_FILE})
        document = {key: value for key, value in parse(options.survey).items() if key not in without}
        folder = folder_of(options.survey)
        steps = steps_of(document, options.survey)
        if {"plan", "network"} <= steps.keys() and "progress" not in document:
            steps = {name: steps.get(name, {}) for name in STEPS if name in (*steps, "progress")}
        names = list(dict.fromkeys(names_in_file(document)))
        home = Home((folder / RESULTS if out is None else Path(out)).resolve(), (folder, *_neighbours(names, folder)))
        notes = [*_check_paths(names, folder), *_check_overruled(steps), *_check_unread(steps, home)]
        steps |= with_exclusions(steps, options.exclusions, folder, home.out)
        notes += check_exclusions(steps, options.exclusions, folder, home.out)
        title = str(document.get("title", ""))
        return cls(options, title, steps, home.roots, home.out, short_findings(notes, home))

    @property
    def file(self) -> Path:
        return self.roots[0] / self.options.survey.name

    @property
    def home(self) -> Home:
        return Home(self.out, self.roots)

    def sources(self, step: str) -> list[str]:
        """The steps that feed it."""
        return list(dict.fromkeys(name for names in feeds_of(step, self.steps).values() for name in names))

    def awaited(self, step: str) -> str:
        """What it cannot run without, if that has not come yet."""
        if step == "network" and not self.steps[step]["files"]:
            return _NO_BOOKS
        required = {option.name for option in STEPS[step].options.describe() if option.required}
        sources = [names[0] for key, names in feeds_of(step, self.steps).items() if key in required]
        return next(filter(None, map(self.awaited, sources)), "")


def _neighbours(names: list[str], folder: Path) -> Iterator[Path]:
    outside = (settled(folder / name) for name in names if not Path(name).is_absolute())
    return (path.parent for path in outside if not path.is_relative_to(folder))


def _check_paths(names: list[str], folder: Path) -> Iterator[Finding]:
    """A copy of the survey would read the original's file."""
    for name in (name for name in names if Path(name).is_absolute()):
        parts = PureWindowsPath(name).parts[1:]
        tails = ("/".join(parts[start:]) for start in range(len(parts)))
        if own := next((tail for tail in tails if ".." not in tail and any(folder.glob(tail))), None):
            is_inside = settled(Path(name)).is_relative_to(folder)
            fact = Text(f"{name} is read, not this folder's own {own}.", f"读取的是 {name}，而非本文件夹中的 {own}。")
            risk = Text(
                f"{own} is named by its full path, so a copy of this folder would read the original's.",
                f"{own} 写的是完整路径，本文件夹被复制后仍会读取原处的文件。",
            )
            remedy = Text(f'Write "{own}" in the survey file.', f'请在测量项目文件中改写为 "{own}"。')
            yield judged("path_absolute", "noted", own, joined(risk if is_inside else fact, remedy))


def _check_unread(steps: Mapping[str, Mapping[str, Any]], home: Home) -> Iterator[Finding]:
    """Today's book, saved in another format, would leave yesterday's verdict standing."""
    folder, named = home.roots[0], [file for step, given in steps.items() for file in files_of(step, given)]
    read = {*named, *(part for file in named if file.is_file() for part in companions(file))}
    places = {folder / name for name in BOOK_FOLDERS} | {b.parent for b in steps.get("network", {}).get("files", ())}
    own = sorted(place for place in places if place.is_relative_to(folder) and place not in (folder, home.out))
    if unread := list(dict.fromkeys(file for place in own for file in _files_under(place, {*read, home.out}))):
        names = [file.relative_to(folder).as_posix() for file in unread]
        message = Text(
            f"No step names {name_some(names)}. Add field data to 'files' in [network], and move the rest elsewhere.",
            f"没有哪个步骤用到 {name_some(names)}。若是外业数据，请加入 [network] 的“files”；其余请移至别处。",
        )
        yield judged("file_unread", "noted", name_all(names), message, len(names), unit="files")


def _files_under(folder: Path, passed_over: Collection[Path]) -> Iterator[Path]:
    for entry in (entry for entry in visible_files(folder / "*") if entry not in passed_over):
        if entry.is_file():
            yield entry
        elif not entry.is_symlink():
            yield from _files_under(entry, passed_over)


def _check_overruled(steps: Mapping[str, Mapping[str, Any]]) -> Iterator[Finding]:
    for step in steps:
        for key, source in overruled(step, steps).items():
            message = Text(
                f"[{step}] takes its '{key}' from the survey file, and not from [{source}].",
                f"[{step}] 的“{key}”采用测量项目文件中给出的内容，而非 [{source}] 的成果。",
            )
            yield judged("step_overruled", "noted", f"[{step}] {key}", message)
