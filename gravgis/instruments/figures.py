"""Limits as messages write them."""

from __future__ import annotations

from gravgis.core.text import Text

_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def in_words(count: int) -> str:
    return _WORDS[count] if count < len(_WORDS) else str(count)


def with_exponent(value: float) -> Text:
    """5e-5, and 5×10⁻⁵."""
    digits, exponent = f"{value:e}".split("e")
    digits, exponent = f"{float(digits):g}", str(int(exponent))
    return Text(f"{digits}e{exponent}", f"{digits}×10{exponent.translate(_RAISED)}")
