"""What a table of stations or marks tells of failed checks in the work that made it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.doubt import Frame
from gravgis.core.findings import Finding, label_of
from gravgis.core.text import Text, counted, joined, name_some, say
from gravgis.io.tables import columns as c
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.sheets.layers import has_layer, read_layer
from gravgis.io.tables.table import Table
from gravgis.reduction.station_accuracy import ACCURACY_DOUBTS
from gravgis.standards.verdicts import OUR_OWN, judged

DOUBT_COLUMNS = (c.IS_DOUBTFUL, c.DOUBT)

_UNEXPLAINED = Text("marked as doubtful in its table", "原表标记为存疑")
_REMEDY = Text("Mend that first, then run this step again.", "请先处理该问题，再重新计算。")


class _Failure(NamedTuple):
    code: str
    subject: str
    message: Text
    cause: str


def with_stated_doubt(frame: Frame, table: Table) -> Frame:
    """`frame` has the table's rows. Where the table has both columns, `is_doubtful` decides."""
    reasons = table.remarks(c.DOUBT)
    is_doubtful = table.flags(c.IS_DOUBTFUL, default=False) if c.IS_DOUBTFUL in table else reasons != ""
    reasons[~is_doubtful] = ""
    reasons[is_doubtful & (reasons == "")] = np.array([_UNEXPLAINED], dtype=object)  # a bare Text would lose its twin
    marked: Frame = frame.assign(is_doubtful=is_doubtful, doubt=pd.Series(reasons, frame.index, object))
    return marked


def check_source(source: Source, table: Table, doubt: pd.Series, judges_places: bool = True) -> None:
    """`doubt` is by station, for those that are taken from the table.

    A job that `judges_places` itself may have been given better heights, so failed ones are not held against it.
    """
    name = re.sub(r"^<(\w+)>$", r"[\1]", Path(table.name).name)  # a step goes by its section of the survey file
    doubtful = doubt[(doubt != "").to_numpy()]
    if failure := next((f for f in _failures(source) if not (judges_places and f.code in ACCURACY_DOUBTS)), None):
        lead = Text(f"{name} failed its own checks. The first cause:", f"{name} 自身检查不合格，首要原因：")
        quoted = Text(failure.message.removesuffix(f" {OUR_OWN}"), failure.message.zh.removesuffix(OUR_OWN.zh))
        finding = judged("source_failed", "broken", name, joined(lead, quoted, _REMEDY))
        if failure.code == finding.code:  # further down a chain, it is handed on as it is
            finding = replace(finding, subject=failure.subject, message=failure.message)
        table.findings.append(replace(finding, cause=failure.cause or label_of(failure.code, failure.subject)))
    elif len(doubtful):
        names, why = name_some(doubtful.index, 5), doubtful.iloc[0]
        lead = Text(
            f"{name} marks {counted(len(doubtful), 'station')} as doubtful: {names}. The first reason: {why}.",
            f"{name} 中有 {len(doubtful)} 个点存疑：{names}。首要原因：{say(why, 'zh')}。",
        )
        table.findings.append(judged("source_failed", "broken", name, joined(lead, _REMEDY)))


def _failures(source: Source) -> Iterator[_Failure]:
    """Findings are kept worst first, with causes before their effects."""
    if isinstance(source, pd.DataFrame):
        failures = source.attrs.get("failures")
        attached = failures if isinstance(failures, tuple) else ()
        return (_Failure(f.code, f.subject, f.message, f.cause) for f in attached if isinstance(f, Finding))
    if not has_layer(Path(source), "findings"):
        return iter(())
    columns = ["severity", "code", "subject", "message_en", "message_zh", "cause"]
    stored = read_layer(Path(source), ("findings",)).reindex(columns=columns).astype("string").fillna("")
    rows = stored[stored["severity"] == "fail"].itertuples()
    return (_Failure(row.code, row.subject, Text(row.message_en, row.message_zh), row.cause) for row in rows)
