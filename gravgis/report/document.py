"""A report as chapters of paragraphs, tables and pictures, and its one HTML file."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from gravgis.core.text import NO, YES, Language, Text, joined, say
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.values import decimals, word

MOST_ROWS = 60  # whatever the survey's size; the workbook has them all

_LONGEST_CELL = 400


class Paragraph(NamedTuple):
    text: str
    tone: str = ""  # a severity, for a box that stands out


class Heading(NamedTuple):
    text: Text


class Facts(NamedTuple):
    pairs: Sequence[tuple[str, object]]


class Picture(NamedTuple):
    image: bytes  # PNG or SVG
    caption: Text
    is_tall: bool = False  # it may fill a page

    @property
    def media_type(self) -> str:
        return "image/svg+xml" if self.image.startswith(b"<svg") else "image/png"

    @classmethod
    def drawn(cls, draw: Callable[[io.BytesIO], None], caption: Text) -> Picture:
        draw(buffer := io.BytesIO())
        return cls(buffer.getvalue(), caption)


class Table(NamedTuple):
    """`tones` has a severity for each row. `numeric` columns are set to the right."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    tones: Sequence[str]
    numeric: Sequence[bool]
    widths_percent: Sequence[int] = ()

    @classmethod
    def of(cls, caption: Text, frame: pd.DataFrame, columns: str = "", most: int = MOST_ROWS) -> Table:
        """The first rows of a result's table. One that does not `passes` is marked."""
        shown = frame.head(most)
        names = [name for name in columns.split() or frame.columns if name in frame and name != "geometry"]
        more = Text(
            f"The first {len(shown)} of {len(frame):,}; the GeoPackage has all.",
            f"共 {len(frame):,} 行，仅列前 {len(shown)} 行，其余见 GeoPackage。",
        )
        fails = shown["passes"].eq(False).fillna(False) if "passes" in shown else [False] * len(shown)
        return cls(
            joined(caption, more if len(frame) > most else ""),
            [FIELD_TITLES.get(name, name) for name in names],
            list(zip(*([_shown(name, value) for value in shown[name]] for name in names), strict=True)),
            ["fail" if failed else "" for failed in fails],
            [frame[name].dtype.kind in "iuf" for name in names],
        )


def pictures(file: Path, caption: Text) -> list[Picture]:
    """That of a step, if it drew one."""
    return [Picture(file.read_bytes(), caption)] if file.exists() else []


Block = Paragraph | Heading | Facts | Picture | Table


@dataclass(frozen=True)
class Chapter:
    title: Text
    blocks: Iterable[Block]


def write_report(path: Path, title: Text, chapters: Sequence[Chapter], language: Language) -> None:
    templates = Environment(
        loader=PackageLoader("gravgis.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["said"] = lambda text: say(text, language) if isinstance(text, str) else text
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["kind"] = lambda block: type(block).__name__
    page = templates.get_template("report.html").render(title=title, chapters=chapters, language=language)
    path.write_text(page, encoding="utf-8")


def _shown(column: str, value: Any) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return YES if value else NO
    if isinstance(value, float | np.floating):
        return f"{round(float(value), decimals(column)) + 0.0:.{decimals(column)}f}"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d %H:%M}" if value.tz else f"{value:%Y-%m-%d}"
    text = value if isinstance(value, str) else str(value)
    return word(column, text) if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]} …"
