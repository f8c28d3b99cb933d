"""The table of control stations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.findings import Finding
from gravgis.io import columns as c
from gravgis.io.sheets import Source
from gravgis.io.tables import Table
from gravgis.text import Text


def read_control(source: Source | None, findings: list[Finding]) -> pd.DataFrame:
    """`gravity_mgal` and `gravity_sd_mgal` (0: held fixed) by station. No source gives no rows."""
    if source is None:
        source = pd.DataFrame(columns=["station", "gravity_mgal"])
    table = Table.open(
        source, (c.STATION, c.GRAVITY, c.GRAVITY_SD, c.TIED_TO_CONTROL), findings, ("control", "stations")
    )
    if not (tied := table.flags(c.TIED_TO_CONTROL, default=True)).all():
        cause = Text(
            "this station was never tied to a control station, so it cannot be one. Remove it.",
            "该测点未与控制点联测，不能作为控制点，请删除。",
        )
        raise table.error(cause, int(tied.argmin()), c.TIED_TO_CONTROL)
    control = pd.DataFrame(
        {
            "station": table.ids(c.STATION, required=True),
            "gravity_mgal": table.numbers(c.GRAVITY, required=True),
            "gravity_sd_mgal": np.nan_to_num(table.numbers(c.GRAVITY_SD)),
        }
    ).drop_duplicates()
    repeated = control[control["station"].duplicated()]
    if len(repeated):
        name = repeated["station"].iloc[0]
        cause = Text(f"station {name} has a different value earlier.", f"测点 {name} 在前文已有不同的值。")
        raise table.error(cause, int(repeated.index[0]), c.GRAVITY)
    return control.set_index("station")
