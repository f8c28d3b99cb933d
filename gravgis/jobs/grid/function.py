"""The grid job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from gravgis.anomalies import checks
from gravgis.anomalies.gridding import Gridder
from gravgis.anomalies.screening import check_screening
from gravgis.anomalies.stations import NormalFormula
from gravgis.anomalies.surface import contours, fine_grid
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.places.stations import read_gravity_stations, read_points
from gravgis.io.tables.sheets import Source
from gravgis.jobs.anomalies.function import terrain_model, with_anomalies
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for, open_dem
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.grid.options import GRID, GridOptions
from gravgis.jobs.grid.result import Grid
from gravgis.standards.editions import EDITIONS, cell_error_limit_mgal
from gravgis.symbology import anomalies as styles

if TYPE_CHECKING:
    pass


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

    Returns
    -------
    Grid
        cells : GeoDataFrame
            Each cell's free_air_mgal, bouguer_mgal and error_mgal, and whether it passes.
        stations, contours : GeoDataFrame
            The stations, with the suspects marked; contours of the Bouguer anomaly.
        predictions : GeoDataFrame or None
            The anomalies at the points of `at`.

    Examples
    --------
    >>> grid = gravgis.grid_anomalies("../network.gpkg", dem="dem.tif", bounds=[104, 31, 104.5, 31.5], cell=15)
    >>> grid.cells["passes"].tolist()
    [True, True, True, True]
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

    standard = EDITIONS[options.edition]
    observed = with_anomalies(
        observed, standard, options.normal_gravity, options.difficult, terrain, findings, share(progress, 0, 0.1)
    )
    progress(0.1, Text("Fitting the covariance", "拟合协方差函数"))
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
