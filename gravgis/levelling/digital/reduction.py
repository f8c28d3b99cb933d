"""A digital level's lines, cut into runs at their marks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from math import nan
from pathlib import PurePath
from typing import Any

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.books import Book
from gravgis.levelling.digital.points import Naming, counted_points, stray_numbers
from gravgis.levelling.digital.records import Log
from gravgis.levelling.digital.steps import Course, Step, follow_line
from gravgis.levelling.runs import Run
from gravgis.standards.levelling import setup_limits


@dataclass(frozen=True, eq=False)
class Logbook(Book):
    """One file's set-ups and runs.

    `mismatches` are by a run's place. `passed_over` are turning points with the id of a mark, `strays` those that break
    the level's count, and `counted_ends` are lines' ends with the number of a turning point. `unused_sight_rows` are
    intermediate sights that give no mark a height, and `copied_rows` start lines that are given elsewhere too.
    """

    log: Log
    courses: list[Course]
    mismatches: dict[int, list[Step]]
    passed_over: list[str]
    strays: list[str]
    counted_ends: list[str]
    unused_sight_rows: list[int]
    copied_rows: list[int]

    def mismatch_limit_mm(self, is_precise: bool, has_micrometer: bool) -> float:
        return setup_limits(self.log.order, is_precise, has_micrometer).face_differences_mm

    def spoilt_runs(self, is_precise: bool, has_micrometer: bool) -> set[int]:
        limit_mm = self.mismatch_limit_mm(is_precise, has_micrometer)
        return {place for place, steps in self.mismatches.items() if any(step.is_spoilt(limit_mm) for step in steps)}


def follow_log(log: Log) -> list[Course]:
    return [follow_line(line, log.file) for line in log.lines if line.setups]


def without_copies(courses: Sequence[Course]) -> list[Course]:
    """Of a line that was exported again, the first that is whole: an earlier export may end within it."""
    kept: dict[tuple[Any, ...], list[Course]] = {}
    for course in sorted(courses, key=lambda own: (-len(own.steps), -len(own.branches))):
        alike = kept.setdefault(_observed(course.steps[:1]), [])
        own = _observed(course.steps)
        if not own or all(_observed(other.steps[: len(own)]) != own for other in alike):
            alike.append(course)
    whole = {course for alike in kept.values() for course in alike}
    return [course for course in courses if course in whole]


def _observed(steps: Sequence[Step]) -> tuple[Any, ...]:
    return tuple((step.start, step.end, step.readings) for step in steps)


def reduce_log(log: Log, given: list[Course], kept: list[Course], naming: Naming, listed: frozenset[str]) -> Logbook:
    """`kept` are the lines of all files that are no copies.

    `naming` lists the ends of all those as marks; `listed` are the marks in the user's tables.
    """
    courses = [course for course in given if course in kept]
    # The level's count runs on from line to line, past their ends.
    is_counted = iter(counted_points([name for course in courses for name in course.points[1:-1]]))
    pieces: list[tuple[Run, list[Step]]] = []
    branches: list[tuple[Run, list[Step]]] = []
    passed_over, counted_ends, unused_rows = [], [], []
    strays: set[str] = set()
    last_line: list[str] = []
    for course in courses:
        points = course.points
        are_counted = list(islice(is_counted, len(points[1:-1])))
        inner = [place for place, own in enumerate(are_counted, 1) if naming.is_mark(points[place], own)]
        cuts = sorted({0, *inner, len(points) - 1})
        passed_over += [name for name in {*points} - {points[cut] for cut in cuts} if name in listed]
        strays |= {*stray_numbers(points, are_counted, last_line)} - {points[cut] for cut in cuts} - listed
        last_line = points
        in_line = counted_points(points)
        counted_ends += [points[end] for end in (0, -1) if in_line[end] and points[end] not in listed]
        for first, last in pairwise(cuts):
            pieces += _runs_between(course.steps[first:last], log)
        for after, step in course.branches:
            steps = [*course.steps[max(cut for cut in cuts if cut <= after) : after], step]
            # The level numbers these sights too, so a number is a mark only if a table lists it.
            if naming.is_mark(step.end, step.end not in listed) and step.end != steps[0].start:
                branches.append((_run(steps, log), [step]))
            else:
                unused_rows.append(step.setup.row)
    pieces, branches = ([(_spelled(run, naming), steps) for run, steps in own] for own in (pieces, branches))
    off = ([step for step in steps if step.is_gap or step.mismatch_m] for _, steps in pieces + branches)
    return Logbook(
        pd.DataFrame(row for number, piece in enumerate(pieces) for row in _setup_rows(number, *piece)),
        [run for run, _ in pieces + branches],
        log,
        courses,
        {place: steps for place, steps in enumerate(off) if steps},
        sorted(name for name in {*passed_over} if not naming.is_settled(name)),
        sorted(name for name in strays if not naming.is_settled(name)),
        sorted(name for name in {*counted_ends} if not naming.is_settled(name)),
        unused_rows,
        [course.steps[0].setup.row for course in given if course not in courses],
    )


def _spelled(run: Run, naming: Naming) -> Run:
    return run._replace(from_station=naming.spelled(run.from_station), to_station=naming.spelled(run.to_station))


def _runs_between(steps: list[Step], log: Log) -> Iterator[tuple[Run, list[Step]]]:
    """A way that returns to its mark is a loop of two sections, through the turning point halfway."""
    if steps[0].start != steps[-1].end:
        yield _run(steps, log), steps
    elif len(steps) > 1:
        half = len(steps) // 2
        name = f"{steps[half].start}@{PurePath(log.file).stem}:{steps[half].setup.row}"
        count = _counted(steps)
        yield _run(steps[:half], log)._replace(to_station=name, section="out", uncut_setups=count), steps[:half]
        yield _run(steps[half:], log)._replace(from_station=name, section="home", uncut_setups=count), steps[half:]
    else:
        cause = Text("its back and fore staffs stand on the same mark.", "该测站的后视点与前视点相同。")
        raise InputError(cause, file=log.file, row=steps[0].setup.row)


def _run(steps: Sequence[Step], log: Log) -> Run:
    row, length_km = steps[0].setup.row, sum(step.length_m for step in steps) / 1000
    if not length_km:
        cause = Text("the run that starts here has no distances.", "自此开始的测段没有视距。")
        raise InputError(cause, file=log.file, row=row)
    return Run(
        steps[0].start,
        steps[-1].end,
        sum(step.rise_m for step in steps),
        length_km,
        log.order,
        log.file,
        row,
        setups=len(steps),
        is_logged=True,
        doubt_m=sum(abs(step.mismatch_m) for step in steps),
        readings=tuple(value for step in steps for value in step.readings),
        uncut_setups=_counted(steps),
    )


def _counted(steps: Sequence[Step]) -> float:
    """A gap may hide any number of set-ups."""
    return nan if any(step.is_gap for step in steps) else len(steps)


def _setup_rows(number: int, run: Run, steps: list[Step]) -> Iterator[dict[str, Any]]:
    """With the columns of a field book. Two readings of one scale stand for the two faces (6.3.3)."""
    running_m = 0.0
    for count, step in enumerate((step for step in steps if not step.is_gap), 1):
        back, fore = step.setup.back, step.setup.fore
        running_m += back.sight_m - fore.sight_m
        yield {
            "from_station": run.from_station,
            "to_station": run.to_station,
            "order": run.order,
            "file": run.file,
            "row": step.setup.row,
            "run": number,
            "setup": count,
            "back_point": step.start,
            "fore_point": step.end,
            "back_reading_mm": 1000 * back.reading_m,
            "fore_reading_mm": 1000 * fore.reading_m,
            "back_sight_m": back.sight_m,
            "fore_sight_m": fore.sight_m,
            "sight_difference_m": back.sight_m - fore.sight_m,
            "running_difference_m": running_m,
            "back_faces_mm": 1000 * back.spread_m,
            "fore_faces_mm": 1000 * fore.spread_m,
            "face_differences_mm": 1000 * (back.spread_m - fore.spread_m),
            "difference_mm": 1000 * step.rise_m,
        }
