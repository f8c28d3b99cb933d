"""The signatures, dates and totals that close a typed table."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.io.tables.values import tidy

_SUMMARIES = {"合计", "总计", "小计", "平均", "平均值", "均值", "最大值", "最小值", "total", "mean", "average"}
_SUMMARIES |= {
    form for word in _SUMMARIES for form in (word.title(), word.upper(), " ".join(word), f"{word}:", f"{word}：")
}
_SIGNED = re.compile(
    r"(观测|记录|计算|检查|检核|校核|校对|审核|复核|制表|填表|编制)[者人员]? ?:"
    r"|(日期|单位|负责人|备注|说明|注|签名|签字) ?:"
    r"|(\w+ by|signed|signature|date|observer|notes?) ?:",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[NSEW]? ?[+-]?[.,]?\d")
_DATE = re.compile(r"\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d? ?日?")


def data_rows(cells: pd.DataFrame, numeric: Sequence[int]) -> Flags:
    """Those that come before the footer, and are no totals. `numeric` are the columns where numbers belong."""
    end = len(cells)
    while numeric and end > 1 and _is_footer([tidy(str(cell)) for cell in cells.iloc[end - 1]], numeric):
        end -= 1
    totals = cells.iloc[:, :1].select_dtypes(object).isin(_SUMMARIES).any(axis="columns").to_numpy()
    return np.asarray((np.arange(len(cells)) < end) & ~totals)


def _is_footer(row: list[str], numeric: Sequence[int]) -> bool:
    """A signature; or words with no number where numbers belong, and no time of a reading."""
    written = list(filter(None, row))
    if (
        not written
        or written[0] in _SUMMARIES
        or _SIGNED.match(written[0])
        or _SIGNED.match(" ".join(written))
        or all(map(_DATE.fullmatch, written))
    ):
        return True
    if any(_NUMBER.match(row[place]) and not _DATE.fullmatch(row[place]) for place in numeric):
        return False
    return bool(re.search(r":|\w \w|[^\x00-\x7f]", "|".join(row))) and not re.search(r"\d:\d\d", "|".join(row))
