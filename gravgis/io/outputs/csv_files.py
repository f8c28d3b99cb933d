"""CSV files that Excel opens correctly."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)'*[=+\-@\t\r]")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Times are ISO 8601 in UTC. Excel needs a byte-order mark, but only for text beyond ASCII."""
    times, texts = table.select_dtypes("datetimetz"), table.select_dtypes(["object", "string"])
    iso = {name: times[name].map(lambda time: time.isoformat().replace("+00:00", "Z")) for name in times}
    table = table.assign(**iso, **{name: texts[name].map(_as_text) for name in texts}).rename(columns=_as_text)
    is_ascii = all(str(value).isascii() for values in (table.columns, *texts.to_numpy().T) for value in values)
    table.to_csv(path, index=False, float_format="%.12g", encoding="ascii" if is_ascii else "utf-8-sig")


def _as_text(value: object) -> object:
    """A spreadsheet would run =1+1, but not '=1+1. Our reader takes the apostrophe off again."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
