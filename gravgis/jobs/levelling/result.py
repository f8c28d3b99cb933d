"""An adjusted levelling net, and its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from gravgis.core.text import Language, Text
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.levelling.options import LEVEL
from gravgis.levelling.closures import total_errors_mm
from gravgis.levelling.net import Net
from gravgis.levelling.sections import accidental_errors_mm
from gravgis.symbology import levelling as styles

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


_TABLES = {"setups": Text("Levelling set-ups", "水准测站"), "sights": Text("Traverse sights", "高程导线观测")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Levelling(Result, Net):
    definition = LEVEL

    switched_off: gpd.GeoDataFrame
    setups: pd.DataFrame
    sights: pd.DataFrame

    def summary(self) -> list[Figure]:
        errors = (
            ("accidental", "MΔ", accidental_errors_mm(self.sections)),
            ("total", "MW", total_errors_mm(self.loops)),
        )
        return [
            Figure("benchmarks", Text("Benchmarks", "水准点数"), len(self.benchmarks)),
            Figure("sections", Text("Sections", "测段数"), len(self.sections)),
            Figure("length_km", Text("Length (km)", "总长（km）"), round(self.sections["length_km"].sum(), 1)),
            Figure("loops", Text("Loops and routes", "环线及附合路线数"), len(self.loops)),
            Figure("loops_failed", Text("Over the limit", "闭合差超限数"), int((~self.loops["passes"]).sum())),
            *(
                Figure(
                    f"{key}_error_{order}_mm",
                    Text(f"{name}, order {order} (mm)", f"{order} 等 {name}（mm）"),
                    round(error_mm, 2),
                )
                for key, name, found in errors
                for order, _, error_mm in found
            ),
            Figure(
                "greatest_sd_m",
                Text("Greatest height error (m)", "最大高程中误差（m）"),
                round(self.benchmarks["height_sd_m"].max(), 4),
            ),
        ]

    def handed_on(self) -> dict[str, Any]:
        return {"benchmarks": self.benchmarks}

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_network
        from gravgis.report.workbook import findings_sheet, write_workbook

        off = Layer("switched_off", self.switched_off, "LineString", styles.SWITCHED_OFF)
        layers = [
            Layer("benchmarks", self.benchmarks, "Point", styles.BENCHMARKS),
            Layer("sections", self.sections, "LineString", styles.SECTIONS),
            *([off] if len(self.switched_off) else []),
            Layer("lines", self.lines, "LineString", styles.LINES),
            Layer("loops", self.loops, "MultiPolygon", styles.LOOPS),
            *(Layer(name, table, title=title) for name, title in _TABLES.items() if len(table := getattr(self, name))),
        ]
        write_geopackage(folder / "levelling.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        write_workbook(folder / "levelling.xlsx", [*self.sheets(), findings_sheet(self.findings)], language)
        if self.benchmarks.geometry.notna().any():
            looks = (styles.BENCHMARKS, styles.SECTIONS, styles.LOOPS)
            draw_network(folder / "levelling.png", self.benchmarks, self.sections, self.loops, looks, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / "levelling.png", Text("The levelling net.", "水准网闭合情况。"))
        worst = self.loops.sort_values("misclosure_ratio", ascending=False)
        yield Table.of(
            Text("Loops and routes, worst first.", "环线及附合路线闭合差。"),
            worst,
            "loop length_km is_mountain misclosure_mm limit_mm passes stations",
        )
        worst = self.sections.sort_values(["passes", "suspect_rank"], kind="stable")
        columns = "from_station to_station length_km difference_m discrepancy_mm limit_mm residual_mm suspect_rank"
        yield Table.of(Text("Sections, the doubtful ones first.", "测段高差，有疑问者在前。"), worst, columns)
        if len(self.switched_off):
            caption = Text("Sections that are switched off.", "已停用的测段。")
            yield Table.of(caption, self.switched_off, "section length_km difference_m reason")
        columns = "station height_m height_sd_m is_control" + " doubt" * bool(self.benchmarks["is_doubtful"].any())
        yield Table.of(Text("Heights.", "高程成果。"), self.benchmarks, columns)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.height_table import height_table
        from gravgis.report.workbook import Sheet

        yield height_table(self.benchmarks, self.sections, self.chains)
        yield Sheet.of(Text("Benchmarks", "水准点成果"), self.benchmarks)
        yield Sheet.of(Text("Levelling loops", "水准闭合差"), self.loops)
        if len(self.switched_off):
            yield Sheet.of(styles.SWITCHED_OFF.title, self.switched_off)
        yield from (Sheet.of(title, table) for name, title in _TABLES.items() if len(table := getattr(self, name)))
