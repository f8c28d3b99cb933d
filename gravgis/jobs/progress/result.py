"""A survey's progress against its plan, and its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd

from gravgis.core.doubt import with_doubt_said
from gravgis.core.text import Language, Text, say
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.points import with_points
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.outputs.waypoints import write_gpx
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.plan.result import route_figures
from gravgis.jobs.progress.options import PROGRESS
from gravgis.planning.progress.matching import DONE, REOBSERVE, TO_DO, UNPLANNED
from gravgis.symbology import progress as styles
from gravgis.symbology.plan import CONTROL
from gravgis.symbology.values import word
from gravgis.terrain.dem import Dem
from gravgis.terrain.hillshade import BACKDROP_PIXELS

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

_CELL_COLUMNS = "cell_id points_required points_observed points_left height_offset_m error_today_mgal target_error_mgal"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Headway(Result):
    definition = PROGRESS

    points: gpd.GeoDataFrame
    dropped: gpd.GeoDataFrame
    cells: gpd.GeoDataFrame
    routes: gpd.GeoDataFrame
    control: gpd.GeoDataFrame
    field_sheet: pd.DataFrame
    _grid: CellGrid
    _dem: Dem
    _is_replanned: bool

    def summary(self) -> list[Figure]:
        state, purpose = self.points["state"], self.points["purpose"]
        is_extra = (purpose == UNPLANNED) & (state == DONE)
        revisions = [
            Figure("points_dropped", Text("Points dropped", "删去点数"), len(self.dropped)),
            Figure("points_added", Text("Points added", "增加点数"), int((purpose == "added").sum())),
        ]
        return [
            Figure("points_done", Text("Points done", "已测点数"), int(((state == DONE) & ~is_extra).sum())),
            Figure("points_reobserve", Text("To re-observe", "需重测点数"), int((state == REOBSERVE).sum())),
            Figure("points_to_do", Text("To do", "待测点数"), int((state == TO_DO).sum())),
            Figure("points_unplanned", Text("Further stations", "方案以外的测点数"), int(is_extra.sum())),
            *(revisions if self._is_replanned else ()),
            Figure("cells", Text("Cells", "格网数"), len(self.cells)),
            Figure("cells_met", Text("With their count and target", "已达标的格网数"), int(self.cells["is_met"].sum())),
            *route_figures(self.routes),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_progress

        sheet = self.field_sheet
        layers = [
            Layer("points", self.points, "Point", styles.POINTS),
            Layer("cells", self.cells, "Polygon", styles.CELLS),
            Layer("next_work", with_points(sheet[sheet["state"] != ""]), "Point", styles.NEXT_WORK),
            Layer("routes", self.routes, "LineString", styles.ROUTES),
            *([Layer("dropped", self.dropped, "Point", styles.DROPPED)] if len(self.dropped) else ()),
            *([Layer("control", self.control, "Point", CONTROL)] if len(self.control) else ()),
        ]
        write_geopackage(folder / "progress.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        write_gpx(folder / "progress.gpx", sheet)
        tasks = [say(word("state", state), language) for state in sheet["state"]]
        write_csv(folder / "progress_field_sheet.csv", with_doubt_said(sheet.assign(state=tasks), language))
        terrain = self._dem.read(self._grid.bounds, most_pixels=BACKDROP_PIXELS)
        draw_progress(
            folder / "progress.png", self._grid, {each.name: each.frame for each in layers}, terrain, language
        )

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / "progress.png", Text("Progress, and the next routes.", "观测进度及下一步测线。"))
        again = self.points[self.points["state"] == REOBSERVE]
        yield Table.of(Text("Points to re-observe.", "需重测的点。"), again, "station observed_as doubt", 30)
        unmet = self.cells[~self.cells["is_met"]]
        yield Table.of(Text("Cells that are not met yet.", "尚未达标的格网。"), unmet, _CELL_COLUMNS, 20)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        yield Sheet.of(Text("Progress", "观测进度"), self.cells, f"{_CELL_COLUMNS} meets_height is_met")
        if len(self.field_sheet):
            yield Sheet.of(Text("Next work", "下一步作业"), self.field_sheet)
