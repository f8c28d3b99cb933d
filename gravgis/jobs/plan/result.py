"""A plan, and its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import shapely

from gravgis.core.text import Language, Text, joined
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.outputs.geotiff import write_hillshade
from gravgis.io.outputs.waypoints import write_gpx, write_kml
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.plan.options import PLAN
from gravgis.jobs.plan.stored import PlanSettings
from gravgis.planning.cells import Known
from gravgis.planning.reach import Reach
from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology import plan as styles
from gravgis.terrain.dem import Dem
from gravgis.terrain.hillshade import BACKDROP_PIXELS

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

_ERROR_FIGURES = {
    "error_before_mgal": Text("Worst cell's error now (mGal)", "现有最大格网误差（mGal）"),
    "predicted_error_mgal": Text("Worst cell's error as planned (mGal)", "布点后最大格网误差（mGal）"),
}


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan before its routes. `counted` are the points that lie on land in its cells."""

    cells: gpd.GeoDataFrame
    points: gpd.GeoDataFrame
    counted: pd.DataFrame
    known: Known
    control: pd.DataFrame
    reach: Reach
    preferred: pd.DataFrame
    grid: CellGrid
    dem: Dem
    settings: PlanSettings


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
            *route_figures(self.routes),
        ]

    @property
    def settings(self) -> dict[str, str]:
        """As plan.gpkg holds them."""
        return self._draft.settings.with_paths(self.provenance.name_of).metadata()

    @property
    def layers(self) -> dict[str, pd.DataFrame]:
        """Those of plan.gpkg."""
        return {layer.name: layer.frame for layer in self._layers()}

    def handed_on(self) -> dict[str, Any]:
        return {"points": self.points, "settings": self.settings, "layers": self.layers}

    def _layers(self) -> list[Layer]:
        draft, reach = self._draft, self._draft.reach
        preferred = with_points(pd.DataFrame(draft.preferred)[["station", "lon", "lat", "height_m"]])
        occasional = [
            Layer("surrounding", draft.known.surrounding, "Point", styles.EXISTING),
            Layer("control", self.control, "Point", styles.CONTROL),
            Layer("roads", _parts(reach.roads), "LineString", styles.ROADS),
            Layer("area", _parts(reach.area), "Polygon"),
            Layer("excluded", _parts(reach.excluded), "Polygon"),
            Layer("preferred", preferred, "Point"),
        ]
        return [
            Layer("cells", self.cells, "Polygon", styles.CELLS),
            Layer("points", self.points, "Point", styles.POINTS),
            Layer("existing", self.existing, "Point", styles.EXISTING),
            Layer("routes", self.routes, "LineString", styles.ROUTES),
            Layer("curve", self.curve),
            Layer("classes", self.classes),
            *(layer for layer in occasional if len(layer.frame)),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.charts import draw_curve
        from gravgis.report.maps import draw_plan

        draft, metadata = self._draft, self.provenance.metadata(self.job) | self.settings
        write_geopackage(folder / "plan.gpkg", self._layers(), self.findings, metadata, language)
        write_gpx(folder / "plan.gpx", self.field_sheet)
        write_kml(folder / "plan.kml", self.field_sheet, self.routes)
        write_csv(folder / "plan_field_sheet.csv", self.field_sheet)
        terrain = draft.dem.read(draft.grid.bounds, most_pixels=BACKDROP_PIXELS)
        write_hillshade(folder / "plan_hillshade.tif", terrain)
        draw_plan(folder / "plan.png", draft.grid, self.layers, terrain, language)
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


def route_figures(routes: pd.DataFrame) -> list[Figure]:
    if routes.empty:
        return []
    return [
        Figure("routes", Text("Routes", "测线数"), len(routes)),
        Figure("route_km", Text("Length of the routes (km)", "测线总长（km）"), round(routes["length_km"].sum())),
        Figure("route_days", Text("Days for one crew", "单组作业天数"), int(routes["days"].sum())),
    ]


def _parts(shape: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=shapely.get_parts(shape), crs=CGCS2000)
