"""Words for users, in English and Simplified Chinese."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

Language = Literal["en", "zh"]


class Text(str):
    """An English string that carries its Chinese twin.

    Both are written side by side where they arise, so that neither can be forgotten, and only a
    front end has to know which one its user reads.
    """

    zh: str

    def __new__(cls, en: str, zh: str) -> Text:
        text = super().__new__(cls, en)
        text.zh = zh
        return text

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.en, self.zh

    @property
    def en(self) -> str:
        return str.__str__(self)


YES, NO = Text("yes", "是"), Text("no", "否")


def say(text: str, language: Language) -> str:
    """The text in one language; a plain string is the same in both."""
    if isinstance(text, Text):
        return text.zh if language == "zh" else text.en
    return text


def joined(*parts: str, en: str = " ", zh: str = "") -> Text:
    """Texts one after another, with each language's own separator. Empty ones are left out."""
    kept = [part for part in parts if part]
    return Text(en.join(say(part, "en") for part in kept), zh.join(say(part, "zh") for part in kept))


def name_some(names: Iterable[object], most: int = 8) -> str:
    """The first few distinct names, and how many more there are."""
    distinct = list(dict.fromkeys(str(name) for name in names))
    shown = ", ".join(distinct[:most])
    return shown if len(distinct) <= most else f"{shown} … (+{len(distinct) - most})"


def counted(count: int, noun: str) -> str:
    """An English count with its noun: 1 cell, 2 cells."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


class Names(str):
    """A list of names as text, which keeps `each` of them where the text is cut."""

    each: tuple[str, ...] = ()


def name_all(names: Iterable[object]) -> str:
    """For a finding's subject, which is a work list and not a sentence: cut only when it is very long."""
    each = tuple(dict.fromkeys(str(name) for name in names))
    listed = Names(name_some(each, 500))
    listed.each = each
    return listed


def names_in(subject: str) -> tuple[str, ...]:
    """What `name_all` was given. Any other subject is one name."""
    return subject.each if isinstance(subject, Names) else (subject,)
