"""The plan job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.geodesy.points import with_points
from gravgis.io.places.route_control import read_route_control
from gravgis.io.places.shapes import read_area, read_lines
from gravgis.io.places.stations import read_existing, read_points
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for, open_dem
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.plan.completion import complete_plan
from gravgis.jobs.plan.options import PLAN, PlanOptions
from gravgis.jobs.plan.result import Draft, Plan
from gravgis.jobs.plan.stored import PlanSettings
from gravgis.planning.checks import cell_verdicts, check_layout
from gravgis.planning.forecast import fit_forecast, fit_seen
from gravgis.planning.layout import Layout, cell_layer, lay_out
from gravgis.planning.levelling_route import points_along
from gravgis.planning.reach import Reach
from gravgis.planning.tiles import Brief
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import cell_error_limit_mgal
from gravgis.terrain.dem import Dem


@documented(PLAN)
def plan_stations(
    dem: Path | str | Sequence[Path | str],
    *,
    bounds: Sequence[float] | str | None = None,
    area: Source | None = None,
    cell: Literal[5, 30] = 5,
    access: Literal[1, 2, 3] = 1,
    existing: Source | None = None,
    target_error: float | None = None,
    roads: Source | None = None,
    walk: float = 1,
    exclude: Source | None = None,
    max_slope: float | None = None,
    preferred: Source | None = None,
    levelling_route: Source | None = None,
    levelling_spacing: float = 5,
    control: Source | None = None,
    speed: float = 30,
    station_time: float = 20,
    working_day: float = 8,
    detour: float = 1.5,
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
) -> Plan:
    """Class each cell's terrain and place the stations that it needs (GB/T 17944-2018 5.1).

    Returns
    -------
    Plan
        cells, points, existing : GeoDataFrame
            Each cell with its terrain class and counts; the new points; the stations that count already.
        routes, control : GeoDataFrame
            The lines to drive and the stations that they close on; empty without `control`.
        field_sheet, curve, classes : DataFrame
            The points in driving order; points against accuracy; area and points by terrain class.

    Examples
    --------
    >>> plan = gravgis.plan_stations("dem.tif", bounds=[103, 31, 103.5, 31.5], cell=30)
    >>> plan.cells[["terrain_class", "points_required"]].values.tolist()
    [['high_mountain', 12]]
    """
    options = PlanOptions.of_call(locals())
    with executor(options.scheduler):
        return _plan(options, progress)


def _plan(options: PlanOptions, progress: Progress) -> Plan:
    draft, findings = _draft(options, share(progress, 0, 0.7))
    return complete_plan(draft, findings, Provenance.of(options, *draft.dem.files), share(progress, 0.7, 1))


def _draft(options: PlanOptions, progress: Progress) -> tuple[Draft, list[Finding]]:
    intake = intake_for(options)
    dem = open_dem(options, intake)
    brief, stations = _read_brief(options, intake)
    intake.refuse_unused()
    outline = brief.reach.area
    grid = CellGrid.covering(
        Bounds(*(outline.bounds if outline is not None else options.bounds or dem.bounds)), options.cell
    )

    fit = fit_forecast(fit_seen(stations, brief.edition), dem, grid, brief.edition)
    layout = lay_out(dem, grid, brief, stations, fit, progress)

    passes = cell_verdicts(layout.cells, grid.cell_arcmin)
    limits = Limits("dense", brief.edition, options.difficult)
    findings = [*intake.findings, *check_layout(layout, fit, brief, grid.cell_arcmin, limits)]

    cells, points = cell_layer(layout, passes, grid), with_points(layout.points)
    settings = _settings(options, dem, brief, layout)
    draft = Draft(cells, points, points, layout.known, brief.control, brief.reach, brief.preferred, grid, dem, settings)
    return draft, findings


def _settings(options: PlanOptions, dem: Dem, brief: Brief, layout: Layout) -> PlanSettings:
    return PlanSettings(
        cell=options.cell,
        edition=options.edition,
        dem=[],
        crs=options.crs,
        dem_unit=options.dem_unit,
        target_mgal=brief.target_mgal,
        forecast=layout.known.forecast.to_json() if layout.known.forecast else None,
        speed_kmh=options.speed,
        station_min=options.station_time,
        day_h=options.working_day,
        detour=options.detour,
        difficult=options.difficult,
        sites={point.site: (point.lon, point.lat) for point in layout.points.itertuples() if point.site},
        access=options.access,
        target_is_stated=brief.target_is_stated,
        walk_km=options.walk,
        max_slope_deg=options.max_slope,
    ).with_dem(dem)


def _read_brief(options: PlanOptions, intake: Intake) -> tuple[Brief, pd.DataFrame]:
    """And the existing stations."""
    area, excluded = (None if given is None else read_area(given, intake) for given in (options.area, options.exclude))
    roads, route = (
        None if given is None else read_lines(given, intake) for given in (options.roads, options.levelling_route)
    )
    stations = _no_points() if options.existing is None else read_existing(options.existing, intake)
    preferred = _no_points() if options.preferred is None else read_points(options.preferred, intake)
    brief = Brief(
        options.access,
        EDITIONS[options.edition],
        options.target_error or cell_error_limit_mgal(options.cell, options.difficult),
        options.target_error is not None,
        Reach(area, excluded, roads, options.walk, options.max_slope),
        preferred,
        preferred[:0] if route is None else points_along(route, options.levelling_spacing, preferred, stations),
        _no_points() if options.control is None else read_route_control(options.control, intake),
    )
    return brief, stations


def _no_points() -> pd.DataFrame:
    return pd.DataFrame(columns=["lon", "lat", "height_m"], dtype=float).assign(station="")
