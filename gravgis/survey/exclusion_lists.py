"""Which lists of exclusions a survey's network takes, and which it leaves unused."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gravgis.core.confinement import is_within_reach
from gravgis.core.findings import Finding
from gravgis.core.paths import settled, visible_files
from gravgis.core.text import Text
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.standards.verdicts import judged
from gravgis.survey.file import RESULTS, files_of

_ALIKE = "exclusion*"  # Excel offers to save exclusions.xlsx, and Windows hides the ending of exclusions.csv.txt


def with_exclusions(network: Mapping[str, Any], given: Any, folder: Path, out: Path) -> dict[str, Any]:
    """A list that the survey file names is the only one. One `given` for this run replaces those in results."""
    if "exclusions" in network:
        return dict(network)
    used: list[Any] = _lists(folder, out, EXCLUSIONS_FILE)
    if given is not None:
        given = settled(given) if isinstance(given, Path) else given
        used = [given, *(file for file in used if file.parent == folder and str(file) != str(given))]
    more = [*used[1:], *network.get("more_exclusions", ())]
    return {**network, "exclusions": used[0], "more_exclusions": more} if used else dict(network)


def check_exclusions(steps: Mapping[str, Mapping[str, Any]], given: Any, folder: Path, out: Path) -> Iterator[Finding]:
    named, lists = (
        {file for step in steps for file in files_of(step, steps[step])},
        _lists(folder, out, EXCLUSIONS_FILE),
    )
    offered = [*lists, *([settled(given)] if isinstance(given, Path) else ())]
    for file in dict.fromkeys([*offered, *_lists(folder, out, _ALIKE)]):
        shown = str(file) if file.is_relative_to(folder) else f"{file.parent.name}/{file.name}"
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
