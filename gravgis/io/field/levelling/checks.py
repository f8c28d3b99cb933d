"""The book of a level's, a staff's or a theodolite's checks."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.io.field.levelling.columns import ANGLE
from gravgis.io.field.levelling.readers import read_angles_deg
from gravgis.io.tables.columns import Column
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.levelling.instruments import CHECKS

_INSTRUMENT, _CHECK, _GROUP = (
    Column("instrument", "仪器 仪器号"),
    Column("check", "检验项目"),
    Column("group", "组 组号"),
)
_NUMBERS = (
    Column("distance_m", "distance 距离", "", {"m": 1.0}, 1, 500),
    *(Column(name, least=-1e5) for name in "abc"),
)
COLUMNS = (_INSTRUMENT, _CHECK, _GROUP, ANGLE, *_NUMBERS)


def read_instrument_checks(source: Source, order: int, intake: Intake) -> pd.DataFrame:
    """A row for each quantity that its checks give."""
    table = Table.open(source, COLUMNS, intake, ("checks",))
    table.require_rows()
    book = pd.DataFrame({column.name: table.numbers(column) for column in _NUMBERS}).assign(
        instrument=table.ids(_INSTRUMENT, True),
        check=table.choices(_CHECK, {name: check.title for name, check in CHECKS.items()}),
        group=[name or None for name in table.ids(_GROUP)],
        angle_deg=read_angles_deg(table, ANGLE, required=False),
    )
    rows, columns = [], {column.name: column for column in (_GROUP, ANGLE, *_NUMBERS)}
    for (instrument, name), own in book.groupby(["instrument", "check"], sort=False):
        for needed in CHECKS[name].columns.split():
            table.refuse_gaps(book.index.isin(own.index[own[needed].isna()]), columns[needed])
        try:
            with np.errstate(all="ignore"):
                quantities = list(CHECKS[name].compute(own, order))
        except ValueError:
            quantities = []
        if not quantities or not np.isfinite([quantity.value for quantity in quantities]).all():
            cause = Text(
                f"{name} lacks the groups or the distances that it needs, or has too many.",
                f"“{CHECKS[name].title}”的分组或距离不足或过多。",
            )
            raise table.error(cause, own.index[0], _CHECK)
        rows += [(instrument, name, *quantity) for quantity in quantities]
    names = ["instrument", "check", "quantity", "value", "unit", "limit", "item"]
    outcomes = pd.DataFrame(rows, columns=names, dtype=object)
    return outcomes.astype({"value": float, "limit": float})
