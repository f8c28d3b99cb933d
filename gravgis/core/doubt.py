"""The mark on a value that a failed check touches. It passes to all that is computed from that value."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Language, joined, names_in, say

Frame = TypeVar("Frame", bound=pd.DataFrame)

MATERIAL_SHARE = 1 / 3  # of a permitted error: in quadrature, it adds a twentieth

_MOST_REASONS = 3
_MOST_ATTACHED = 5  # pandas copies attrs at every step


def with_doubt(table: Frame, doubts: Iterable[tuple[str, Flags]]) -> Frame:
    """With `is_doubtful` and `doubt`. Each reason comes with a flag for each row. Earlier reasons stay."""
    reasons, counts = np.full(len(table), "", dtype=object), np.zeros(len(table), dtype=int)
    if "doubt" in table:
        reasons[:] = table["doubt"].astype(object).fillna("").to_numpy()
        counts += reasons != ""
    for reason, is_touched in doubts:
        rows = np.flatnonzero(np.asarray(is_touched) & (counts < _MOST_REASONS))
        longer = {old: old if reason in old else joined(old, reason, en="; ", zh="；") for old in set(reasons[rows])}
        for row in rows:
            reasons[row] = longer[reasons[row]]
        counts[rows] += 1
    marked: Frame = table.assign(is_doubtful=reasons != "", doubt=pd.Series(reasons, table.index, object))
    return marked


def with_inherited_doubt(table: Frame, lead: str, reasons: pd.Series) -> Frame:
    """`reasons` are another table's, row for row. The `lead` says whose."""
    return with_doubt(table, ((joined(lead, why, en=""), reasons == why) for why in dict.fromkeys(reasons) if why))


def with_named_doubt(stations: Frame, findings: Iterable[Finding], reasons: Mapping[str, str]) -> Frame:
    """The stations that a failure names are doubtful, if its code has one of the `reasons`."""
    failed = (finding for finding in findings if finding.severity == "fail" and finding.code in reasons)
    return with_doubt(stations, ((reasons[f.code], stations["station"].isin(names_in(f.subject))) for f in failed))


def with_failures_attached(stations: Frame, findings: Iterable[Finding]) -> Frame:
    """So that a job that is given only the table knows of them."""
    failures = [finding for finding in worst_first(findings) if finding.severity == "fail"][:_MOST_ATTACHED]
    stations.attrs["failures"] = tuple(replace(failure, subject=str(failure.subject)) for failure in failures)
    return stations


def with_doubt_said(table: Frame, language: Language) -> Frame:
    """In memory, a reason has both languages. A file has one."""
    if "doubt" not in table:
        return table
    said: Frame = table.assign(doubt=pd.array([say(reason, language) for reason in table["doubt"]], "string"))
    return said
