"""Which of a level's points are marks. It counts its turning points itself, so the same numbers come in many lines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some

_NUMBERED = re.compile(r"(|TP|ZD|Z|转|转点)[-_.]?([0-9]{1,16})|TP|ZD|转点", re.IGNORECASE)
_SKIP = 2  # a set-up that is taken again may use up a number


@dataclass(frozen=True)
class Naming:
    """`listed` are the ids that are marks elsewhere, without leading zeros as in a level's file, and `spellings` as
    the tables have them. The other two are the user's own words, with * for anything.
    """

    listed: frozenset[str] = frozenset()
    marks: tuple[str, ...] = ()
    turning_points: tuple[str, ...] = ()
    spellings: frozenset[str] = frozenset()

    @classmethod
    def of(cls, listed: Collection[str], marks: str | None, turning_points: str | None) -> Naming:
        return cls(frozenset(), _words(marks), _words(turning_points)).listing(listed)

    def listing(self, names: Iterable[str]) -> Naming:
        spellings = self.spellings.union(names)
        return replace(self, listed=self.listed.union(map(_unpadded, spellings)), spellings=spellings)

    def spelled(self, name: str) -> str:
        """A mark's id as the tables have it. A level fills ids with zeros, so it cannot keep an id's own."""
        found = [own for zeros in range(16) if (own := "0" * zeros + name) in self.spellings]
        if len(found) > 1:
            cause = Text(
                f"a level's file cannot tell these marks apart: {name_some(found)}. Rename one, or spell them alike.",
                f"数字水准仪文件无法区分以下点号：{name_some(found)}。请改名，或统一写法。",
            )
            raise InputError(cause, file="`sections`")
        return found[0] if found else name

    def is_mark(self, name: str, is_counted: bool) -> bool:
        if self.is_settled(name):
            return _matches(name, self.marks)
        return not _NUMBERED.fullmatch(name) or (name in self.listed and not is_counted)

    def is_settled(self, name: str) -> bool:
        return _matches(name, self.marks + self.turning_points)

    def refuse_unused(self, names: Collection[str]) -> None:
        for option, patterns in (("marks", self.marks), ("turning_points", self.turning_points)):
            for pattern in (own for own in patterns if not any(_matches(name, [own]) for name in names)):
                cause = Text(
                    f"no digital level's file has a point called {pattern}.",
                    f"数字水准仪文件中没有名为 {pattern} 的点。",
                )
                raise InputError(cause, file=f"`{option}`")


def counted_points(names: Sequence[str]) -> list[bool]:
    """Whether each is in the level's count: it is 1, or is one from the numbered point before it or after it."""
    numbered = [
        (place, found[1].upper(), int(found[2]))
        for place, name in enumerate(names)
        if (found := _NUMBERED.fullmatch(name)) and found[2]
    ]
    is_counted = [False] * len(names)
    for n, (place, prefix, number) in enumerate(numbered):
        beside = numbered[max(n - 1, 0) : n + 2]
        is_counted[place] = number == 1 or any(own == prefix and abs(other - number) == 1 for _, own, other in beside)
    return is_counted


def stray_numbers(points: Sequence[str], are_counted: Sequence[bool], last_line: Sequence[str] = ()) -> list[str]:
    """The plain numbers within a line that break the level's count, as a mark's id would.

    `are_counted` is of the points between its ends. The count may run on from `last_line`, or from its own start.
    """
    in_count: set[int] = set()
    previous = next((int(name) for name in reversed([*last_line[1:-1], points[0]]) if name.isdecimal()), 0)
    strays = []
    for name, is_counted in zip(points[1:-1], are_counted, strict=True):
        if not name.isdecimal():
            continue
        number = int(name)
        near = {*range(number - _SKIP, number + _SKIP + 1)}
        if number == 1 or previous in near or near & in_count or (is_counted and not in_count):
            in_count.add(number)
        else:
            strays.append(name)
        previous = number
    return strays


def reused_names(lines: Sequence[Sequence[str]], naming: Naming) -> list[str]:
    """Unlisted names that come again and again, one set-up from the next mark. Marks are two or more apart (6.6.6)."""
    counts = Counter(
        name
        for points in lines
        for before, name, after in zip(points, points[1:], points[2:], strict=False)
        if name not in naming.listed
        and not naming.is_settled(name)
        and all(naming.is_mark(own, False) for own in (before, name, after))
    )
    return [name for name, count in counts.items() if count > 1]


def _words(text: str | None) -> tuple[str, ...]:
    """Without its zeros, a pattern such as 01* would match far more."""
    return tuple(word if "*" in word else _unpadded(word) for word in re.findall(r"[^,，、;；\s]+", text or ""))


def _unpadded(name: str) -> str:
    return name.lstrip("0") or "0"


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)
