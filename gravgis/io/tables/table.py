"""The one table reader. Every error it raises names the file, the row and the column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some
from gravgis.io.tables import values
from gravgis.io.tables.columns import MINUTES, SECONDS, Column, squeeze
from gravgis.io.tables.footers import data_rows
from gravgis.io.tables.headings import LOOSE, Place, note_near_misses, place_columns, rate_header
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source, load_sheets
from gravgis.io.tables.sheets.sheet import Sheet
from gravgis.standards.verdicts import judged

_FLAGS = dict.fromkeys(("1", "true", "yes", "是"), True) | dict.fromkeys(("0", "false", "no", "否"), False)
_GREATEST_NUMBER = 1e12
_DITTOS = {"〃", "同上", "′′", "”"}
_SHEET_TITLES = {"stations": "测点 测点表 点位", "control": "控制点 已知点", "meters": "仪器 仪器表"}
# What a spreadsheet makes of ids such as 3-12 and 120300000001.
_MANGLED_ID = re.compile(r"\d{4}-\d\d-\d\d 00:00:00|\d\d?月\d\d?日|\d\d?-[A-Z][a-z]{2}|\d(\.\d+)?E\+\d\d")


class Table:
    """A table whose known columns can be asked for by meaning."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], intake: Intake) -> None:
        self.name, self.geometry, self.preamble = sheet.name, sheet.geometry, sheet.preamble
        self.intake, self.findings = intake, intake.findings
        intake.refuse_other_system(None if self.geometry is None else self.geometry.crs, self.name)
        self._headers, self._cells = sheet.headers, sheet.cells
        self._matches = place_columns(sheet, columns, intake)
        self._places = {column: place.position for column, place in self._matches.items()}
        note_near_misses(sheet, columns, self._matches, intake)
        if sheet.typed_by_hand:
            self._drop_footer()
        self._ragged = {row: count for row, count in sheet.ragged.items() if row in self._cells.index}

    @classmethod
    def open(cls, source: Source, columns: Sequence[Column], intake: Intake, layers: Sequence[str]) -> Table:
        """In a workbook, the sheet that is called as the first of `layers`, or else that has most of the columns."""
        intake = intake.of_file(source)
        sheets = _load(source, columns, intake, layers)
        titles = [layers[0], *_SHEET_TITLES.get(layers[0], "").split()]
        if named := [sheet for sheet in sheets if squeeze(sheet.title) in titles]:
            rivals = [sheet for sheet in sheets if sheet is not named[0] and not _is_another_table(sheet)]
            _note_unread(
                source,
                [
                    s
                    for s in rivals
                    if rate_header(s.headers, columns, intake) >= rate_header(named[0].headers, columns, intake)
                ],
                intake,
            )
            return cls(named[0], columns, intake)
        ratings = [rate_header(sheet.headers, columns, intake) for sheet in sheets]
        best = [sheet for sheet, rating in zip(sheets, ratings, strict=True) if rating == max(ratings)]
        if len(best) > 1 and max(ratings):
            listed = name_some(sheet.title for sheet in best)
            cause = Text(
                f"several sheets could be the table ({listed}). Join them, or call the one you mean '{layers[0]}'.",
                f"多个工作表都可能是所需表格（{listed}）。请合并，或将所需的一个命名为“{layers[0]}”。",
            )
            raise InputError(cause, file=source)
        _note_unread(source, [sheet for sheet in sheets if sheet is not best[0]], intake)
        return cls(best[0], columns, intake)

    @classmethod
    def open_all(
        cls, source: Source, columns: Sequence[Column], keys: Sequence[Column], intake: Intake, layers: Sequence[str]
    ) -> list[Table]:
        """Every sheet of a workbook that has one of `keys`, as a book with a sheet for each day."""
        intake = intake.of_file(source)
        sheets = _load(source, columns, intake, layers)
        wanted = [sheet for sheet in sheets if rate_header(sheet.headers, keys, intake)] or sheets[:1]
        unread = [s for s in sheets if all(s is not other for other in wanted) and not _is_another_table(s)]
        _note_unread(source, unread, intake)
        return [cls(sheet, columns, intake) for sheet in wanted]

    def __len__(self) -> int:
        return len(self._cells)

    def __contains__(self, column: Column) -> bool:
        return column in self._places

    @property
    def rows(self) -> list[int]:
        """Each record's row number in the file."""
        return [int(row) for row in self._cells.index]

    @property
    def headings(self) -> list[str]:
        return list(self._headers)

    def records(self) -> list[list[object]]:
        """Every cell as it stands. A row with too many values is an error, since some would be missing."""
        self.require()
        return list(map(list, self._cells.itertuples(index=False)))

    def error(self, cause: Text, record: int | None = None, column: Column | None = None) -> InputError:
        row = None if record is None else int(self._cells.index[record])
        header = None if column is None else self.header(column) if column in self else column.name
        return InputError(cause, file=self.name, row=row, column=header)

    def header(self, column: Column) -> str:
        return self._headers[self._places[column]]

    def unit(self, column: Column) -> str:
        """What the header says beside the column's name."""
        return self._matches[column].unit

    def is_vague(self, column: Column) -> bool:
        """Whether its heading, such as H, may mean something else."""
        return self._matches[column].rank == LOOSE

    def is_certain(self, column: Column) -> bool:
        return self._matches[column].rank <= 0

    def plain_numbers(self, column: Column) -> Flags:
        """As against angles that spell out their minutes."""
        if pd.api.types.is_numeric_dtype(self._cells[self._places[column]]):
            return np.ones(len(self), dtype=bool)
        return np.array([not values.has_minutes(text) for text in self._texts(self._places[column])], dtype=bool)

    def split_off_deg(self, column: Column) -> Floats | None:
        """The minutes and seconds of an angle, where they stand in the next columns."""
        parts: list[Floats] = []
        for place, names in enumerate((MINUTES, SECONDS), self._places[column] + 1):
            if place >= len(self._headers) or values.tidy(self._headers[place]).lower() not in names:
                break
            self._places[part := Column(names[-1], least=0, most=60)] = place
            self._matches[part] = Place(place, 0, "")
            parts.append(np.nan_to_num(self.numbers(part)) / 60 ** (len(parts) + 1))
        return np.sum(parts, axis=0) if parts else None

    def require(self, *columns: Column) -> None:
        for column in columns:
            if column not in self:
                found = name_some(filter(None, self._headers), 12)[:200]
                raise self.error(
                    Text(
                        f"there is no column '{column.name}'. The headings found are: {found}. Name yours with "
                        f"`columns='{column.name}=HEADING'`.",
                        f"缺少“{column.name}”列。现有表头：{found}。可用 `columns='{column.name}=表头'` 指定。",
                    )
                )
        for row, count in self._ragged.items():  # only now, since a missing heading is the likelier cause
            cause = Text(
                f"it has {count} values under {len(self._headers)} headings. Look for a stray separator or a missing "
                "value.",
                f"表头有 {len(self._headers)} 列，该行却有 {count} 个值。请检查多余的分隔符或缺失的值。",
            )
            raise InputError(cause, file=self.name, row=row)

    def require_rows(self) -> None:
        if not len(self):
            raise self.error(Text("it has a heading but no rows.", "只有表头，没有数据。"))

    def texts(self, column: Column, required: bool = False) -> list[str]:
        """Tidied text, "" where there is none."""
        self.require(*[column] * required)
        texts = self._texts(self._places[column]) if column in self else [""] * len(self)
        if required:
            self.refuse_gaps(np.array([not text for text in texts], dtype=bool), column)
        return texts

    def remarks(self, column: Column) -> NDArray[np.object_]:
        """Words for people, "" where there are none. They are not tidied, so that a Text keeps both languages."""
        remarks = np.full(len(self), "", dtype=object)
        if column in self:
            cells = self._cells[self._places[column]].to_numpy(dtype=object, na_value="")
            for row in np.flatnonzero(cells != ""):
                remarks[row] = cells[row] if isinstance(cells[row], Text) else str(cells[row]).strip()
        return remarks

    def ids(self, column: Column, required: bool = False) -> list[str]:
        texts = self.texts(column, required)
        if (joined := "".join(texts)).isascii() and joined.isalnum():
            return texts
        plain = {text: values.plain_id(text) if text.endswith("0") and "." in text else text for text in set(texts)}
        for ditto in _DITTOS & plain.keys():
            cause = Text(f"write the id out in place of '{ditto}'.", f"请写出编号，不要用“{ditto}”代替。")
            raise self.error(cause, texts.index(ditto), column)
        if required and (mangled := sorted(filter(_MANGLED_ID.fullmatch, plain))):
            message = Text(
                f"{self.name}: a spreadsheet seems to have turned ids into dates or numbers: {name_some(mangled)}. "
                "Format the column as text and type them again.",
                f"{self.name}：以下编号似被电子表格转成了日期或数值：{name_some(mangled)}。请将该列设为文本格式后重新输入。",
            )
            self.findings.append(judged("id_mangled", "noted", name_some(mangled), message))
        return [plain[text] for text in texts]

    def numbers(self, column: Column, required: bool = False, hemispheres: str = "") -> Floats:
        """Values in the column's own unit, NaN where there is none. `hemispheres` marks an angle."""
        self.require(*[column] * required)
        if column not in self:
            return np.full(len(self), np.nan)
        numbers = self._parse(column, hemispheres)
        with np.errstate(over="ignore"):
            numbers = numbers * self._unit_factor(column, numbers)
        if required:
            self.refuse_gaps(np.isnan(numbers), column)
        impossible = (numbers < column.least) | (numbers > column.most) | (np.abs(numbers) > _GREATEST_NUMBER)
        if impossible.any():
            record = int(impossible.argmax())
            value, span = f"{numbers[record]:.10g}", f"{column.least:g} … {column.most:g}"
            cause = Text(
                f"{value} is outside the possible range of {column.name} ({span}). Check the value, "
                "the order of the columns and the unit; a unit can be given in brackets in the heading.",
                f"{value} 超出 {column.name} 的可能范围（{span}）。请检查数值、列的顺序和单位；"
                "单位可写在表头的括号中。",
            )
            raise self.error(cause, record, column)
        return numbers

    def adopt(self, name: str, least: float, most: float) -> Floats:
        """The column of just this name, if it holds only such numbers. If not, it is the user's own, and stays so."""
        place = next((place for place, header in enumerate(self._headers) if header.lower() == name), None)
        if place is not None and place not in self._places.values():
            self._places[column := Column(name, least=least, most=most)] = place
            self._matches[column] = Place(place, 0, "")
            try:
                return self.numbers(column)
            except InputError:
                del self._places[column], self._matches[column]
                self.__dict__.pop("_marks", None)
        return np.full(len(self), np.nan)

    def flags(self, column: Column, default: bool) -> Flags:
        """Yes or no, with `default` where the table does not say."""
        if column not in self:
            return np.full(len(self), default)
        if (cells := self._cells[self._places[column]]).dtype == bool:
            return np.array(cells, dtype=bool)
        words = [text.lower() for text in self.ids(column)]
        for record, word in enumerate(words):
            if word and word not in _FLAGS:
                raise self.error(Text(f"'{word[:40]}' is not 1 or 0.", f"“{word[:40]}”应为 1 或 0。"), record, column)
        return np.array([_FLAGS.get(word, default) for word in words], dtype=bool)

    def choices(self, column: Column, known: Mapping[str, str], required: bool = True) -> list[str]:
        """Keys of `known`, or "". Each may also be written as any word of its value."""
        keys = {squeeze(word): key for key, words in known.items() for word in (key, *words.split())} | {"": ""}
        texts = self.ids(column, required)
        for record, text in enumerate(texts):
            if squeeze(text) not in keys or (required and not squeeze(text)):
                english, chinese = ", ".join(known), "、".join(words.split()[0] for words in known.values())
                cause = Text(f"'{text[:40]}' is not one of {english}.", f"“{text[:40]}”无效，可选：{chinese}。")
                raise self.error(cause, record, column)
        return [keys[squeeze(text)] for text in texts]

    def refuse_gaps(self, missing: Flags, column: Column) -> None:
        if missing.any():
            raise self.error(Text("the value is missing.", "缺少数值。"), int(missing.argmax()), column)

    def other_columns(self, reserved: Iterable[str]) -> pd.DataFrame:
        """The columns that mean nothing to gravgis, to be carried through. A name that is taken gains a _."""
        # A GeoPackage keeps three names for itself, and takes no notice of letter case.
        taken, others = {"fid", "geom", "geometry", *reserved}, {}
        for place, header in enumerate(self._headers):
            if header and place not in self._places.values():
                while header.lower() in taken:
                    header += "_"
                taken.add(header.lower())
                cells = self._cells[place]
                others[header] = cells.map(values.as_typed, na_action="ignore") if cells.dtype == object else cells
        return pd.DataFrame(others, index=self._cells.index).reset_index(drop=True)

    def _drop_footer(self) -> None:
        kept = data_rows(self._cells, [place for column, place in self._places.items() if column.is_numeric])
        if not kept.all():
            rows = name_some(self._cells.index[~kept])
            message = Text(
                f"{self.name}: rows {rows} hold totals or closing words, and were left out.",
                f"{self.name}：第 {rows} 行为合计或落款，已略去。",
            )
            self.findings.append(judged("rows_ignored", "noted", self.name, message))
            self._cells = self._cells[kept]

    def _texts(self, place: int) -> list[str]:
        cells = self._cells[place]
        with suppress(TypeError):  # not all text
            joined = "".join(texts := cells.tolist())
            if joined.isascii() and "'" not in joined and "=" not in joined:
                return list(map(str.strip, texts))
        return [
            "" if gap else values.tidy(values.as_typed(cell)) for cell, gap in zip(cells, cells.isna(), strict=True)
        ]

    def _unit_factor(self, column: Column, numbers: Floats) -> float:
        unit, given = self.unit(column), numbers[~np.isnan(numbers)]
        if (
            not unit
            and column.book_unit
            and len(given)
            and column.book_range[0] <= np.median(given) <= column.book_range[1]
        ):
            unit = column.book_unit
        if not unit or not column.units:
            return 1.0
        if unit not in column.units:
            known = ", ".join(name for name in column.units if name.isalpha())
            cause = Text(f"its unit is not one of: {known}.", f"无法识别其单位，可用：{known}。")
            raise self.error(cause, column=column)
        return column.units[unit]

    def _parse(self, column: Column, hemispheres: str) -> Floats:
        cells = self._cells[self._places[column]]
        if pd.api.types.is_numeric_dtype(cells):
            return np.asarray(cells.to_numpy(dtype=float, na_value=np.nan))
        texts = self._texts(self._places[column])
        plain = "".join(texts)
        if not re.search(r"[^0-9.eE+-]", plain) and ("." not in plain or "," not in self._marks):
            try:
                return np.array([text or "nan" for text in texts], dtype=float)
            except ValueError:
                pass
        parse = self._parser(column, texts, hemispheres)
        parsed = {text: np.nan if values.is_missing(text) else parse(text) for text in set(texts)}
        for record, text in enumerate(texts):
            if parsed[text] is None:
                cause = Text(f"'{text[:40]}' is not a number.", f"“{text[:40]}”不是数值。")
                raise self.error(cause, record, column)
        return np.array([parsed[text] for text in texts], dtype=float)

    def _parser(self, column: Column, texts: list[str], hemispheres: str) -> Callable[[str], float | None]:
        if hemispheres:
            return lambda text: values.parse_angle_deg(text, hemispheres)
        marks = values.decimal_marks(set(texts))
        if len(marks) == 2:
            marks = set()
        elif not marks:
            marks = self._marks or ({"."} if "," not in "".join(texts) else set())
        if len(marks) == 1:
            mark = marks.copy().pop()
            return lambda text: values.parse_number(text, mark)
        record = next((n for sign in ",." for n, text in enumerate(texts) if sign in text), None)
        if record is None:
            return lambda text: values.parse_number(text, ".")
        cause = Text(
            f"it is unclear whether the mark in '{texts[record][:40]}' is a decimal mark or groups "
            "thousands. Write numbers as 1234.567.",
            f"无法判断“{texts[record][:40]}”中的符号是小数点还是千位分隔符，请写成 1234.567 的形式。",
        )
        raise self.error(cause, record, column)

    @cached_property
    def _marks(self) -> set[values.DecimalMark]:
        """The decimal marks that the table's quantities are seen to use, judged from their first rows."""
        places = [place for column, place in self._places.items() if column.is_numeric]
        cells = self._cells[places].head(1000).to_numpy().ravel()
        return values.decimal_marks(values.tidy(cell) for cell in cells if isinstance(cell, str))


def _load(source: Source, columns: Sequence[Column], intake: Intake, layers: Sequence[str]) -> list[Sheet]:
    def is_quantity(header: str) -> bool:
        matches = [(column, match) for column in columns if (match := column.match(header))]
        return not intake.renames and any(column.is_numeric and match.rank < LOOSE for column, match in matches)

    return load_sheets(source, lambda row: rate_header(row, columns, intake), layers, is_quantity)


def _is_another_table(sheet: Sheet) -> bool:
    return any(squeeze(sheet.title) in (name, *titles.split()) for name, titles in _SHEET_TITLES.items())


def _note_unread(source: Source, sheets: list[Sheet], intake: Intake) -> None:
    if sheets:
        listed = name_some(sheet.title for sheet in sheets)
        message = Text(f"{source}: these sheets were not read: {listed}.", f"{source}：未读取以下工作表：{listed}。")
        intake.findings.append(judged("rows_ignored", "noted", str(source), message))
