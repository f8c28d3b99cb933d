"""The mark on a value that a failed check touches. It passes to all that is computed from that value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.text import Language, joined, say

Frame = TypeVar("Frame", bound=pd.DataFrame)

_MOST_REASONS = 3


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


def with_doubt_said(table: Frame, language: Language) -> Frame:
    """In memory, a reason has both languages. A file has one."""
    if "doubt" not in table:
        return table
    said: Frame = table.assign(doubt=pd.array([say(reason, language) for reason in table["doubt"]], "string"))
    return said
