"""A line followed from point to point, with each set-up's readings held against the level's own heights."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.digital.records import Line, Setup, SideSight
from gravgis.standards.levelling import EARTH_RADIUS_M

_ROUNDING_UNITS = 2.01  # half a last digit in each of two readings and two heights


class Step(NamedTuple):
    """A set-up, or a gap in the readings that the level's heights bridge.

    `mismatch_m` is by how much those heights differ from the readings, beyond rounding; in a gap, the whole rise.
    """

    start: str
    end: str
    rise_m: float
    length_m: float
    mismatch_m: float
    setup: Setup
    is_gap: bool = False

    @property
    def readings(self) -> tuple[float, ...]:
        """What tells this observation from any other."""
        staffs = self.setup.back, self.setup.fore
        values = (self.rise_m, *(value for staff in staffs for value in (*staff.readings_m, staff.sight_m)))
        return tuple(0.0 if isnan(value) else value for value in values)

    def is_spoilt(self, limit_mm: float) -> bool:
        """Its two accounts must agree as well as its two readings."""
        return self.is_gap or 1000 * abs(self.mismatch_m) > limit_mm


class Branch(NamedTuple):
    """An intermediate sight, from the point that is reached `after` so many steps."""

    after: int
    step: Step


class _Place(NamedTuple):
    """A point as the level reckons it."""

    name: str
    height_m: float
    along_m: float


@dataclass(eq=False)
class Course:
    """The rows are of set-ups that were taken again, that were not finished, and whose back point is renamed."""

    start: str
    steps: list[Step] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    replaced_rows: list[int] = field(default_factory=list)
    unfinished_rows: list[int] = field(default_factory=list)
    renamed_rows: list[int] = field(default_factory=list)

    @property
    def points(self) -> list[str]:
        return [self.start, *(step.end for step in self.steps)]


def follow_line(line: Line, file: str) -> Course:
    course = Course(line.start or line.setups[0].back.point)
    places = [_Place(course.start, line.height_m, 0.0)]  # one more than the steps
    for setup in line.setups:
        if setup.back.point not in ("", places[-1].name):
            _rejoin(course, places, setup, file)
        here = places[-1]
        course.branches += [_branch(len(course.steps), here, setup, sight) for sight in setup.side_sights]
        if not isnan(setup.rise_m):
            length_m = float(np.nansum([setup.back.sight_m, setup.fore.sight_m]))
            step = Step(here.name, setup.fore.point, setup.rise_m, length_m, _mismatch_m(here, setup), setup)
        elif not isnan(setup.height_m):
            step = _gap(here, _Place(setup.fore.point, setup.height_m, setup.along_m), setup, file)
        else:
            course.unfinished_rows += [setup.row] * (not setup.side_sights)
            continue
        course.steps.append(step)
        height_m = here.height_m + step.rise_m if isnan(setup.height_m) else setup.height_m
        places.append(
            _Place(step.end, height_m, here.along_m + step.length_m if isnan(setup.along_m) else setup.along_m)
        )
    return course


def _rejoin(course: Course, places: list[_Place], setup: Setup, file: str) -> None:
    """The set-up does not start where the last one ended: it goes back, or records are lost, or a name was changed."""
    earlier = next((n for n in reversed(range(len(places))) if places[n].name == setup.back.point), None)
    repeats_last = earlier == len(places) - 2 and (setup.fore.point == places[-1].name or isnan(setup.height_m))
    if earlier is not None and (repeats_last or _fits(places[earlier], setup)):
        course.replaced_rows += [step.setup.row for step in course.steps[earlier:]]
        course.branches = [branch for branch in course.branches if branch.after <= earlier]
        del course.steps[earlier:], places[earlier + 1 :]
    elif _fits(places[-1], setup):
        course.renamed_rows.append(setup.row)
    else:
        along_m = setup.along_m - setup.back.sight_m - setup.fore.sight_m
        there = _Place(setup.back.point, setup.height_m - setup.rise_m, along_m)
        course.steps.append(_gap(places[-1], there, setup, file))
        places.append(there)


def _gap(here: _Place, there: _Place, setup: Setup, file: str) -> Step:
    if isnan(rise_m := there.height_m - here.height_m):
        cause = Text(
            f"the readings between {here.name} and {there.name} are missing. Export the line again, whole.",
            f"缺少 {here.name} 与 {there.name} 之间的读数。请重新导出完整的线路。",
        )
        raise InputError(cause, file=file, row=setup.row)
    return Step(here.name, there.name, rise_m, float(np.fmax(there.along_m - here.along_m, 0)), rise_m, setup, True)


def _branch(after: int, here: _Place, setup: Setup, sight: SideSight) -> Branch:
    own = Setup(sight.row, setup.back, sight.staff, sight.height_m, nan, setup.unit_m)
    length_m = float(np.nansum([setup.back.sight_m, sight.staff.sight_m]))
    # The level may have used either reading of the back staff.
    mismatch_m = _mismatch_m(here, own, np.nan_to_num(abs(setup.back.spread_m)) / 2)
    return Branch(after, Step(here.name, sight.staff.point, own.rise_m, length_m, mismatch_m, own))


def _fits(place: _Place, setup: Setup) -> bool:
    return not isnan(setup.height_m - place.height_m - setup.rise_m) and not _mismatch_m(place, setup)


def _mismatch_m(place: _Place, setup: Setup, slack_m: float = 0.0) -> float:
    """The level may be set to correct its heights for the Earth's curvature."""
    curvature_m = np.nan_to_num(abs(setup.back.sight_m**2 - setup.fore.sight_m**2)) / (2 * EARTH_RADIUS_M)
    mismatch_m = setup.height_m - place.height_m - setup.rise_m
    return mismatch_m if abs(mismatch_m) > _ROUNDING_UNITS * setup.unit_m + curvature_m + slack_m else 0.0
