"""Which of a level's points are marks. It counts its turning points itself, so the same numbers come in many lines."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from gravgis.core.errors import InputError
from gravgis.core.text import Text

_NUMBERED = re.compile(r"(|TP|ZD|Z|转|转点)[-_.]?([0-9]{1,16})|TP|ZD|转点", re.IGNORECASE)


@dataclass(frozen=True)
class Naming:
    """`listed` are the ids that are marks elsewhere. The other two are the user's own words, with * for anything."""

    listed: frozenset[str] = frozenset()
    marks: tuple[str, ...] = ()
    turning_points: tuple[str, ...] = ()

    @classmethod
    def of(cls, listed: Collection[str], marks: str | None, turning_points: str | None) -> Naming:
        words = (tuple(re.findall(r"[^,，、;；\s]+", text or "")) for text in (marks, turning_points))
        return cls(frozenset(listed), *words)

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


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)
