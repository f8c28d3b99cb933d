"""The stations that a crew has been to, for setting against its plan."""

from __future__ import annotations

import pandas as pd

from gravgis.core.text import Text, name_some
from gravgis.io.places.doubts import check_source, with_stated_doubt
from gravgis.io.places.heights import check_kind_of_height
from gravgis.io.places.stations import open_stations, station_frame
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.standards.orders import station_order
from gravgis.standards.verdicts import judged

_TO_REOBSERVE = c.Column("to_reobserve", "需重测")
_NAMED = Text("a finding asks for another visit", "检查结果要求重测")
_TYPES = {"station": str, "order": str, "doubt": object} | dict.fromkeys(("lon", "lat", "height_m"), float)
_TYPES |= dict.fromkeys(("is_doubtful", "to_reobserve", "is_sound", "is_control"), bool)


def read_observed(source: Source, intake: Intake) -> pd.DataFrame:
    """One that `is_sound` can go into a grid as it is. Unless the table says which need a visit, the doubtful do."""
    table = open_stations(source, intake, c.IS_CONTROL, _TO_REOBSERVE)
    stations = with_stated_doubt(pd.DataFrame(station_frame(table, positions_required=False)), table)
    check_kind_of_height(table, stations["height_m"].to_numpy(), required=False)
    again = table.flags(_TO_REOBSERVE, default=False) if _TO_REOBSERVE in table else stations["is_doubtful"]
    if c.TIED_TO_CONTROL in table:  # a network's; in a crew's own list, a mark is only a task
        check_source(source, table, stations["doubt"].set_axis(stations["station"]))
    is_measured = stations["gravity_mgal"].notna() if "gravity_mgal" in stations else pd.Series(True, stations.index)
    is_placed = stations[["lon", "height_m"]].notna().all(axis="columns")
    stations = stations.assign(
        order=list(map(station_order, table.texts(c.ORDER))),
        to_reobserve=again,
        is_sound=~stations["is_doubtful"] & ~again & is_placed,
        is_control=table.flags(c.IS_CONTROL, default=False),
    )
    stations.loc[again & (stations["doubt"] == ""), "doubt"] = pd.Series([_NAMED] * len(stations), dtype=object)
    if names := name_some(stations["station"][~is_measured]):
        message = Text(
            f"Without gravity, so taken as not yet observed: {names}.", f"以下测点没有重力值，视为未测：{names}。"
        )
        intake.findings.append(judged("station_left_out", "noted", names, message, int((~is_measured).sum())))
    measured = stations.columns.intersection(["gravity_mgal", "gravity_sd_mgal", "height_sd_m"])
    return stations[is_measured][[*_TYPES, *measured]].reset_index(drop=True)


def no_stations() -> pd.DataFrame:
    return pd.DataFrame(columns=list(_TYPES)).astype(_TYPES)
