"""The exclusions file: a row, with a reason, for each set-up, line or levelling section that is switched off."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import TypeVar

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.text import Text
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import read_times_utc
from gravgis.reduction.exclusions import ROWS_A_LIST, Exclusion, ExclusionKind, SectionExclusion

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
_SECTION = ("section", "测段")

_Row = TypeVar("_Row", Exclusion, SectionExclusion)


def read_exclusions(source: Source | None, intake: Intake, more: Sequence[Source] = ()) -> list[Exclusion]:
    """Those of gravity. Sections are passed over."""
    return _of_lists(source, more, intake, _gravity_rows, lambda own: (own.kind, own.meter, own.station, own.time_utc))


def read_section_exclusions(
    source: Source | None, intake: Intake, more: Sequence[Source] = ()
) -> list[SectionExclusion]:
    """Those of levelling. Set-ups, lines and tares are passed over."""
    return _of_lists(source, more, intake, _section_rows, lambda own: own.section)


def has_only_sections(table: Table) -> bool:
    return bool(len(table)) and all(word.lower() in _SECTION for word in table.texts(_KIND))


def _of_lists(
    source: Source | None,
    more: Sequence[Source],
    intake: Intake,
    read: Callable[[Table], list[_Row]],
    key: Callable[[_Row], Hashable],
) -> list[_Row]:
    """One that stands in several lists counts in the first."""
    exclusions = [] if source is None else read(_open(source, intake))
    for number, other in enumerate(more, 1):
        known = set(map(key, exclusions))
        exclusions += [
            replace(new, row=new.row + number * ROWS_A_LIST, file="" if isinstance(other, pd.DataFrame) else str(other))
            for new in read(_open(other, intake))
            if key(new) not in known
        ]
    return exclusions


def _open(source: Source, intake: Intake) -> Table:
    table = Table.open(source, COLUMNS, intake, ("exclusions",))
    if (later := table.numbers(_VERSION) > FORMAT_VERSION).any():
        cause = Text("it was written by a later gravgis. Upgrade gravgis.", "该文件由更新版本的 gravgis 写出，请升级。")
        raise table.error(cause, int(later.argmax()), _VERSION)
    return table


def _kinds(table: Table) -> list[ExclusionKind | None]:
    """None for a section."""
    words = table.texts(_KIND, required=True)
    for record, word in enumerate(words):
        if word.lower() not in (*_KINDS, *_SECTION):
            cause = Text(
                f"'{word}' is not setup, line or tare, nor section.", f"“{word}”应为 setup、line、tare 或 section。"
            )
            raise table.error(cause, record, _KIND)
    return [_KINDS.get(word.lower()) for word in words]


def _texts_of(table: Table, column: c.Column, is_needed: Flags) -> list[str]:
    """Only the rows that need the column must fill it."""
    table.require(*[column] * bool(is_needed.any()))
    texts = table.texts(column)
    table.refuse_gaps(is_needed & np.array([not text for text in texts], bool), column)
    return texts


def _gravity_rows(table: Table) -> list[Exclusion]:
    kinds = _kinds(table)
    is_own = np.array([kind is not None for kind in kinds], bool)
    if not is_own.any():
        return []
    _texts_of(table, c.TIME_UTC, is_own)
    stations = table.ids(c.STATION)
    table.refuse_gaps(np.array([k == "setup" and not s for k, s in zip(kinds, stations, strict=True)], bool), c.STATION)
    _texts_of(table, c.METER, is_own)
    meters, reasons = table.ids(c.METER, required=bool(is_own.all())), _texts_of(table, _REASON, is_own)
    rows = zip(kinds, meters, stations, read_times_utc(table, None, required=False), reasons, table.rows, strict=True)
    return [Exclusion(kind, *rest) for kind, *rest in rows if kind]


def _section_rows(table: Table) -> list[SectionExclusion]:
    is_own = np.array([kind is None for kind in _kinds(table)], bool)
    rows = map(SectionExclusion, _texts_of(table, c.STATION, is_own), _texts_of(table, _REASON, is_own), table.rows)
    return list(compress(rows, is_own))
