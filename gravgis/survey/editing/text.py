"""TOML text with one value changed. tomlkit makes the change; what it does to comments nearby is put right here."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable


def with_value(text: str, parts: Sequence[str], value: object) -> str:
    """`text` has plain line feeds. None removes."""
    document = tomlkit.parse(text if text.endswith("\n") or not text else f"{text}\n")
    before, key = document.as_string(), parts[-1]
    table: Any = document
    for depth, name in enumerate(parts[:-1]):
        if name not in table:
            if value is None:
                return text
            is_inline = isinstance(table, InlineTable)
            table[name] = tomlkit.inline_table() if is_inline else tomlkit.table(depth < len(parts) - 2)
        if not isinstance(table := table[name], dict):
            raise TOMLKitError(f"{name} = …")
    if value is None:
        if key not in table:
            return text
        del table[key]
        return _first_that_agrees(_with_comments_kept(before, after := document.as_string()), after)
    if len(parts) == 1 and value == {}:
        return text if key in table else f"{before}\n[{key}]\n"
    is_new, table[key] = key not in table, _item(value)
    after = document.as_string()
    return _first_that_agrees(_beside_its_fellows(before, after, key) if is_new else after, after)


def with_line_ends_of(original: str, edited: str) -> str:
    """Unchanged lines keep their own, and new ones get the usual one."""
    old, new = original.split("\n"), edited.split("\n")
    start, kept = _common_ends([line.removesuffix("\r") for line in old], new)
    end = "\r" * (2 * original.count("\r\n") > original.count("\n"))
    start = min(start, len(old) - 1)  # the last line had no end
    lines = [*old[:start], *(line + end for line in new[start : len(new) - kept]), *old[len(old) - kept :]]
    return "\n".join(lines).removesuffix("\r")


def _item(value: object) -> Any:
    if not isinstance(value, dict):
        return tomlkit.item(value)
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _common_ends(old: list[str], new: list[str]) -> tuple[int, int]:
    """How many lines are the same at the start, and then at the end."""

    def alike(first: list[str], second: list[str]) -> int:
        return len(list(takewhile(bool, map(str.__eq__, first, second))))

    start = alike(old, new)
    return start, alike(old[start:][::-1], new[start:][::-1])


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _with_comments_kept(before: str, after: str) -> str:
    """To tomlkit, the comments above a section belong to the one before, and go with it."""
    old, new = before.split("\n"), after.split("\n")
    start, kept = _common_ends(old, new)
    gone, left = old[start : len(old) - kept], new[start : len(new) - kept]
    return "\n".join([*new[:start], *(line for line in gone if _is_comment(line) and line not in left), *new[start:]])


def _beside_its_fellows(before: str, after: str, key: str) -> str:
    """tomlkit puts a new key under the next section's comments. It goes under its example, or the last key."""
    old, new = before.split("\n"), after.split("\n")
    start, kept = _common_ends(old, new)
    added = [line for line in new[start : len(new) - kept] if line.strip()]
    if len(added) != 1 or any(map(str.strip, old[start : len(old) - kept])):  # a new section, or an inline one
        return after
    first = next((row + 1 for row in reversed(range(start)) if old[row].lstrip().startswith("[")), 0)
    examples = (row for row in range(first, start) if re.match(rf"\s*#\s*{re.escape(key)}\s*=", old[row]))
    settings = (row for row in reversed(range(start)) if old[row].strip() and not _is_comment(old[row]))
    opening = next((row for row in range(start) if not old[row].strip()), -1)
    place = next(examples, next(settings, opening)) + 1
    return "\n".join([*old[:place], *added, *old[place:]])


def _first_that_agrees(tidied: str, plain: str) -> str:
    """Lines within a long string may look like comments or sections, so the tidying must prove itself."""
    meant = tomllib.loads(plain)
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(tidied) == meant:
            return tidied
    return plain
