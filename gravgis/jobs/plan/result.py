"""A plan, and its files."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import shapely

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress
from gravgis.core.text import Language, Text, joined
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.outputs.geotiff import write_hillshade
from gravgis.io.outputs.waypoints import write_gpx, write_kml
from gravgis.jobs.common.results import Figure, Provenance, Result
from gravgis.jobs.plan.options import PLAN
from gravgis.planning.cells import Known
from gravgis.planning.costs import accuracy_curve, by_terrain_class
from gravgis.planning.field_sheet import field_sheet
from gravgis.planning.routes.lines import Router, Routing
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import ByRoad, CrossCountry
from gravgis.standards.editions import EDITIONS
from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology import plan as styles
from gravgis.terrain.dem import Dem
from gravgis.terrain.hillshade import BACKDROP_PIXELS

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

SETTINGS_KEY = "gravgis_plan"

_ERROR_FIGURES = {
    "error_before_mgal": Text("Worst cell's error now (mGal)", "现有最大格网误差（mGal）"),
    "predicted_error_mgal": Text("Worst cell's error as planned (mGal)", "布点后最大格网误差（mGal）"),
}


@dataclass(frozen=True)
class PlanSettings:
    """What a re-check needs to know. It is stored in the plan."""

    cell: int
    edition: int
    dem: list[str]
    crs: str | None
    dem_unit: str
    target_mgal: float
    forecast: dict[str, Any] | None
    speed_kmh: float
    station_min: float
    day_h: float
    detour: float
    difficult: bool
    sites: dict[str, tuple[float, float]]  # the preferred sites in use


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan before its routes. `counted` are the points that lie on land in its cells."""

    cells: gpd.GeoDataFrame
    points: gpd.GeoDataFrame
    counted: pd.DataFrame
    known: Known
    control: pd.DataFrame
    roads: Any
    grid: CellGrid
    dem: Dem
    settings: PlanSettings

    def routing(self, findings: list[Finding], progress: Progress) -> Routing:
        if self.control.empty:
            return Routing.of([], [], self.control)
        given = self.settings
        travel = (
            CrossCountry(given.speed_kmh, given.detour) if self.roads is None else ByRoad(self.roads, given.speed_kmh)
        )
        router = Router(
            travel, Timetable(given.station_min / 60, given.day_h), EDITIONS[given.edition], given.difficult
        )
        # Stations proposed earlier stay where they are: a crew may have been there.
        kept = self.control.reindex(columns=["is_proposed"])["is_proposed"].eq(True)
        points = pd.concat([self.counted, self.control[kept]], ignore_index=True) if kept.any() else self.counted
        return router.route(points, self.control[~kept], findings, progress)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Result):
    definition = PLAN

    cells: gpd.GeoDataFrame
    points: gpd.GeoDataFrame
    existing: gpd.GeoDataFrame
    routes: gpd.GeoDataFrame
    control: gpd.GeoDataFrame
    field_sheet: pd.DataFrame
    curve: pd.DataFrame
    classes: pd.DataFrame
    _draft: Draft

    @classmethod
    def complete(cls, draft: Draft, findings: list[Finding], provenance: Provenance, progress: Progress) -> Plan:
        routing, points = draft.routing(findings, progress), draft.points
        promoted = points["station"].isin(routing.control["station"][routing.control["is_proposed"].astype(bool)])
        stranded = draft.counted[~draft.counted["station"].isin(routing.stops["station"]) & (not draft.control.empty)]
        return cls(
            cells=draft.cells.assign(passes=draft.cells["passes"] & ~draft.cells["cell_id"].isin(stranded["cell_id"])),
            points=points.assign(order=points["order"].mask(promoted, "second")),
            existing=draft.known.existing,
            routes=routing.routes,
            control=routing.control,
            field_sheet=field_sheet(points, routing.stops),
            curve=accuracy_curve(draft.cells, draft.counted, draft.known, draft.grid),
            classes=by_terrain_class(draft.cells),
            _draft=draft,
            findings=worst_first(findings),
            provenance=provenance,
        )

    def summary(self) -> list[Figure]:
        counts = self.cells["terrain_class"].value_counts()
        classes = [
            Figure(f"cells_{t.name}", joined("  ", t.title, en=""), int(counts[t.name]))
            for t in TERRAIN_CLASSES
            if t.name in counts
        ]
        return [
            Figure("cells", Text("Cells with land", "陆地格网数"), len(self.cells)),
            *classes,
            Figure(
                "points_required",
                Text("Points required", "应布点数"),
                int(self.cells["points_required"].sum()),
            ),
            Figure("points_existing", Text("Existing stations", "已有点数"), len(self.existing)),
            Figure("points_planned", Text("New points", "新布点数"), int(self.cells["points_planned"].sum())),
            *(
                Figure(f"worst_{name}", label, round(float(self.cells[name].max()), 2))
                for name, label in _ERROR_FIGURES.items()
                if self.cells[name].notna().all()
            ),
            *(self._route_figures() if len(self.routes) else ()),
        ]

    def _route_figures(self) -> list[Figure]:
        return [
            Figure("routes", Text("Routes", "测线数"), len(self.routes)),
            Figure(
                "route_km", Text("Length of the routes (km)", "测线总长（km）"), round(self.routes["length_km"].sum())
            ),
            Figure("route_days", Text("Days for one crew", "单组作业天数"), int(self.routes["days"].sum())),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.charts import draw_curve
        from gravgis.report.maps import draw_plan

        draft = self._draft
        layers = [
            Layer("cells", self.cells, "Polygon", styles.CELLS),
            Layer("points", self.points, "Point", styles.POINTS),
            Layer("existing", self.existing, "Point", styles.EXISTING),
            Layer("routes", self.routes, "LineString", styles.ROUTES),
            Layer("curve", self.curve),
            Layer("classes", self.classes),
        ]
        if len(draft.known.surrounding):
            layers.append(Layer("surrounding", draft.known.surrounding, "Point", styles.EXISTING))
        if len(self.control):
            layers.append(Layer("control", self.control, "Point", styles.CONTROL))
        if draft.roads is not None:
            roads = gpd.GeoDataFrame(geometry=shapely.get_parts(draft.roads), crs=CGCS2000)
            layers.append(Layer("roads", roads, "LineString", styles.ROADS))
        metadata = self.provenance.metadata(self.job) | {SETTINGS_KEY: json.dumps(asdict(draft.settings))}
        write_geopackage(folder / "plan.gpkg", layers, self.findings, metadata, language)
        write_gpx(folder / "plan.gpx", self.field_sheet)
        write_kml(folder / "plan.kml", self.field_sheet, self.routes)
        write_csv(folder / "plan_field_sheet.csv", self.field_sheet)
        terrain = draft.dem.read(draft.grid.bounds, most_pixels=BACKDROP_PIXELS)
        write_hillshade(folder / "plan_hillshade.tif", terrain)
        draw_plan(folder / "plan.png", draft.grid, {layer.name: layer.frame for layer in layers}, terrain, language)
        draw_curve(folder / "plan_curve.png", self.curve, len(self.cells), draft.settings.target_mgal, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Picture, Table, pictures
        from gravgis.report.maps import draw_terrain_classes

        draw = partial(draw_terrain_classes, grid=self._draft.grid, cells=self.cells, language=language)
        yield Picture.drawn(draw, Text("Terrain classes.", "地形类别图。"))
        yield Table.of(Text("Area and points by terrain class.", "分地形类别的面积和点数。"), self.classes)
        yield from pictures(folder / "plan.png", Text("The plan.", "布点设计图。"))

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        columns = (
            "cell_id relief_m mean_height_m coefficient terrain_class points_required points_existing points_planned"
        )
        yield Sheet.of(Text("Terrain classes", "地形类别"), self.cells, f"{columns} predicted_error_mgal passes")
