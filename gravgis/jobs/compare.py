"""The compare job."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text
from gravgis.geodesy.points import with_points
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.places.campaigns import network_file, read_campaign
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.package_options import CompareOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.network.changes import gravity_changes
from gravgis.symbology.network import changes_style

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    job = "compare"
    file_patterns = ("compare.gpkg", "compare.png")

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
        columns = "station earlier_mgal later_mgal change_mgal change_sd_mgal is_significant"
        yield Table.of(Text("The greatest changes.", "变化最大的测点。"), greatest, columns, 20)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        yield Sheet.of(Text("Changes", "重力变化"), self.changes)


def compare_campaigns(earlier: Source, later: Source, *, progress: Progress = silent) -> Comparison:
    """Each station's later less earlier gravity, with its standard error.

    The result has the GeoDataFrame `changes`, `findings`, and `write(out)`.
    """
    options = CompareOptions.of_call(locals())
    intake = Intake()
    progress(0.0, Text("Reading stations", "读取重力点"))
    before, after = (read_campaign(source, intake) for source in (options.earlier, options.later))
    after["is_usable"] &= before.attrs["origin"] == after.attrs["origin"]
    files = [file for source in (options.earlier, options.later) if isinstance(file := network_file(source), Path)]
    return Comparison(
        changes=with_points(gravity_changes(before, after, intake.findings)),
        findings=worst_first(intake.findings),
        provenance=Provenance.of(options, *files),
    )
