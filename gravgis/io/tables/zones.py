"""Time zones as people name them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.values import tidy

_OFFSET = re.compile(r"(?:UTC?|GMT)?\s*([+-])\s*(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)
_UNIVERSAL = re.compile(r"UTC?|GMT|Z|(协调)?世界(协调|标准)?时间?|格林[尼威]治(标准|平)?时间?|零时区", re.IGNORECASE)
_BEIJING = re.compile(r"北京(时间?)?|中国(标准)?时间|BJT|(Beijing|China Standard)( Time)?", re.IGNORECASE)
_NUMERALS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_HOURS = {word: hours for hours, numeral in enumerate(_NUMERALS, 1) for word in (numeral, str(hours))}


def parse_zone(name: str) -> tzinfo:
    """The `timezone` option."""
    try:
        return zone_named(name)
    except InputError as error:
        raise InputError(error.message, file="`timezone`") from None


def zone_named(name: str) -> tzinfo:
    """UTC, an east-positive offset such as +08:00, or a name such as Asia/Shanghai or 北京时间."""
    name = tidy(name)[:80]
    # 北京时间(UTC+8) says it twice, and must agree with itself.
    zones = {_known_zone(part.strip()) for part in re.split(r"[()]", name) if part.strip()}
    if len(zones) == 1 and (zone := zones.pop()):
        return zone
    if re.fullmatch(r"[A-Z]{1,3}[SD]?T", name.upper()):
        cause = Text(
            f"'{name}' is not a time zone that can be trusted: such letters mean different zones in different "
            "countries. Write the offset instead, such as +08:00 for Beijing time.",
            f"“{name}”不是有效的时区：此类缩写在各国含义不同。请改写为时差，北京时间为 +08:00。",
        )
    else:
        cause = Text(
            f"'{name}' is not a time zone. Write UTC, an offset such as +08:00, or a name such as Asia/Shanghai.",
            f"“{name}”不是有效的时区。请写北京时间、UTC、+08:00 之类的时差或 Asia/Shanghai 之类的名称。",
        )
    raise InputError(cause)


def _known_zone(name: str) -> tzinfo | None:
    if _UNIVERSAL.fullmatch(name):
        return UTC
    if _BEIJING.fullmatch(name):
        return timezone(timedelta(hours=8))
    if (belt := re.fullmatch(r"([东西])(\w\w??)时?区(时间?)?", name)) and belt[2] in _HOURS:
        return timezone(timedelta(hours=_HOURS[belt[2]] * (1 if belt[1] == "东" else -1)))
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) <= 14:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name) if "/" in name else None
    return None
