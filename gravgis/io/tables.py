"""The one table reader. Every error it raises names the file, the row and the column."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from gravgis.arrays import Flags, Floats
from gravgis.errors import InputError
from gravgis.findings import Finding
from gravgis.io import values
from gravgis.io.columns import Column
from gravgis.io.sheets import Sheet, Source, load_sheet
from gravgis.text import Text, name_some

_FLAGS = dict.fromkeys(("1", "true", "yes", "是"), True) | dict.fromkeys(("0", "false", "no", "否"), False)


class Table:
    """A table whose known columns can be asked for by meaning. Remarks go to `findings`."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], findings: list[Finding]) -> None:
        self.name = sheet.name
        self.geometry = sheet.geometry
        self.findings = findings
        self._headers = sheet.headers
        self._cells = sheet.cells
        self._places = {c: place for c in columns if (place := self._find(c)) is not None}
        if sheet.typed_by_hand:
            self._drop_footer()

    @classmethod
    def open(cls, source: Source, columns: Sequence[Column], findings: list[Finding], layers: Sequence[str]) -> Table:
        def score(row: Sequence[str]) -> int:
            short = [cell for cell in row[:200] if 0 < len(cell) < 60]
            return sum(any(column.match(cell) for cell in short) for column in columns)

        return cls(load_sheet(source, score, layers), columns, findings)

    def __len__(self) -> int:
        return len(self._cells)

    def __contains__(self, column: Column) -> bool:
        return column in self._places

    @property
    def rows(self) -> list[int]:
        """Each record's row number in the file."""
        return [int(row) for row in self._cells.index]

    def error(self, cause: Text, record: int | None = None, column: Column | None = None) -> InputError:
        row = None if record is None else int(self._cells.index[record])
        header = None if column is None else self.header(column) if column in self else column.name
        return InputError(cause, file=self.name, row=row, column=header)

    def header(self, column: Column) -> str:
        return self._headers[self._places[column]]

    def unit(self, column: Column) -> str:
        """What the header says beside the column's name."""
        match = column.match(self.header(column))
        return match.unit if match else ""

    def require(self, *columns: Column) -> None:
        for column in columns:
            if column not in self:
                found = name_some(filter(None, self._headers), 12)[:200]
                raise self.error(
                    Text(
                        f"there is no column '{column.name}'. The headings found are: {found}.",
                        f"缺少“{column.name}”列。现有表头：{found}。",
                    )
                )

    def require_rows(self) -> None:
        if not len(self):
            raise self.error(Text("it has a heading but no rows.", "只有表头，没有数据。"))

    def texts(self, column: Column, required: bool = False) -> list[str]:
        """Tidied text, "" where there is none."""
        if required:
            self.require(column)
        texts = self._texts(self._places[column]) if column in self else [""] * len(self)
        if required:
            self.refuse_gaps(np.array([not text for text in texts], dtype=bool), column)
        return texts

    def ids(self, column: Column, required: bool = False) -> list[str]:
        texts = self.texts(column, required)
        plain = {text: values.plain_id(text) if text.endswith("0") else text for text in set(texts)}
        return [plain[text] for text in texts]

    def numbers(self, column: Column, required: bool = False, hemispheres: str = "") -> Floats:
        """Values in the column's own unit, NaN where there is none. `hemispheres` marks an angle."""
        if required:
            self.require(column)
        if column not in self:
            return np.full(len(self), np.nan)
        numbers = self._parse(column, hemispheres)
        numbers = numbers * self._unit_factor(column, numbers)
        if required:
            self.refuse_gaps(np.isnan(numbers), column)
        impossible = (numbers < column.least) | (numbers > column.most) | np.isinf(numbers)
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

    def flags(self, column: Column, default: bool) -> Flags:
        """Yes or no, with `default` where the table does not say."""
        words = [text.lower() for text in self.ids(column)]
        for record, word in enumerate(words):
            if word and word not in _FLAGS:
                raise self.error(Text(f"'{word[:40]}' is not 1 or 0.", f"“{word[:40]}”应为 1 或 0。"), record, column)
        return np.array([_FLAGS.get(word, default) for word in words], dtype=bool)

    def refuse_gaps(self, missing: Flags, column: Column) -> None:
        if missing.any():
            raise self.error(Text("the value is missing.", "缺少数值。"), int(missing.argmax()), column)

    def other_columns(self) -> pd.DataFrame:
        """The columns that mean nothing to gravgis, to be carried through to its results."""
        known = set(self._places.values())
        places = {h: place for place, h in enumerate(self._headers) if h and place not in known}
        return pd.DataFrame({header: self._cells[place] for header, place in places.items()}).reset_index(drop=True)

    def _find(self, column: Column) -> int | None:
        ranked = [(m.rank, place) for place, h in enumerate(self._headers) if (m := column.match(h))]
        rivals = [place for rank, place in ranked if rank == min(ranked)[0]]
        if len(rivals) > 1:
            names = ", ".join(f"'{self._headers[place]}'" for place in rivals)
            raise self.error(
                Text(
                    f"the columns {names} could each be '{column.name}'. Give that name to the one you mean.",
                    f"{names} 各列都可能是“{column.name}”，请只将所需的一列改为该名称。",
                )
            )
        return rivals[0] if rivals else None

    def _drop_footer(self) -> None:
        """Leave out closing rows such as signatures: words, with no number where numbers belong."""
        numeric = [place for column, place in self._places.items() if column.units or column.least > -np.inf]
        end = len(self)
        while numeric and end > 1:
            row = [values.tidy(cell) for cell in self._cells.iloc[end - 1]]
            if any(re.match(r"[NSEW]? ?[+-]?[.,]?\d", row[place]) for place in numeric):
                break
            if not re.search(r":|\w \w|[^\x00-\x7f]", "|".join(row)):
                break
            end -= 1
        if end < len(self):
            rows = name_some(self.rows[end:])
            message = Text(
                f"{self.name}: the closing rows ({rows}) hold no data and were left out.",
                f"{self.name}：末尾第 {rows} 行不含数据，已略去。",
            )
            self.findings.append(Finding("rows_ignored", "warning", self.name, message))
            self._cells = self._cells.iloc[:end]

    def _texts(self, place: int) -> list[str]:
        cells = self._cells[place]
        return ["" if gap else values.tidy(str(cell)) for cell, gap in zip(cells, cells.isna(), strict=True)]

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
        places = [place for column, place in self._places.items() if column.units or column.least > -np.inf]
        cells = self._cells[places].head(1000).to_numpy().ravel()
        return values.decimal_marks(values.tidy(cell) for cell in cells if isinstance(cell, str))
