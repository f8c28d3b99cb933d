"""Which lists of exclusions a survey's network and levelling take, and which they leave unused."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gravgis.core.confinement import is_within_reach
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.paths import settled, visible_files
from gravgis.core.text import Text
from gravgis.io.tables.text_files import read_text
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.standards.verdicts import judged
from gravgis.survey.file import RESULTS, files_of

_ALIKE = "exclusion*"  # Excel offers to save exclusions.xlsx, and Windows hides the ending of exclusions.csv.txt
_KEYS = ("exclusions", "more_exclusions")
# Each step that takes exclusions, what it switches off, and the words of those rows' kinds.
_TAKERS = {
    "network": (Text("gravity set-ups or lines", "重力测站观测或测线"), "setup set-up line tare 测站 测线 掉格"),
    "level": (Text("levelling sections", "水准测段"), "section 测段"),
}


def with_exclusions(
    steps: Mapping[str, Mapping[str, Any]], given: Any, folder: Path, out: Path
) -> dict[str, dict[str, Any]]:
    """The steps that take exclusions, with their lists. Levelling has the network's, unless it names its own."""
    own = {step: dict(steps[step]) for step in _TAKERS if step in steps}
    if "level" in own and "exclusions" not in own["level"]:
        shared = {key: value for key, value in steps.get("network", {}).items() if key in _KEYS}
        if more := own["level"].get("more_exclusions"):
            shared["more_exclusions"] = [*shared.get("more_exclusions", ()), *more]
        own["level"] |= shared
    return {step: _with_lists(options, given, folder, out) for step, options in own.items()}


def _with_lists(step: Mapping[str, Any], given: Any, folder: Path, out: Path) -> dict[str, Any]:
    """A list that the survey file names is the only one. One `given` for this run replaces those in results."""
    if "exclusions" in step:
        return dict(step)
    used: list[Any] = _lists(folder, out, EXCLUSIONS_FILE)
    if given is not None:
        given = settled(given) if isinstance(given, Path) else given
        used = [given, *(file for file in used if file.parent == folder and str(file) != str(given))]
    more = [*used[1:], *step.get("more_exclusions", ())]
    return {**step, "exclusions": used[0], "more_exclusions": more} if used else dict(step)


def check_exclusions(steps: Mapping[str, Mapping[str, Any]], given: Any, folder: Path, out: Path) -> Iterator[Finding]:
    lists = _lists(folder, out, EXCLUSIONS_FILE)
    offered = [*lists, *([settled(given)] if isinstance(given, Path) else ())]
    taken = [file for step in _TAKERS for file in files_of(step, {key: steps.get(step, {}).get(key) for key in _KEYS})]
    has_taker = bool(_TAKERS.keys() & steps.keys())
    if has_taker:
        yield from _check_places(steps, lists, offered, folder, out)
    for file in dict.fromkeys(taken if has_taker else offered):
        yield from _check_rows(file, steps, _shown(file, folder))


def _check_rows(file: Path, steps: Mapping[str, Mapping[str, Any]], shown: str) -> Iterator[Finding]:
    """Each step passes over the other's rows. A meter's test may take gravity's rows too."""
    readers = {"level" if step == "level" else "network" for step in steps if file in files_of(step, steps[step])}
    for step in sorted(_steps_meant(file) - readers) if len(readers) < len(_TAKERS) else ():
        what = _TAKERS[step][0]
        message = Text(
            f"{shown} switches off {what}, but no [{step}] step takes it, so those rows do nothing.",
            f"{shown} 中有停用{what.zh}的记录，但没有 [{step}] 步骤采用该文件，这些记录不起作用。",
        )
        yield judged("exclusions_unread", "noted", shown, message)


def _steps_meant(file: Path) -> set[str]:
    """From its text alone, since the table reader is too slow to load for a status. A workbook shows nothing."""
    try:
        lines = read_text(file).lower().split("\n")
    except InputError:  # the step that takes it says why
        return set()
    steps = {word: step for step, (_, words) in _TAKERS.items() for word in words.split()}
    rows = ([cell.strip(' "') for cell in re.split("[,;\t]", line)] for line in lines[1:])
    return {step for row in rows for step in [steps[cell] for cell in row if cell in steps][:1]}


def _shown(file: Path, folder: Path) -> str:
    return str(file) if file.is_relative_to(folder) else f"{file.parent.name}/{file.name}"


def _check_places(
    steps: Mapping[str, Mapping[str, Any]], lists: list[Path], offered: list[Path], folder: Path, out: Path
) -> Iterator[Finding]:
    named = {file for step in steps for file in files_of(step, steps[step])}
    for file in dict.fromkeys([*offered, *_lists(folder, out, _ALIKE)]):
        shown = _shown(file, folder)
        if file not in named and file in offered:
            message = Text(
                f"{shown} is not used, since other exclusions are named. Join the two lists.",
                f"已另行指定停用记录，故未采用 {shown}。请将二者合并。",
            )
        elif file not in named:
            message = Text(
                f"{shown} is not used. Put its rows into {EXCLUSIONS_FILE} beside the survey file.",
                f"未采用 {shown}。请将其内容放入测量项目文件旁的 {EXCLUSIONS_FILE}。",
            )
        elif file in lists and file.parent != folder:
            message = Text(
                f"{shown} is used, but would be lost with the results. Move its rows into {EXCLUSIONS_FILE} beside the "
                "survey file.",
                f"已采用 {shown}，但删除成果时会一并丢失。请将其内容移入测量项目文件旁的 {EXCLUSIONS_FILE}。",
            )
        else:
            continue
        yield judged("exclusions_elsewhere", "noted", shown, message)


def _lists(folder: Path, out: Path, pattern: str) -> list[Path]:
    """The usual results' list counts wherever a run writes, or a blunder would come back in another folder."""
    places = dict.fromkeys((folder, out, (folder / RESULTS).resolve()))
    files = (file for place in places if is_within_reach(place) for file in visible_files(place / pattern))
    return [file for file in files if is_within_reach(file) and file.is_file()]
