"""The changes between two campaigns, and their files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd

from gravgis.core.text import Language, Text
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.compare.options import COMPARE
from gravgis.symbology.network import changes_style

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    definition = COMPARE

    changes: gpd.GeoDataFrame

    def summary(self) -> list[Figure]:
        change = self.changes["change_mgal"]
        return [
            Figure("stations", Text("Stations compared", "公共测点数"), len(change)),
            Figure(
                "significant",
                Text("Changed by over 1.96 σ", "变化超过 1.96 σ 的点数"),
                int(self.changes["is_significant"].sum()) if self.changes["is_significant"].count() else "–",
            ),
            Figure("stations_doubtful", Text("Doubtful", "存疑点数"), int(self.changes["is_doubtful"].sum())),
            Figure(
                "change_mgal", Text("Change (mGal)", "重力变化（mGal）"), f"{change.min():+.3f} … {change.max():+.3f}"
            ),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_changes

        style = changes_style(self.changes["change_mgal"].abs().quantile(0.98))
        layers = [Layer("changes", self.changes, "Point", style)]
        write_geopackage(folder / "compare.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        if self.changes["lon"].notna().any():
            draw_changes(folder / "compare.png", self.changes, style, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / "compare.png", Text("Later less earlier gravity.", "后期减前期的重力变化。"))
        greatest = self.changes.sort_values("change_mgal", key=abs, ascending=False)
        columns = "station earlier_mgal later_mgal change_mgal change_sd_mgal is_significant is_doubtful"
        yield Table.of(Text("The greatest changes.", "变化最大的测点。"), greatest, columns, 20)
        doubtful = greatest[greatest["is_doubtful"]]
        yield Table.of(Text("Doubtful changes.", "存疑的重力变化。"), doubtful, "station change_mgal doubt", 20)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        yield Sheet.of(Text("Changes", "重力变化"), self.changes)
