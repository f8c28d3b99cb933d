"""How findings name the edges of a network."""

from __future__ import annotations

import pandas as pd


def segment_names(table: pd.DataFrame) -> pd.Series:
    return table["from_station"] + " → " + table["to_station"]
