"""The book of a LaCoste & Romberg's checks: a row for each reading, in the order taken."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.instruments.lcr import CHECKS
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import read_dates

_CHECK = c.Column("check", "检验项目 项目")
_READINGS = (
    c.Column("dial", "reading 测微器读数 读数", least=0, most=10_000),
    c.Column("eyepiece", "目镜读数 亮线读数", least=0, most=10),
    c.Column("voltage_mv", "voltage 电压 电子读数", "", {"mv": 1.0, "v": 1000.0}),
)
COLUMNS = (c.METER, c.DATE, _CHECK, *_READINGS)


def read_lcr_checks(source: Source, intake: Intake) -> pd.DataFrame:
    """The outcome of each check in it. Of one that is repeated on a day, the last counts."""
    table = Table.open(source, COLUMNS, intake, ("checks",))
    table.require_rows()
    names = table.choices(_CHECK, {name: check.title.zh for name, check in CHECKS.items()})
    book = pd.DataFrame({"meter": table.ids(c.METER, True), "date": pd.to_datetime(read_dates(table)), "check": names})
    readings, rows = np.array([table.numbers(column) for column in _READINGS]), []
    for (meter, day, name), own in book.groupby(["meter", "date", "check"], sort=False, dropna=False):
        check, counts = CHECKS[name], " / ".join(map(str, CHECKS[name].rows))
        sizes = [size for size in check.rows if len(own) % size == 0]
        if not sizes:
            cause = Text(
                f"{name} takes {counts} rows for a meter and a day, not {len(own)}.",
                f"{check.title.zh}每台每日应有 {counts} 行，现有 {len(own)} 行。",
            )
            raise table.error(cause, own.index[0], _CHECK)
        with np.errstate(all="ignore"):
            outcome = check.compute(*readings[:, own.index[-sizes[-1] :]])
        if not np.isfinite(outcome.value) or ("linearity" in name and not np.isfinite(outcome.other)):
            cause = Text(
                f"{name} cannot be computed: a reading is missing, or does not change. A level is read on one scale "
                "only.",
                f"无法计算{check.title.zh}：读数缺失或没有变化。水准器检验只应有一种读数发生变化。",
            )
            raise table.error(cause, own.index[0], _CHECK)
        rows.append((meter, day, name, float(outcome.value), float(outcome.other), bool(outcome.passes)))
    return pd.DataFrame(rows, columns=["meter", "date", "check", "value", "other_value", "passes"]).astype(
        {"date": "datetime64[s]"}
    )
