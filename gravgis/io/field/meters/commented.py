"""Rows of a meter's file that were commented out with #."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress

from gravgis.core.errors import InputError
from gravgis.io.field.meters.readings import Reading

_LEAST_NUMBERS = 8  # in a row of any meter; a remark has fewer


def commented_readings(lines: list[str], read: Callable[[list[str]], list[Reading]]) -> list[Reading]:
    """What those rows would have given. Rows that cannot be read are no readings."""
    rows = {
        row
        for row, line in enumerate(lines, 1)
        if line.lstrip().startswith("#") and len(re.findall(r"\d+\.?\d*", line[:1000])) >= _LEAST_NUMBERS
    }
    with suppress(InputError):
        if rows:
            restored = [line.lstrip().lstrip("# ") if row in rows else line for row, line in enumerate(lines, 1)]
            return [reading for reading in read(restored) if reading.row in rows]
    return []
