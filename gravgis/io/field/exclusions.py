"""The exclusions file: a row, with a reason, for each set-up or line that is switched off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import read_times_utc
from gravgis.reduction.exclusions import ROWS_A_LIST, Exclusion, ExclusionKind

FORMAT_VERSION = 1

_KIND = c.Column("kind", "类型")
_REASON = c.Column("reason", "原因")
_VERSION = c.Column("format_version")
COLUMNS = (_KIND, c.METER, c.STATION, c.TIME_UTC, _REASON, _VERSION)
_KINDS: dict[str, ExclusionKind] = {
    "setup": "setup",
    "set-up": "setup",
    "测站": "setup",
    "line": "line",
    "测线": "line",
    "tare": "tare",
    "掉格": "tare",
}


def read_exclusions(source: Source | None, intake: Intake, more: Sequence[Source] = ()) -> list[Exclusion]:
    """One that stands in several lists counts in the first."""
    exclusions = [] if source is None else _read(source, intake)
    for number, other in enumerate(more, 1):
        known = {(old.kind, old.meter, old.station, old.time_utc) for old in exclusions}
        exclusions += [
            replace(new, row=new.row + number * ROWS_A_LIST, file="" if isinstance(other, pd.DataFrame) else str(other))
            for new in _read(other, intake)
            if (new.kind, new.meter, new.station, new.time_utc) not in known
        ]
    return exclusions


def _read(source: Source, intake: Intake) -> list[Exclusion]:
    table = Table.open(source, COLUMNS, intake, ("exclusions",))
    if (later := table.numbers(_VERSION) > FORMAT_VERSION).any():
        cause = Text("it was written by a later gravgis. Upgrade gravgis.", "该文件由更新版本的 gravgis 写出，请升级。")
        raise table.error(cause, int(later.argmax()), _VERSION)
    table.require(c.TIME_UTC)
    kinds = []
    for record, word in enumerate(table.texts(_KIND, required=True)):
        if word.lower() not in _KINDS:
            raise table.error(
                Text(f"'{word}' is not setup, line or tare.", f"“{word}”应为 setup、line 或 tare。"), record, _KIND
            )
        kinds.append(_KINDS[word.lower()])
    stations = table.ids(c.STATION)
    table.refuse_gaps(np.array([k == "setup" and not s for k, s in zip(kinds, stations, strict=True)], bool), c.STATION)
    meters, reasons = table.ids(c.METER, required=True), table.texts(_REASON, required=True)
    return list(map(Exclusion, kinds, meters, stations, read_times_utc(table, None), reasons, table.rows))
