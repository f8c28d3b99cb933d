"""A finished campaign's stations, to be compared with another's."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.io.places.doubts import DOUBT_COLUMNS, check_source, with_stated_doubt
from gravgis.io.places.positions import POSITION_COLUMNS, read_positions
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table

_COLUMNS = (c.STATION, c.GRAVITY, c.GRAVITY_SD, c.HEIGHT, c.TIED_TO_CONTROL, c.IS_CONTROL, *POSITION_COLUMNS)


def network_file(source: Source) -> Source:
    return source / "network.gpkg" if isinstance(source, Path) and source.is_dir() else source


def read_campaign(source: Source, intake: Intake) -> pd.DataFrame:
    """By station. Of a free network, only the part with its first station `is_usable`."""
    table = Table.open(source := network_file(source), (*_COLUMNS, *DOUBT_COLUMNS), intake, ("stations",))
    table.require_rows()
    names = pd.Index(table.ids(c.STATION, required=True))
    if (twice := names.duplicated()).any():
        raise table.error(Text("this station is listed twice.", "该测点重复列出。"), int(twice.argmax()), c.STATION)
    is_placed = table.geometry is not None or any(column in table for column in POSITION_COLUMNS)
    lon, lat = read_positions(table, False) if is_placed else np.full((2, len(table)), np.nan)
    tied, sd_mgal = table.flags(c.TIED_TO_CONTROL, default=True), table.numbers(c.GRAVITY_SD)
    gravity_mgal, origins = table.numbers(c.GRAVITY, required=True), names[sd_mgal == 0]
    stations = pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "height_m": table.numbers(c.HEIGHT),
            "gravity_mgal": gravity_mgal,
            "gravity_sd_mgal": sd_mgal,
            "is_control": pd.array(
                table.flags(c.IS_CONTROL, False) if c.IS_CONTROL in table else [None] * len(table), "boolean"
            ),
            "is_usable": tied if tied.any() else len(origins) == 1,
        },
        index=names,
    )
    stations = with_stated_doubt(stations, table)
    check_source(source, table, stations["doubt"], judges_places=False)
    stations.attrs["origin"] = None if tied.any() else tuple(origins)
    return stations
