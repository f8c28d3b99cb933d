"""An absolute meter's drops."""

from __future__ import annotations

from datetime import UTC, tzinfo

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import TIME_COLUMNS, read_times_utc
from gravgis.standards.meters import SET_INTERVAL_MIN
from gravgis.standards.verdicts import judged

_SET = c.Column("set", "set_no group 组 组号")
_GRAVITY = c.Column("gravity_mgal", "gravity observed_gravity 重力值 观测重力值", "g", c.GRAVITY.units, *ABSOLUTE_MGAL)
COLUMNS = (_SET, _GRAVITY, c.PRESSURE, c.ACTIVE, *TIME_COLUMNS)
_ALIKE_IN_A_MINUTE = 0.35  # the share of rounded drops that may agree by chance
_EARLY_START = pd.Timedelta(minutes=2)


def read_drops(source: Source, zone: tzinfo | None, intake: Intake) -> pd.DataFrame:
    """In order of time. Without a column for it, a set is what falls in one half hour."""
    table = Table.open(source, COLUMNS, intake, ("drops",))
    table.require_rows()
    observed_ugal, times = 1000 * table.numbers(_GRAVITY, required=True), read_times_utc(table, zone)
    slots = pd.factorize((times + _EARLY_START).floor(f"{SET_INTERVAL_MIN}min"), sort=True)[0]
    drops = pd.DataFrame(
        {
            "set": table.ids(_SET, required=True) if _SET in table else (slots + 1).astype(str),
            "time_utc": times,
            "observed_ugal": observed_ugal,
            "pressure_hpa": table.numbers(c.PRESSURE),
            "active": table.flags(c.ACTIVE, default=True),
        }
    ).sort_values("time_utc", kind="stable")
    copies = drops.duplicated(["time_utc", "observed_ugal"])
    if copies.mean() > (0 if (times.second != 0).any() else _ALIKE_IN_A_MINUTE):
        raise table.error(Text("this drop stands twice.", "该次下落重复列出。"), int(copies.idxmax()))
    if (returns := (drops["set"] != drops["set"].shift()) & drops["set"].duplicated()).any():
        cause = Text(
            "this set's number comes back after another set. Number the sets through.",
            "该组号在其他组之后再次出现，请连续编号。",
        )
        raise table.error(cause, int(returns.idxmax()), _SET)
    if zone and _states_its_zone(table) and not (zone is UTC and c.TIME_UTC in table):
        message = Text(
            "`timezone` was not used: the drops' times state their own.", "未采用 `timezone`：下落时间已注明时区。"
        )
        intake.findings.append(judged("absolute_option", "noted", table.name, message))
    return drops.reset_index(drop=True)


def _states_its_zone(table: Table) -> bool:
    try:
        read_times_utc(table, None)
    except InputError:
        return False
    return True
