"""Dates that do not begin with the year, rewritten so that they do wherever they cannot be misread."""

from __future__ import annotations

import re

_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {word: n for n, name in enumerate(_MONTHS.split(), 1) for word in (name, name[:3])} | {"sept": 9}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+)?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4})"
_MONTH, _GAP = rf"(?P<month>{'|'.join(MONTH_NUMBERS)})", r"[-/.,\s]"
_END = r"(?:$|,?\s+(?:at\s+)?|[T,])"
_SPELT = [
    re.compile(_WEEKDAY + form + _END, re.IGNORECASE | re.ASCII)
    for form in (
        f"{_DAY}{_GAP}*{_MONTH}{_GAP}*{_YEAR}",
        f"{_MONTH}{_GAP}*{_DAY}{_GAP}+{_YEAR}",
        f"{_YEAR}{_GAP}*{_MONTH}{_GAP}*{_DAY}",
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")


def year_first(text: str) -> str:
    """For a date whose month is named. A year of two digits could be the day, so it is left as it is."""
    for form in _SPELT:
        if found := form.match(text):
            day = f"{found['year']}-{MONTH_NUMBERS[found['month'].lower()]}-{found['day']}"
            return f"{day} {text[found.end() :]}".strip()
    return text


def all_year_first(texts: list[str]) -> list[str]:
    """A column's dates. Numbers beyond 12 may prove which of day and month comes first.

    Not in a column of mixed forms: a spreadsheet converts just those dates that it can misread.
    """
    found = [_YEAR_LAST.match(text) for text in texts if text]
    dates = [date for date in found if date]
    day_places = [place for place in (1, 2) if any(int(date[place]) > 12 for date in dates)]
    if len(dates) == len(found) and len(day_places) == 1:
        return [_YEAR_LAST.sub(r"\3-\2-\1" if day_places == [1] else r"\3-\1-\2", text, count=1) for text in texts]
    return [text if text[4:5] == "-" and text[5:6].isdigit() else year_first(text) for text in texts]
