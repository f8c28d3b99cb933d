"""Benchmarks and other marks: their places and known heights."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.io.places.positions import POSITION_COLUMNS, read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table


def read_marks(source: Source, intake: Intake, has_heights: bool = True) -> pd.DataFrame:
    """`lon`, `lat`, `height_m` and `height_sd_m` by station. Only the id is needed in every row."""
    table = Table.open(
        source, (c.STATION, c.NAME, *POSITION_COLUMNS, c.HEIGHT, c.HEIGHT_SD), intake, ("benchmarks", "stations")
    )
    table.require_rows()
    table.require(*[c.HEIGHT] * has_heights)
    key = c.NAME if c.NAME in table and c.STATION not in table else c.STATION
    is_placed = table.geometry is not None or any(column in table for column in POSITION_COLUMNS)
    lon, lat = read_positions(table, required=False) if is_placed else np.full((2, len(table)), np.nan)
    marks = pd.DataFrame({"station": table.ids(key, True), "lon": lon, "lat": lat})
    marks = marks.assign(
        **{column.name: table.numbers(column) if has_heights else np.nan for column in (c.HEIGHT, c.HEIGHT_SD)}
    ).drop_duplicates()
    if (twice := marks["station"].duplicated()).any():
        raise table.error(
            Text("this mark is listed earlier with other values.", "该点在前文已列出，且数值不同。"),
            int(twice.idxmax()),
            key,
        )
    return marks.set_index("station")
