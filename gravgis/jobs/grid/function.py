"""The grid job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.anomalies.cell_means import cell_layer, cell_means
from gravgis.anomalies.checks.cells import cell_verdicts
from gravgis.anomalies.checks.density import density_measures
from gravgis.anomalies.checks.grid import check_grid, check_predictions
from gravgis.anomalies.checks.stations import check_stations, with_failures_marked
from gravgis.anomalies.density import measure_density
from gravgis.anomalies.gridding import fit_model
from gravgis.anomalies.predictions import predict_at
from gravgis.anomalies.stations import NormalFormula, station_anomalies
from gravgis.anomalies.surface import contours, fine_grid, surfaces_mgal
from gravgis.core.arrays import Floats
from gravgis.core.doubt import with_failures_attached
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.places.stations import read_gravity_stations, read_points
from gravgis.io.tables.sheets import Source
from gravgis.jobs.anomalies.function import terrain_model
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for, open_dem
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.grid.options import GRID, GridOptions
from gravgis.jobs.grid.result import Grid
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import cell_error_limit_mgal
from gravgis.symbology import anomalies as styles


@documented(GRID)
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
    access: Literal[1, 2, 3] = 1,
    at: Source | None = None,
    drop_suspects: bool = False,
    surface_pixel: float | None = None,
    contour_interval: float | None = None,
    normal_gravity: NormalFormula = "series",
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    dem_unit: Literal["auto", "m", "dm", "cm", "ft"] = "auto",
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Grid:
    """Each cell's mean anomalies, with the standard error of the free-air mean (GB/T 17944-2018 4.2.2, 5.1.9).

    Returns
    -------
    Grid
        cells : GeoDataFrame
            Each cell's free_air_mgal, bouguer_mgal and error_mgal, whether it passes, and whether it is_doubtful.
        stations, contours : GeoDataFrame
            The stations, with the suspects marked; contours of the Bouguer anomaly.
        predictions : GeoDataFrame or None
            The anomalies at the points of `at`.

    Examples
    --------
    >>> grid = gravgis.grid_anomalies("../network.gpkg", dem="dem.tif", bounds=[103.25, 31, 103.75, 31.5], cell=15)
    >>> grid.cells["passes"].tolist()
    [True, True, True, True]
    """
    options = GridOptions.of_call(locals())
    with executor(options.scheduler):
        return _grid(options, progress)


def _grid(options: GridOptions, progress: Progress) -> Grid:
    intake = intake_for(options)
    dem = open_dem(options, intake) if options.dem else None
    progress(0.0, Text("Reading stations", "读取重力点"))
    observed = read_gravity_stations(options.stations, intake, options.heights)
    points = None if options.at is None else read_points(options.at, intake)
    intake.refuse_unused()
    grid = _cell_grid(options, observed)
    fine = None if options.surface_pixel == 0 else fine_grid(grid, options.surface_pixel)
    edition, terrain = EDITIONS[options.edition], terrain_model(options, dem)

    anomalies = station_anomalies(observed, edition, options.normal_gravity, terrain, share(progress, 0, 0.1))
    del observed  # a nation's stations are too many to hold twice
    limits = Limits("dense", edition, options.difficult)
    of_stations = [*intake.findings, *check_stations(anomalies, limits)]
    stations = with_failures_marked(anomalies.stations, of_stations)

    progress(0.1, Text("Fitting the covariance", "拟合协方差函数"))
    model = fit_model(stations, dem, terrain, edition, options.drop_suspects)
    means = cell_means(model, grid, options.dem_error, share(progress, 0.25, 0.8))
    predicted = None if points is None else predict_at(model, points)
    surfaces = surfaces_mgal(model, fine, share(progress, 0.8, 1)) if fine else {}

    density = measure_density(model, means, Bounds(*options.bounds) if options.bounds else None, options.access)
    measures = density_measures(density, options.cell, limits)
    findings = [*of_stations, *check_grid(means, density, measures, model, limits, options.drop_suspects)]
    findings += check_predictions(predicted) if predicted else ()
    return Grid(
        cells=cell_layer(means, density, cell_verdicts(means, model, measures, limits)),
        predictions=predicted.points if predicted else None,
        stations=with_failures_attached(model.screened, of_stations),
        contours=_contours(fine or grid, surfaces, options.contour_interval),
        surfaces=surfaces,
        grid=grid,
        fine=fine or grid,
        limit_mgal=cell_error_limit_mgal(options.cell, options.difficult),
        trial_rms_mgal=model.bouguer.trial_rms_mgal,
        _dem=dem,
        findings=worst_first(findings),
        provenance=Provenance.of(options, *(dem.files if dem else ())),
    )


def _cell_grid(options: GridOptions, stations: pd.DataFrame) -> CellGrid:
    if options.bounds:
        return CellGrid.covering(Bounds(*options.bounds), options.cell)
    return CellGrid.holding(stations["lon"].to_numpy(), stations["lat"].to_numpy(), options.cell)


def _contours(fine: CellGrid, surfaces: dict[str, Floats], interval_mgal: float | None) -> gpd.GeoDataFrame:
    bouguer_mgal = surfaces.get("bouguer", np.zeros((1, 1)))
    return contours(fine, bouguer_mgal, interval_mgal or styles.contour_interval_mgal(bouguer_mgal))
