"""The control stations that a plan's lines close on. They need a place, and no gravity."""

from __future__ import annotations

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some
from gravgis.io.places.stations import read_points
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.standards.orders import STATION_ORDERS, station_order


def read_route_control(source: Source, intake: Intake) -> pd.DataFrame:
    control = read_points(source, intake).drop_duplicates(["station", "lon", "lat"])
    if len(twice := control["station"][control["station"].duplicated()]):
        names = name_some(twice)
        cause = Text(
            f"{names} is listed at two places. Correct one of them.", f"{names} 有两个不同的位置，请改正其中之一。"
        )
        raise InputError(cause, file="`control`")
    words = control.reindex(columns=["order"])["order"].astype("string").fillna("")
    if len(unknown := words[(words != "") & (words.map(station_order) == "")]):
        word, orders = unknown.iloc[0], ", ".join(STATION_ORDERS)
        cause = Text(
            f"the order '{word}' is not one of {orders}.",
            f"等级“{word}”无效，可选：{'、'.join(STATION_ORDERS.values())}。",
        )
        raise InputError(cause, file="`control`")
    return control
