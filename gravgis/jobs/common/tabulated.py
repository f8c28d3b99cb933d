"""A result that is tables and perhaps a chart, with no map."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from gravgis.core.findings import any_fails
from gravgis.core.text import Language, Text, joined, say
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.jobs.common.results import Figure, Result
from gravgis.symbology.values import word

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

_LONGEST_IN_REPORT = 200


def _said(table: pd.DataFrame, language: Language) -> pd.DataFrame:
    words = table.select_dtypes(object, exclude="string")
    return table.assign(**{name: [say(value, language) for value in words[name]] for name in words})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tabulated(Result):
    """Each of `titles` is a table of the result. `entries` are rows for the user's meters or control table."""

    titles: ClassVar[Mapping[str, Text]]
    _not_in_report: ClassVar[Collection[str]] = ()

    _figures: Sequence[Figure] = ()
    _plot: Callable[[Any, Language], None] | None = None
    entries: pd.DataFrame = field(default_factory=pd.DataFrame)

    def summary(self) -> list[Figure]:
        verdict = "fail" if any_fails(self.findings) else "pass"
        return [*self._figures, Figure("verdict", Text("Verdict", "结论"), word("severity", verdict))]

    def handed_on(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("entries", "meters", "gradient") if hasattr(self, name)}

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.charts import chart
        from gravgis.report.workbook import findings_sheet, write_workbook

        package, workbook, picture, entries = (folder / name for name in self.definition.files)
        layers = [Layer(name, _said(table, language), title=self.titles[name]) for name, table in self._tables()]
        write_geopackage(package, layers, self.findings, self.provenance.metadata(self.job), language)
        write_workbook(workbook, [*self.sheets(), findings_sheet(self.findings)], language)
        if len(self.entries):
            write_csv(entries, self.entries)
        if self._plot:
            with chart(picture, (7, 4.8), language) as (figure, lettered):
                self._plot(figure, lettered)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / f"{self.job}.png", self.definition.title)
        for name, table in self._tables():
            if len(table) <= _LONGEST_IN_REPORT and name not in self._not_in_report:
                twins = [column.replace("_local", "_utc") for column in table if column.endswith("_local")]
                yield Table.of(joined(self.titles[name]), table.drop(columns=twins))

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        return (Sheet.of(self.titles[name], table) for name, table in self._tables())

    def _tables(self) -> Iterator[tuple[str, pd.DataFrame]]:
        return ((name, table) for name in self.titles if len(table := getattr(self, name)))
