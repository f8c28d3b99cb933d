"""The grid job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import geopandas as gpd

from gravgis.anomalies import checks
from gravgis.anomalies.gridding import Gridder
from gravgis.anomalies.stations import NormalFormula
from gravgis.findings import Finding, worst_first
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.geopackage import Layer, write_geopackage
from gravgis.io.geotiff import write_geotiff
from gravgis.io.sheets import Source
from gravgis.io.stations import read_points
from gravgis.jobs.anomalies import anomaly_ranges, read_anomalies
from gravgis.jobs.options import GridOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.progress import Progress, share, silent
from gravgis.standards.editions import EDITIONS, cell_error_limit_mgal
from gravgis.symbology import anomalies as styles
from gravgis.terrain.dem import Dem
from gravgis.text import Language, Text

_RASTERS = ("free_air", "bouguer", "error")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Grid(Result):
    job = "grid"
    file_patterns = (
        "grid.gpkg",
        "grid.png",
        *(f"{name}_*min.{kind}" for name in _RASTERS for kind in ("tif", "qml")),
    )

    cells: gpd.GeoDataFrame
    predictions: gpd.GeoDataFrame | None
    stations: gpd.GeoDataFrame
    grid: CellGrid
    limit_mgal: float
    trial_rms_mgal: float

    def summary(self) -> list[Figure]:
        errors, limit = self.cells["error_mgal"], f"{self.limit_mgal:g} mGal"
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            Figure("cells", Text("Cells with an answer", "有结果的格网数"), int(errors.count())),
            Figure("cells_failed", Text(f"Over {limit}", f"超过 {limit}"), int((errors > self.limit_mgal).sum())),
            *anomaly_ranges(self.cells),
            Figure(
                "median_error_mgal",
                Text("Median error (mGal)", "中误差中位数（mGal）"),
                round(errors.median(), 2),
            ),
            Figure(
                "greatest_error_mgal",
                Text("Greatest error (mGal)", "中误差最大值（mGal）"),
                round(errors.max(), 2),
            ),
            Figure(
                "trial_rms_mgal",
                Text("Leave-one-out rms (mGal)", "留一检验均方根（mGal）"),
                round(self.trial_rms_mgal, 2),
            ),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_grid

        metadata = self.provenance.metadata(self.job)
        layers = [Layer("cells", self.cells, "Polygon", styles.cells_style(self.limit_mgal))]
        if self.predictions is not None:
            title = Text("Predictions: free-air anomaly (mGal)", "推估点：空间异常（mGal）")
            style = styles.point_style(title, self.predictions["free_air_mgal"].to_numpy())
            layers.append(Layer("predictions", self.predictions, "Point", style))
        write_geopackage(folder / "grid.gpkg", layers, self.findings, metadata, language)
        free_air, bouguer, error = (self.cells[f"{name}_mgal"].to_numpy() for name in _RASTERS)
        ramps = (
            styles.free_air_ramp(free_air),
            styles.bouguer_ramp(bouguer),
            styles.error_ramp(self.limit_mgal),
        )
        for name, values, ramp in zip(_RASTERS, (free_air, bouguer, error), ramps, strict=True):
            write_geotiff(
                folder / f"{name}_{self.grid.cell_arcmin:g}min.tif",
                self.grid,
                values,
                ramp,
                metadata,
                language,
            )
        draw_grid(folder / "grid.png", self.grid, self.cells, self.stations, self.limit_mgal, language)


def grid_anomalies(
    stations: Source,
    *,
    dem: Path | str | Sequence[Path | str] | None = None,
    dem_error: float = 0,
    bounds: Sequence[float] | str | None = None,
    cell: float = 5,
    at: Source | None = None,
    normal_gravity: NormalFormula = "series",
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    progress: Progress = silent,
) -> Grid:
    """Each cell's mean anomalies, with the standard error of the free-air mean (GB/T 17944-2018 4.2.2).

    The result has the GeoDataFrames `cells` and `predictions` (None without `at`), `findings`, and
    `write(out)`.
    """
    options = GridOptions.check(
        stations=stations,
        dem=dem,
        dem_error=dem_error,
        bounds=bounds,
        cell=cell,
        at=at,
        normal_gravity=normal_gravity,
        difficult=difficult,
        crs=crs,
        edition=edition,
    )
    surface = Dem(options.dem, options.crs) if options.dem else None
    findings: list[Finding] = surface.check_datums() if surface else []
    observed = read_anomalies(options, findings, progress)
    points = None if options.at is None else read_points(options.at, options.crs, findings)
    if options.bounds:
        grid = CellGrid.covering(Bounds(*options.bounds), options.cell)
    else:
        grid = CellGrid.holding(observed["lon"].to_numpy(), observed["lat"].to_numpy(), options.cell)

    progress(0.1, Text("Fitting the covariance", "拟合协方差函数"))
    standard = EDITIONS[options.edition]
    gridder = Gridder(observed, surface, options.dem_error, standard)
    limit_mgal = cell_error_limit_mgal(options.cell, options.difficult)
    cells = gridder.cell_means(grid, share(progress, 0.25, 1))
    cells.insert(5, "passes", gridder.verdicts(cells["error_mgal"], limit_mgal))
    findings += checks.check_inputs(gridder)
    findings += checks.check_cells(cells, limit_mgal, standard)
    if points is not None:
        points = gridder.predictions(points)
        findings += checks.check_predictions(points)
    return Grid(
        cells=cells,
        predictions=points,
        stations=observed,
        grid=grid,
        limit_mgal=limit_mgal,
        trial_rms_mgal=gridder.bouguer.trial_rms_mgal,
        findings=worst_first(findings),
        provenance=Provenance.of(options, *(surface.files if surface else ())),
    )
