"""Numbers, angles and ids as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ","]

_GROUP_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))|(?<=[.,]\d{3}) (?=\d)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_ANGLE = re.compile(
    r"""(?P<sign>[+-]?)(?P<degrees>[\d.,]+)\s*(?:[°º˚度d:\s]\s*
    (?:(?P<minutes>[\d.,]+)\s*(?:['′’分m:\s]\s*(?:(?P<seconds>[\d.,]+)\s*(?:′′|''|["”秒])?)?)?)?)?""",
    re.VERBOSE,
)
_MISSING = {"", "-", "--", "—", "/", "na", "n/a", "#n/a", "nan", "null", "none"}


def tidy(text: str) -> str:
    """Full-width and typographic characters made plain, and the ends trimmed."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
        text = text.translate({0x2212: "-", 0x2013: "-", 0x3002: ".", 0x200B: None, 0xFEFF: None})
    return text.strip()


def as_typed(cell: object) -> str:
    """Without the guards that keep a spreadsheet from reading text as a formula ('=1+1) or a number (="007")."""
    text = str(cell)
    return re.sub(r"""^'(?='*[=+\-@])|^="(.*)"$""", r"\1", text) if text.startswith(("'", "=")) else text


def has_minutes(text: str) -> bool:
    return bool(re.search(r"\d\s*[°度d:\s]\s*\d", text))


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def plain_id(text: str) -> str:
    """An id with its leading zeros, less the decimals that meters and spreadsheets add to whole numbers."""
    return re.sub(r"^(-?\d+)\.0+$|^(-?\d+\.\d*[1-9])0{3,}$", r"\1\2", tidy(text))


def decimal_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks that some text can only be using as its decimal mark. 1,234 proves nothing."""
    marks: set[DecimalMark] = set()
    for text in texts:
        mark: DecimalMark = "." if text.rfind(".") > text.rfind(",") else ","
        if text.count(mark) == 1 and not _GROUPED[mark].fullmatch(text) and re.search(rf"\{mark}\d", text):
            marks.add(mark)
    return marks


def parse_number(text: str, mark: DecimalMark) -> float | None:
    """The value of a tidied text, or None. Digits may be grouped in threes."""
    text = _GROUP_SPACE.sub("", text)
    group = "," if mark == "." else "."
    whole, found, decimals = text.partition(mark)
    if group in whole:
        if not _GROUPED[group].fullmatch(whole):
            return None
        whole = whole.replace(group, "")
    text = f"{whole}.{decimals}" if found else whole
    if len(text) > 60 or not _NUMBER.fullmatch(text):
        return None
    return value if math.isfinite(value := float(text)) else None


def parse_angle_deg(text: str, hemispheres: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or one of two letters, such as "NS"."""
    if len(text) > 60:
        return None
    text = re.sub("^(东经|西经|北纬|南纬)", lambda word: "EWNS"["东西北南".index(word[0][0])], text)
    letter = text[:1] if text[:1].isalpha() else text[-1:] if text[-1:].isascii() else ""
    letter = letter if letter.isalpha() else ""
    if letter and letter.upper() not in hemispheres:
        return None
    found = _ANGLE.fullmatch(text.strip(letter).strip())
    if not found or (letter and found["sign"]):
        return None
    written = [part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part]
    if not all(_NUMBER.fullmatch(part) for part in written) or any("." in part for part in written[:-1]):
        return None
    parts = [float(part) for part in written]
    if any(part >= 60 for part in parts[1:]):
        return None
    angle = sum(part / 60**place for place, part in enumerate(parts))
    return -angle if found["sign"] == "-" or letter.upper() == hemispheres[1] else angle
