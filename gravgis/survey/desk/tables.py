"""The control and the meters as tables that can be typed into."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress, count
from pathlib import Path
from typing import Any

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Language, Text, say
from gravgis.io.inspection.description import without_file
from gravgis.io.inspection.table_roles import TABLE_ROLES
from gravgis.io.outputs.manifest import file_sha256
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.tables.columns import CLOCK_OFFSET
from gravgis.io.tables.sheets import is_binary_table
from gravgis.io.tables.table import Table
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.values import as_typed
from gravgis.survey.desk.arrivals import keep_replaced
from gravgis.survey.desk.column_titles import column_title
from gravgis.survey.desk.reading import intake_of, set_own
from gravgis.survey.desk.settings import Settings
from gravgis.survey.editing import replace_file

_OFFERED = {
    "control": ("station", "gravity_mgal", "gravity_sd_mgal", "order"),
    "meters": ("meter", "scale", "table", "clock_offset_h", "date"),
}
_SELECTORS = ("file", "date", "until")


class TypedTable:
    """It is saved in its own file if that is a plain CSV that only the network reads, and else in a new one."""

    def __init__(self, settings: Settings, role: str, step: str = "network") -> None:
        self._settings, self._role, self._slot = settings, role, (step, role)
        self._intake = intake_of(settings, step)
        self._file = next((file for file in settings.files(self._slot) if not is_report(file)), None)
        self._headings: list[str] = []
        self._rows: list[list[str]] = []
        self._places: dict[str, int] = {}
        self._hours_a_unit = 1.0
        if self._file:
            self._read(self._file)
        self._own_width = len(self._headings)
        for name in _OFFERED[role]:
            self._place_of(name)

    def as_json(self, language: Language) -> dict[str, Any]:
        """A heading of the user's own stays, since it may state a unit."""
        titles = [say(column_title(heading) or heading, language) for heading in self._headings]
        return {"titles": titles, "rows": self._rows, "stamp": self._stamp(), "file": self._target().name}

    def save(self, rows: Sequence[Sequence[str]], stamp: str) -> None:
        if stamp != self._stamp():
            cause = Text(
                "it has been changed meanwhile. Open the table again.", "文件已被其他程序修改，请重新打开该表。"
            )
            raise InputError(cause, file=self._file)
        self._rows = [[cell.strip() for cell in row] for row in rows]
        self._write()

    def shift_clock(self, shifts: Sequence[Mapping[str, str]]) -> None:
        """A shift takes the place of an earlier one for the same readings."""
        for shift in shifts:
            places = {name: self._place_of(name) for name in ("meter", "clock_offset_h", *_SELECTORS)}
            own = [row for row in self._rows if row[places["meter"]].lstrip("0") == shift["meter"].lstrip("0")]
            same = [row for row in own if all(row[places[name]] == shift.get(name, "") for name in _SELECTORS)]
            is_whole = not shift.keys() & set(_SELECTORS)
            # Beside a dated calibration, an offset would hold for all of the meter's days.
            same = [row for row in same if is_whole or not row[self._places["scale"]]]
            if not same:
                self._rows += (same := [[""] * len(self._headings)])
                for name in shift:
                    same[0][places[name]] = shift[name]
            for row in (*same, *(row for row in own if is_whole and row[places["clock_offset_h"]])):
                row[places["clock_offset_h"]] = f"{float(shift['clock_offset_h']) / self._hours_a_unit:g}"
        self._write()

    def _read(self, file: Path) -> None:
        role = TABLE_ROLES[self._role]
        table = Table.open(file, role.columns, self._intake, role.layers)
        self._headings = table.headings
        self._rows = [["" if pd.isna(cell) is True else as_typed(cell) for cell in row] for row in table.records()]
        self._places = {c.name: self._headings.index(table.header(c)) for c in role.columns if c in table}
        if CLOCK_OFFSET in table:
            self._hours_a_unit = CLOCK_OFFSET.units.get(table.unit(CLOCK_OFFSET), 1.0)
        self._as_read = [list(self._headings), *map(list, self._rows)]

    def _place_of(self, name: str) -> int:
        if name not in self._places:
            self._places[name] = len(self._headings)
            self._headings.append(name)
            for row in self._rows:
                row.append("")
        return self._places[name]

    def _stamp(self) -> str:
        return file_sha256(self._file) if self._file else ""

    def _target(self) -> Path:
        """Changing a file that the plan reads would make a new plan. Counter tables count from the old folder."""
        file, settings = self._file, self._settings
        if file and not is_binary_table(file) and file.is_relative_to(settings.folder):
            rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(read_text(file))) if any(row)]
            if rows == self._as_read and all(step != "plan" for step, _ in settings.slots_naming(file)):
                return file
        folder = file.parent if file and self._role == "meters" else settings.folder
        names = (folder / f"{self._role}{f'_{number}' * (number > 1)}.csv" for number in count(1))
        return next(name for name in names if not name.exists())

    def _write(self) -> None:
        """Only what the network's own reader takes."""
        settings, old, target = self._settings, self._file, self._target()
        is_kept = [
            place < self._own_width or name in _OFFERED[self._role][:2] or any(row[place] for row in self._rows)
            for place, name in enumerate(self._headings)
        ]
        text = io.StringIO()
        csv.writer(text).writerows(compress(row, is_kept) for row in (self._headings, *self._rows) if any(row))
        self._check(data := text.getvalue().encode("utf-8-sig"), target)  # the mark is for Excel
        if target == old:
            keep_replaced(old, settings)
        replace_file(target, data)
        if old and target != old:
            for key, value in (settings.value("inputs", settings.name_of(old)) or {}).items():
                set_own(settings, target, key, value)
            for slot in (slot for slot in settings.slots_naming(old) if slot[1] == self._role and slot[0] != "plan"):
                settings.unname_in(slot, old)
                settings.name_in(slot, target)
        settings.name_in(self._slot, target)

    def _check(self, data: bytes, target: Path) -> None:
        trial, read = target.with_name(f".{target.name}"), TABLE_ROLES[self._role].read
        replace_file(trial, data)
        try:
            if read:
                read(trial, replace(self._intake.of_file(self._file), findings=[]))
        except InputError as error:
            raise InputError(without_file(error, trial)) from None
        finally:
            trial.unlink()
