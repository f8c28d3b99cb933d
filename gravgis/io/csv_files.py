"""CSV files that Excel opens correctly."""

from __future__ import annotations

from pathlib import Path

import pandas as pd


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Times are ISO 8601 in UTC. Excel needs a byte-order mark, but only for text beyond ASCII."""
    times = table.select_dtypes("datetimetz")
    iso = {name: times[name].map(lambda time: time.isoformat().replace("+00:00", "Z")) for name in times}
    text = table.assign(**iso).to_csv(index=False, float_format="%.12g", lineterminator="\n")
    path.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig")
