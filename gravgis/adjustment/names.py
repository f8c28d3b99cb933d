"""How findings name the edges of a network."""

from __future__ import annotations

import pandas as pd

ARROW, DASH = " → ", "–"  # in networks, and in meter tests


def segment_names(table: pd.DataFrame, separator: str = ARROW) -> pd.Series:
    return table["from_station"] + separator + table["to_station"]
