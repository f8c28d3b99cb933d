"""How a message refers to an option: as a Python caller gives it, in backticks.

"Give `dem`" refers to an option, and "use `tide=False`" to one with a value. Each front end words them its own way.
"""

from __future__ import annotations

import re
from ast import literal_eval
from collections.abc import Callable
from typing import NamedTuple

from gravgis.core.text import Language, Text, say

_REFERENCE = re.compile(r"""`([a-z][a-z_]*)(?:=(True|False|\d{1,9}|'(?:[^`'\\]|\\.)*'|"(?:[^`"\\]|\\.)*"))?`""")
_SPACED_REFERENCE = re.compile(f" ?{_REFERENCE.pattern} ?")


class Reference(NamedTuple):
    name: str
    value: bool | int | str | None


def setting(name: str, value: str) -> str:
    """A reference whose value comes from the user's files, and so may hold anything."""
    return "`{}={}`".format(name, repr(value).replace("`", r"\x60"))


def reworded(message: Text, word: Callable[[Reference], str | None]) -> Text:
    """What `word` has no words for stays as it is: it is some file's own text."""

    def replace(match: re.Match[str], language: Language) -> str:
        words = (reference := _parsed(match)) and word(reference)
        if not words:
            return match[0]
        said = say(words, language)
        if language == "zh" and said.startswith("“"):  # Chinese has spaces only around Latin letters
            return said
        return match[0].replace(match[0].strip(), said)

    return Text(
        _SPACED_REFERENCE.sub(lambda match: replace(match, "en"), message.en),
        _SPACED_REFERENCE.sub(lambda match: replace(match, "zh"), message.zh),
    )


def _parsed(match: re.Match[str]) -> Reference | None:
    try:
        return Reference(match[1], literal_eval(match[2]) if match[2] else None)
    except (ValueError, SyntaxError):
        return None
