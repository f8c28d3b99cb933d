"""A requirement that must not go unmentioned, even where the data show it for none of its subjects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.verdicts import Check, judged

if TYPE_CHECKING:
    import pandas as pd


def judged_or_unchecked(check: Check, measured: pd.Series) -> Iterator[Finding]:
    """`measured` may be at most the check's limit. Without a limit, it holds flags of a breach."""
    if measured.notna().any():
        yield from check.never(measured) if check.limit is None else check.at_most(measured)
    elif len(measured):
        names = name_some(measured.index, 5)
        message = joined(check.demand, Text(f"Not checked for {names}.", f"以下各项未检查：{names}。"), check.lacking)
        subject = name_all(measured.index)
        yield judged(check.key, "unchecked", subject, message, None, check.limit, check.unit, under=check.under)
