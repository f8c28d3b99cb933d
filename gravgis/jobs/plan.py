"""The plan job."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from gravgis.findings import Finding, worst_first
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.areas import read_area
from gravgis.io.geopackage import Layer, write_geopackage
from gravgis.io.sheets import Source
from gravgis.io.stations import read_points
from gravgis.jobs.options import PlanOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.planning.layout import lay_out
from gravgis.progress import Progress, silent
from gravgis.standards.editions import EDITIONS
from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology import plan as styles
from gravgis.terrain.dem import Dem
from gravgis.text import Language, Text, joined

SETTINGS_KEY = "gravgis_plan"  # what a re-check needs to know

_BACKDROP_PIXELS = 800_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Result):
    job = "plan"
    file_patterns = ("plan.gpkg", "plan.png")

    cells: gpd.GeoDataFrame
    points: gpd.GeoDataFrame
    existing: gpd.GeoDataFrame
    grid: CellGrid
    dem: Dem
    edition: int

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
            Figure("points_planned", Text("New points", "新布点数"), len(self.points)),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_plan

        layers = [
            Layer("cells", self.cells, "Polygon", styles.CELLS),
            Layer("points", self.points, "Point", styles.POINTS),
            Layer("existing", self.existing, "Point", styles.EXISTING),
        ]
        files = [str(file.absolute()) for file in self.dem.files]
        settings = {"cell": self.grid.cell_arcmin, "edition": self.edition, "dem": files, "crs": self.dem.stated_crs}
        metadata = self.provenance.metadata(self.job) | {SETTINGS_KEY: json.dumps(settings)}
        write_geopackage(folder / "plan.gpkg", layers, self.findings, metadata, language)
        terrain = self.dem.read(self.grid.bounds, most_pixels=_BACKDROP_PIXELS)
        draw_plan(folder / "plan.png", self.grid, self.cells, self.points, self.existing, terrain, language)


def plan_stations(
    dem: Path | str | Sequence[Path | str],
    *,
    bounds: Sequence[float] | str | None = None,
    area: Source | None = None,
    cell: Literal[5, 30] = 5,
    access: Literal[1, 2, 3] = 1,
    existing: Source | None = None,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    progress: Progress = silent,
) -> Plan:
    """Class each cell's terrain and place the stations that it needs (GB/T 17944-2018 5.1).

    The result has the GeoDataFrames `cells`, `points` and `existing`, `findings`, and `write(out)`.
    """
    options = PlanOptions.check(
        dem=dem,
        bounds=bounds,
        area=area,
        cell=cell,
        access=access,
        existing=existing,
        crs=crs,
        edition=edition,
    )
    surface = Dem(options.dem, options.crs)
    findings: list[Finding] = surface.check_datums()
    outline = None if options.area is None else read_area(options.area, options.crs, findings)
    extent = Bounds(*(outline.bounds if outline is not None else options.bounds or surface.bounds))
    grid = CellGrid.covering(extent, options.cell)
    stations = pd.DataFrame(columns=["station", "lon", "lat", "height_m"])
    if options.existing is not None:
        stations = read_points(options.existing, options.crs, findings)
    cells, points, present = lay_out(
        surface, grid, outline, stations, options.access, EDITIONS[options.edition], findings, progress
    )
    return Plan(
        cells=cells,
        points=points,
        existing=present,
        grid=grid,
        dem=surface,
        edition=options.edition,
        findings=worst_first(findings),
        provenance=Provenance.of(options, *surface.files),
    )
