"""Benchmarks and other marks: their places and known heights."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.io.places.doubts import DOUBT_COLUMNS, check_source, with_stated_doubt
from gravgis.io.places.heights import check_kind_of_height
from gravgis.io.places.positions import POSITION_COLUMNS, read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table

COLUMNS = (c.STATION, c.NAME, *POSITION_COLUMNS, c.HEIGHT, c.HEIGHT_SD, *DOUBT_COLUMNS)
LAYERS = ("benchmarks", "stations")


def read_marks(source: Source, intake: Intake, has_heights: bool = True) -> pd.DataFrame:
    """`lon`, `lat`, `height_m`, `height_sd_m` and any doubt, by station. Only the id is needed in every row."""
    return _marks(Table.open(source, COLUMNS, intake, LAYERS), has_heights)


def read_heights(source: Source, stations: pd.Series, intake: Intake) -> pd.DataFrame:
    """The marks that give these stations their heights."""
    table = Table.open(source, COLUMNS, intake, LAYERS)
    marks = _marks(table, has_heights=True)
    check_kind_of_height(table, marks["height_m"].reindex(table.ids(_key(table))).to_numpy(), required=False)
    check_source(source, table, marks["doubt"][marks.index.isin(stations) & marks["height_m"].notna()])
    return marks


def _key(table: Table) -> c.Column:
    return c.NAME if c.NAME in table and c.STATION not in table else c.STATION


def _marks(table: Table, has_heights: bool) -> pd.DataFrame:
    table.require_rows()
    table.require(*[c.HEIGHT] * has_heights)
    key = _key(table)
    is_placed = table.geometry is not None or any(column in table for column in POSITION_COLUMNS)
    lon, lat = read_positions(table, required=False) if is_placed else np.full((2, len(table)), np.nan)
    marks = pd.DataFrame({"station": table.ids(key, True), "lon": lon, "lat": lat})
    marks = (
        with_stated_doubt(marks, table)
        .assign(**{column.name: table.numbers(column) if has_heights else np.nan for column in (c.HEIGHT, c.HEIGHT_SD)})
        .drop_duplicates()
    )
    if (twice := marks["station"].duplicated()).any():
        raise table.error(
            Text("this mark is listed earlier with other values.", "该点在前文已列出，且数值不同。"),
            int(twice.idxmax()),
            key,
        )
    return marks.set_index("station")
