"""The grid job."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import geopandas as gpd
import numpy as np

from gravgis.anomalies import checks
from gravgis.anomalies.gridding import Gridder
from gravgis.anomalies.screening import MANY_STATIONS, check_screening
from gravgis.anomalies.stations import NormalFormula
from gravgis.anomalies.surface import contours, fine_grid
from gravgis.core.arrays import Floats
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Language, Text, joined
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.outputs.geotiff import write_geotiff, write_hillshade
from gravgis.io.places.stations import read_gravity_stations, read_points
from gravgis.io.tables.sheets import Source
from gravgis.jobs.anomalies import anomaly_ranges, terrain_model, with_anomalies
from gravgis.jobs.inputs import intake_for, open_dem
from gravgis.jobs.options import GridOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.standards.editions import EDITIONS, cell_error_limit_mgal
from gravgis.symbology import anomalies as styles
from gravgis.symbology.legend import Ramp
from gravgis.terrain.dem import Dem
from gravgis.terrain.hillshade import BACKDROP_PIXELS

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

_RASTERS = ("free_air", "bouguer", "error")
_CELL_COLUMNS = "cell_id stations mean_height_m free_air_mgal bouguer_mgal complete_bouguer_mgal error_mgal passes"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Grid(Result):
    job = "grid"
    file_patterns = (
        "grid.gpkg",
        "grid.png",
        "grid_hillshade.tif",
        *(f"{name}_*min.{kind}" for name in _RASTERS for kind in ("tif", "qml")),
        *(f"surface_{name}.{kind}" for name in ("free_air", "bouguer") for kind in ("tif", "qml")),
    )

    cells: gpd.GeoDataFrame
    predictions: gpd.GeoDataFrame | None
    stations: gpd.GeoDataFrame
    contours: gpd.GeoDataFrame
    surfaces: dict[str, Floats]
    grid: CellGrid
    fine: CellGrid
    limit_mgal: float
    trial_rms_mgal: float
    _dem: Dem | None

    def summary(self) -> list[Figure]:
        errors, limit = self.cells["error_mgal"], f"{self.limit_mgal:g} mGal"
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            Figure(
                "suspects", Text("Suspect stations", "可疑测点数"), int((self.stations["suspect_kind"] != "").sum())
            ),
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
        many = len(self.stations) > MANY_STATIONS
        stations = self.stations[self.stations["suspect_kind"] != ""] if many else self.stations
        layers.append(Layer("stations", stations, "Point", styles.SCREENED))
        complete = "terrain_mgal" in self.cells
        if self.surfaces:
            layers.append(Layer("contours", self.contours, "LineString", styles.contours_style(complete)))
        if self.predictions is not None:
            title = Text("Predictions: free-air anomaly (mGal)", "推估点：空间异常（mGal）")
            style = styles.point_style(title, self.predictions["free_air_mgal"].to_numpy())
            layers.append(Layer("predictions", self.predictions, "Point", style))
        write_geopackage(folder / "grid.gpkg", layers, self.findings, metadata, language)
        for name, ramp in zip(_RASTERS, self._ramps(), strict=True):
            path, values = folder / f"{name}_{self.grid.cell_arcmin:g}min.tif", self.cells[f"{name}_mgal"].to_numpy()
            write_geotiff(path, self.grid, values, ramp, metadata, language)
        for name, values in self.surfaces.items():
            ramp = styles.bouguer_ramp(values, complete) if name == "bouguer" else styles.free_air_ramp(values)
            write_geotiff(folder / f"surface_{name}.tif", self.fine, values, ramp, metadata, language)
        if self._dem:
            write_hillshade(
                folder / "grid_hillshade.tif", self._dem.read(self.grid.bounds, most_pixels=BACKDROP_PIXELS)
            )
        draw_grid(folder / "grid.png", self.grid, self.cells, stations, self.limit_mgal, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Picture, Table
        from gravgis.report.maps import draw_cell_values

        for column, ramp in zip(_RASTERS, self._ramps(), strict=True):
            values = self.cells[f"{column}_mgal"].to_numpy()
            draw = partial(draw_cell_values, grid=self.grid, values=values, ramp=ramp, language=language)
            yield Picture.drawn(draw, joined(Text("Cell means:", "格网平均值："), ramp.title))
        worst = self.cells.dropna(subset="error_mgal").sort_values("error_mgal", ascending=False).head(15)
        yield Table.of(Text("The cells with the greatest errors.", "中误差最大的格网。"), worst, _CELL_COLUMNS)
        suspects = self.stations[self.stations["suspect_kind"] != ""]
        columns = "station suspect_kind residual_mgal standardised_residual"
        yield Table.of(Text("Suspect stations.", "可疑测点。"), suspects, columns, 20)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        lon, lat = self.grid.centres_deg()
        cells = self.cells.assign(lon=lon, lat=lat)[self.cells["bouguer_mgal"].notna()]
        yield Sheet.of(Text("Cell means", "格网平均异常"), cells, _CELL_COLUMNS.replace(" ", " lon lat ", 1))

    def _ramps(self) -> tuple[Ramp, ...]:
        return (
            styles.free_air_ramp(self.cells["free_air_mgal"].to_numpy()),
            styles.bouguer_ramp(self.cells["bouguer_mgal"].to_numpy()),
            styles.error_ramp(self.limit_mgal),
        )


def grid_anomalies(
    stations: Source,
    *,
    heights: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    terrain_radius: float | None = None,
    density: float = 2670,
    dem_error: float = 0,
    bounds: Sequence[float] | str | None = None,
    cell: float = 5,
    at: Source | None = None,
    drop_suspects: bool = False,
    surface_pixel: float | None = None,
    contour_interval: float | None = None,
    normal_gravity: NormalFormula = "series",
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    dem_unit: Literal["auto", "m", "dm", "cm", "ft"] = "auto",
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Grid:
    """Each cell's mean anomalies, with the standard error of the free-air mean (GB/T 17944-2018 4.2.2).

    The result has the GeoDataFrames `cells`, `stations` (screened), `predictions` (None without `at`) and
    `contours`, `findings`, and `write(out)`.
    """
    options = GridOptions.of_call(locals())
    with executor(options.scheduler):
        return _grid(options, progress)


def _grid(options: GridOptions, progress: Progress) -> Grid:
    intake = intake_for(options)
    findings = intake.findings
    surface = open_dem(options, findings) if options.dem else None
    terrain = terrain_model(options, surface)
    progress(0.0, Text("Reading stations", "读取重力点"))
    observed = read_gravity_stations(options.stations, intake, options.heights)
    points = None if options.at is None else read_points(options.at, intake)
    intake.refuse_unused()
    if options.bounds:
        grid = CellGrid.covering(Bounds(*options.bounds), options.cell)
    else:
        grid = CellGrid.holding(observed["lon"].to_numpy(), observed["lat"].to_numpy(), options.cell)
    fine = None if options.surface_pixel == 0 else fine_grid(grid, options.surface_pixel)

    observed = with_anomalies(observed, options, terrain, findings, share(progress, 0, 0.1))
    progress(0.1, Text("Fitting the covariance", "拟合协方差函数"))
    standard = EDITIONS[options.edition]
    gridder = Gridder(observed, surface, options.dem_error, standard, terrain, options.drop_suspects)
    limit_mgal = cell_error_limit_mgal(options.cell, options.difficult)
    cells = gridder.cell_means(grid, findings, share(progress, 0.25, 0.8))
    cells.insert(5, "passes", gridder.verdicts(cells["error_mgal"], limit_mgal))
    findings += checks.check_inputs(gridder)
    findings += check_screening(gridder.screened, options.drop_suspects)
    findings += checks.check_cells(cells, limit_mgal, standard)
    if points is not None:
        points = gridder.predictions(points, findings)
        findings += checks.check_predictions(points)
    surfaces = gridder.surfaces(fine, share(progress, 0.8, 1)) if fine else {}
    bouguer_mgal = surfaces.get("bouguer", np.zeros((1, 1)))
    return Grid(
        contours=contours(
            fine or grid, bouguer_mgal, options.contour_interval or styles.contour_interval_mgal(bouguer_mgal)
        ),
        surfaces=surfaces,
        fine=fine or grid,
        _dem=surface,
        cells=cells,
        predictions=points,
        stations=gridder.screened,
        grid=grid,
        limit_mgal=limit_mgal,
        trial_rms_mgal=gridder.bouguer.trial_rms_mgal,
        findings=worst_first(findings),
        provenance=Provenance.of(options, *(surface.files if surface else ())),
    )
