"""A survey as its folder describes it, before anything is computed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from gravgis.core.confinement import is_within_reach
from gravgis.core.findings import Finding
from gravgis.core.paths import Home, companions, settled
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.jobs.common.short_paths import short_findings
from gravgis.standards.verdicts import judged
from gravgis.survey.file import files_of, folder_of, names_in_file, parse, read_survey, visible_files
from gravgis.survey.graph import feeds_of, overruled
from gravgis.survey.options import RunOptions

SURVEY_FILE, RESULTS = "survey.toml", "results"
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
    def read(cls, options: RunOptions, out: Path | str | None = None) -> Outline:
        if is_within_reach(options.survey) and options.survey.is_dir():
            options = options.model_copy(update={"survey": options.survey / SURVEY_FILE})
        document, folder, steps = parse(options.survey), folder_of(options.survey), read_survey(options.survey)
        if {"plan", "network"} <= steps.keys() and "progress" not in document:
            steps = {name: steps.get(name, {}) for name in STEPS if name in (*steps, "progress")}
        names = list(dict.fromkeys(names_in_file(document)))
        home = Home((folder / RESULTS if out is None else Path(out)).resolve(), (folder, *_neighbours(names, folder)))
        notes = [*_check_paths(names, folder), *_check_overruled(steps), *_check_unread(steps, home)]
        if "network" in steps:
            lists = _exclusion_lists(folder, home.out)
            steps["network"] = _with_exclusions(steps["network"], options.exclusions, lists, folder)
            notes += _check_exclusions(steps["network"], options.exclusions, lists, folder)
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


def _exclusion_lists(folder: Path, out: Path) -> list[Path]:
    """The usual results' list counts wherever a run writes, or a blunder would come back in another folder."""
    places = dict.fromkeys(place / EXCLUSIONS_FILE for place in (folder, out, (folder / RESULTS).resolve()))
    return [file for file in places if is_within_reach(file) and file.is_file()]


def _with_exclusions(network: Mapping[str, Any], given: Any, lists: list[Path], folder: Path) -> dict[str, Any]:
    """A list that the survey file names is the only one. One `given` for this run replaces those in results."""
    if "exclusions" in network:
        return dict(network)
    used: list[Any] = lists
    if given is not None:
        given = settled(given) if isinstance(given, Path) else given
        used = [given, *(file for file in lists if file.parent == folder and str(file) != str(given))]
    more = [*used[1:], *network.get("more_exclusions", ())]
    return {**network, "exclusions": used[0], "more_exclusions": more} if used else dict(network)


def _check_exclusions(network: Mapping[str, Any], given: Any, lists: list[Path], folder: Path) -> Iterator[Finding]:
    named = (network.get("exclusions"), *network.get("more_exclusions", ()))
    used = [file for file in named if isinstance(file, Path)]
    for file in dict.fromkeys([*lists, *([settled(given)] if isinstance(given, Path) else ())]):
        shown = str(file) if file.is_relative_to(folder) else f"{file.parent.name}/{file.name}"
        if file not in used:
            message = Text(
                f"{shown} is not used, since other exclusions are named. Join the two lists.",
                f"已另行指定停用记录，故未采用 {shown}。请将二者合并。",
            )
            yield judged("exclusions_elsewhere", "noted", shown, message)
        elif file in lists and file.parent != folder:
            message = Text(
                f"{shown} is used, but would be lost with the results. Move its rows into {EXCLUSIONS_FILE} beside the "
                "survey file.",
                f"已采用 {shown}，但删除成果时会一并丢失。请将其内容移入测量项目文件旁的 {EXCLUSIONS_FILE}。",
            )
            yield judged("exclusions_elsewhere", "noted", shown, message)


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
    if unread := [file for place in own for file in visible_files(place / "*") if file.is_file() and file not in read]:
        names = [file.relative_to(folder).as_posix() for file in unread]
        message = Text(
            f"No step names {name_some(names)}. Add field data to 'files' in [network], and move the rest elsewhere.",
            f"没有哪个步骤用到 {name_some(names)}。若是外业数据，请加入 [network] 的“files”；其余请移至别处。",
        )
        yield judged("file_unread", "noted", name_all(names), message, len(names), unit="files")


def _check_overruled(steps: Mapping[str, Mapping[str, Any]]) -> Iterator[Finding]:
    for step in steps:
        for key, source in overruled(step, steps).items():
            message = Text(
                f"[{step}] takes its '{key}' from the survey file, and not from [{source}].",
                f"[{step}] 的“{key}”采用测量项目文件中给出的内容，而非 [{source}] 的成果。",
            )
            yield judged("step_overruled", "noted", f"[{step}] {key}", message)
