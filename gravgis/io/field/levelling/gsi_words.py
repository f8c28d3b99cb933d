"""Leica's GSI-8 and GSI-16: a row is a block of words, each with an index, flags, a sign and 8 or 16 characters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.text import Text

_HEAD = r"[0-9]{2}[0-9.]{4}[+-]"
_BLOCK, _GAP = re.compile(rf"\*?{_HEAD}\S"), re.compile(rf"\s+(?={_HEAD})")
_NUMBER = re.compile(r"[+-]([0-9]{8}|[0-9]{16})")
_FOOT_M = 0.3048
_UNITS_M = {"0": 1e-3, "1": 1e-3 * _FOOT_M, "6": 1e-4, "7": 1e-4 * _FOOT_M, "8": 1e-5}
_NUMBERED = ("11", "41")  # their flags are the block's number
_PADDING = " \t\x1a\ufeff"  # the last two come of joining files


@dataclass(frozen=True)
class Block:
    """`words` are whole, by their index."""

    file: Path
    row: int
    words: dict[str, str]

    @property
    def number(self) -> int | None:
        digits = next((self.words[index][2:6] for index in _NUMBERED if index in self.words), "")
        return int(digits) if digits.isdigit() else None

    def text(self, index: str) -> str:
        """Without the zeros that fill the word."""
        if index not in self.words:
            raise self.error(Text(f"word {index} is missing.", f"缺少字 {index}。"))
        return self.words[index][7:].lstrip("0 ") or "0"

    def unit_m(self, index: str) -> float:
        if (digit := self.words[index][5]) not in _UNITS_M:
            raise self.error(
                Text(
                    f"the unit '{digit}' of word {index} is no length.", f"字 {index} 的单位代码“{digit}”不是长度单位。"
                )
            )
        return _UNITS_M[digit]

    def metres(self, index: str, most_m: float) -> float:
        """NaN without that word."""
        if (word := self.words.get(index)) is None:
            return nan
        if not _NUMBER.fullmatch(word[6:]):
            raise self.error(Text(f"the word '{word[:40]}' is cut or damaged.", f"字“{word[:40]}”不完整或已损坏。"))
        if abs(value_m := int(word[6:]) * self.unit_m(index)) > most_m:
            raise self.error(
                Text(f"{value_m:g} m is impossible for word {index}.", f"字 {index} 的值 {value_m:g} m 不可能出现。")
            )
        return value_m

    def error(self, cause: Text) -> InputError:
        return InputError(cause, file=self.file, row=self.row)


def is_gsi(rows: list[str]) -> bool:
    head = [row for row in (row.strip(_PADDING) for row in rows[:50]) if row]
    return 2 * sum(bool(_BLOCK.match(row)) for row in head) > len(head)


def read_blocks(path: Path, rows: list[str]) -> Iterator[Block]:
    for number, padded in enumerate(rows, 1):
        if not (row := padded.strip(_PADDING)) or row.startswith("#"):
            continue
        words = _GAP.split(row.removeprefix("*"))
        block = Block(path, number, {_index(word): word for word in words})
        if not _BLOCK.match(row) or len(block.words) < len(words):
            raise block.error(Text(f"'{row[:40]}' is not one block of GSI.", f"“{row[:40]}”不是一条 GSI 记录。"))
        yield block


def _index(word: str) -> str:
    """A level's own words have three digits."""
    return word[:2] if word[:2] in _NUMBERED else word[:3].rstrip(".")
