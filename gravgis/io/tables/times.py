"""Dates, times and zones. Everything leaves here as UTC, and no zone is ever guessed."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables import columns as c
from gravgis.io.tables.date_forms import MONTH_NUMBERS, all_year_first, year_first
from gravgis.io.tables.table import Table
from gravgis.io.tables.values import tidy
from gravgis.io.tables.zones import parse_zone as parse_zone
from gravgis.io.tables.zones import zone_named

TIME_COLUMNS = (c.TIME_UTC, c.TIME, c.DATE, c.YEAR, c.MONTH, c.DAY, c.HOUR, c.MINUTE, c.SECOND)

_CENTURY_PIVOT = "60"
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
_MOMENT = re.compile(
    r"""(?:(\d{4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,2})(?:\s*日\s*|[T,\s]+)|(\d{4})(\d\d)(\d\d)[T\s]*)
    (?:(\d{1,2})\s*[:时点]\s*(\d\d?)(?:\s*[:分]\s*(\d\d?(?:[.,]\d+)?))?\s*[分秒]?|(\d\d)(\d\d)(\d\d)?)
    \s*(?:(?P<half>[AP])\.?M\.?(?![A-Z]))?\s*(?P<zone>(?:[-+(]|[^\W\d]).*)?""",
    re.VERBOSE | re.IGNORECASE,
)


class Times(NamedTuple):
    """A table's times, the offset of the clock that each was written by, and whether the table itself says so."""

    utc: pd.DatetimeIndex
    offset_h: Floats
    is_stated: Flags


def _half_last(found: re.Match[str]) -> str:
    return f" {found[2]} {'AM' if found[1] == '上' else 'PM'} "


def parse_moment(text: str) -> datetime:
    """A date, year first or with its month named, with a time of day and perhaps a zone."""
    plain = re.sub(r"([上下])午\s*([\d:.时点分秒 ]*)", _half_last, tidy(text[:80]))
    found = _MOMENT.fullmatch(plain) or _MOMENT.fullmatch(year_first(plain))
    if not found:
        raise InputError(
            Text(
                f"'{text[:40]}' is not a date and time. Write the year first, as in 2016-01-12 09:02, or name "
                "the month, as in 12 Jan 2016 09:02: day and month are never guessed.",
                f"“{text[:40]}”不是日期和时间。请以年份开头，如 2016-01-12 09:02；程序不会猜测月和日。",
            )
        )
    parts = [part for part in found.groups()[:12] if part is not None]
    year, month, day, hour, minute = (int(part) for part in parts[:5])
    seconds = float(parts[5].replace(",", ".")) if len(parts) > 5 else 0.0
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"].upper() == "P" else 0)
    try:
        moment = datetime(year, month, day, hour, minute, int(seconds), min(round(seconds % 1 * 1e6), 999_999))
    except ValueError:
        moment = None
    if moment is None or not 1900 <= year <= 2100:
        raise InputError(Text(f"there is no such time as '{text}'.", f"不存在“{text}”这一时刻。"))
    return moment.replace(tzinfo=zone_named(found["zone"])) if found["zone"] else moment


def with_century(text: str) -> str:
    """For a date that begins with a year of two digits, which run from 1960 to 2059."""
    return text if re.match(r"\d{4}\D", text) else ("19" if text[:2] >= _CENTURY_PIVOT else "20") + text


def parse_date(text: str) -> date:
    """Any time of day is passed over."""
    for written in (text, f"{text} 00:00"):
        with suppress(InputError):
            return parse_moment(written).date()
    cause = Text(
        f"'{text[:40]}' is not a date. Write the year first, as in 2016-01-12.",
        f"“{text[:40]}”不是日期。请以年份开头，如 2016-01-12。",
    )
    raise InputError(cause)


def read_dates(table: Table, column: c.Column = c.DATE) -> list[date | None]:
    days = []
    for record, text in enumerate(all_year_first(table.ids(column))):
        try:
            days.append(parse_date(text) if text else None)
        except InputError as error:
            raise table.error(error.message, record, column) from None
    return days


def offset_h(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta(0)) / timedelta(hours=1)


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """A moment's own zone wins over `zone`."""
    if moment.tzinfo is None:
        if zone is None:
            raise InputError(
                Text(
                    "the times state no zone. Give `timezone`, such as +08:00 for Beijing time, or UTC.",
                    "时间未注明时区。请用 `timezone` 指定，北京时间为 +08:00，世界时为 UTC。",
                )
            )
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(
                Text(
                    f"{moment:%Y-%m-%d %H:%M} falls in a change of summer time. Give the clock's fixed "
                    "offset as `timezone`.",
                    f"{moment:%Y-%m-%d %H:%M} 处于夏令时切换期间，请在 `timezone` 中给出固定时差。",
                )
            )
    return moment


def read_times_utc(
    table: Table, zone: tzinfo | None, column: c.Column | None = None, required: bool = True
) -> pd.DatetimeIndex:
    return read_times(table, zone, column, required).utc


def read_times(table: Table, zone: tzinfo | None, column: c.Column | None = None, required: bool = True) -> Times:
    """Each row's time, from one column, a date and a time, or split columns. NaT for an empty cell that may be."""
    column = column or next((column for column in (c.TIME_UTC, c.TIME, c.HOUR) if column in table), c.TIME)
    if column is c.HOUR:
        hours, minutes = table.numbers(c.HOUR, True), table.numbers(c.MINUTE, True)
        seconds = np.nan_to_num(table.numbers(c.SECOND))
        texts = [f"{h:g}:{m:02g}:{s:06.3f}" for h, m, s in zip(hours, minutes, seconds, strict=True)]
    else:
        texts = all_year_first(table.texts(column, required))
    headed = (column in table and _zone_in_heading(table, column)) or (UTC if column is c.TIME_UTC else None)
    zone = headed or zone
    if (dates := _dates(table)) is not None:
        if column is c.TIME:
            _refuse_two_dates(table, dates, texts)
        texts = [t if not t or re.match(r"\d{4}\D|\d{8}", t) else f"{d} {t}" for d, t in zip(dates, texts, strict=True)]
    if (plain := _plain_times_utc(texts, zone)) is not None:
        in_utc = texts[0].endswith(("Z", "+00:00"))
        offset = 0.0 if in_utc else offset_h(datetime.now(zone))
        return Times(plain, np.full(len(plain), offset), np.full(len(plain), in_utc or bool(headed)))
    moments, stated = [], []
    for record, text in enumerate(texts):
        try:
            written = parse_moment(text) if text else None
            moments.append(written and in_zone(written, zone))
        except InputError as error:
            raise table.error(error.message, record, column) from None
        stated.append(bool(headed or (written and written.tzinfo)))
    return Times(
        pd.DatetimeIndex([moment and moment.astimezone(UTC) for moment in moments], tz="UTC"),
        np.array([offset_h(moment) if moment else np.nan for moment in moments]),
        np.array(stated, dtype=bool),
    )


def _plain_times_utc(texts: list[str], zone: tzinfo | None) -> pd.DatetimeIndex | None:
    """All at once, where a program wrote them; None wherever there is anything to judge."""
    form = re.sub(r"\d", "0", texts[0]) if texts else ""
    if not re.fullmatch(r"0000-00-00[T ]00:00(:00)?(Z|\+00:00)?", form):
        return None
    if "|".join(texts).translate(_DIGITS_AS_ZERO) != "|".join([form] * len(texts)) or ":60" in "".join(texts):
        return None
    try:
        times = pd.DatetimeIndex(pd.to_datetime(texts, format="ISO8601", utc=form.endswith(("Z", "+00:00"))))
    except ValueError:
        return None
    if not (times.min().year >= 1900 and times.max().year <= 2100 and (times.tz or isinstance(zone, timezone))):
        return None
    return (times if times.tz else times.tz_localize(zone)).tz_convert("UTC").as_unit("us")


def _zone_in_heading(table: Table, column: c.Column) -> tzinfo | None:
    header = tidy(table.header(column)).upper()
    if offset := re.search(r"(?:UTC?|GMT|\()[ (]*([+-]\d[\d:]*)", header):
        return zone_named(offset[1])
    if re.search("北京|东[八8]区|BEIJING|BJT", header):
        return zone_named("+08:00")
    if re.search(r"UTC|GMT|GPS|\bUT\b|世界时|格林[尼威]治", header):
        return UTC
    if not re.fullmatch(r"([hmsyd年月日时分秒间制]|24|min|local|time|当地|本地|地方)*", table.unit(column)):
        cause = Text(
            "what its heading says in brackets is not a known zone. Write one such as (UTC+8), or none.",
            "无法识别表头括号中的时区。请写成“(UTC+8)”或“(北京时间)”，或删去。",
        )
        raise table.error(cause, column=column)
    return None


def _refuse_two_dates(table: Table, dates: list[str], times: list[str]) -> None:
    """Excel fills in today's date where only a time is typed. A date that holds for a whole night is one day out."""
    for record, pair in enumerate(zip(dates, times, strict=True)):
        found = [re.match(r"(\d{4})\D+(\d\d?)\D+(\d\d?)", text) for text in pair]
        first, second = (
            pd.to_datetime("-".join(day.groups()) if day else "", errors="coerce") if all(found) else pd.NaT
            for day in found
        )
        if pd.notna(first) and pd.notna(second) and not 0 <= (second - first).days <= 1:
            cause = Text(
                f"the time is on {second:%Y-%m-%d}, but the date is {first:%Y-%m-%d}. Correct one of them.",
                f"时间中的日期为 {second:%Y-%m-%d}，而日期列为 {first:%Y-%m-%d}，请改正其中之一。",
            )
            raise table.error(cause, record, c.TIME)


def _dates(table: Table) -> list[str] | None:
    if c.DATE in table:
        return [re.sub(r"[T ]0?0:00(:00)?$", "", text) for text in all_year_first(table.texts(c.DATE, required=True))]
    if c.YEAR in table:
        named = [MONTH_NUMBERS.get(text.lower().rstrip("."), 0) for text in table.texts(c.MONTH, required=True)]
        months = np.array(named) if all(named) else table.numbers(c.MONTH, required=True)
        parts = [table.numbers(c.YEAR, required=True), months, table.numbers(c.DAY, required=True)]
        return [f"{year:g}-{month:g}-{day:g}" for year, month, day in zip(*parts, strict=True)]
    return None
