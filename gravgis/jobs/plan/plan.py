"""The plan job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text, name_some
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.places.shapes import read_area, read_lines
from gravgis.io.places.stations import read_points
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for, open_dem
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.plan.options import PLAN, PlanOptions
from gravgis.jobs.plan.result import Draft, Plan, PlanSettings
from gravgis.planning.layout import Layout
from gravgis.planning.levelling_route import points_along
from gravgis.planning.reach import Reach
from gravgis.planning.tiles import Brief
from gravgis.standards.editions import EDITIONS, cell_error_limit_mgal
from gravgis.standards.orders import STATION_ORDERS, station_order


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
    intake = intake_for(options)
    findings = intake.findings
    surface = open_dem(options, intake)
    brief, stations = _read_brief(options, intake)
    intake.refuse_unused()
    outline = brief.reach.area
    grid = CellGrid.covering(
        Bounds(*(outline.bounds if outline is not None else options.bounds or surface.bounds)), options.cell
    )
    cells, points, known = Layout(surface, grid, brief, stations, findings).plan(share(progress, 0, 0.7))
    settings = PlanSettings(
        cell=options.cell,
        edition=options.edition,
        dem=[str(file.absolute()) for file in surface.files],
        crs=options.crs,
        dem_unit=options.dem_unit,
        target_mgal=brief.target_mgal,
        forecast=known.forecast.to_json() if known.forecast else None,
        speed_kmh=options.speed,
        station_min=options.station_time,
        day_h=options.working_day,
        detour=options.detour,
        difficult=options.difficult,
        sites={point.site: (point.lon, point.lat) for point in points.itertuples() if point.site},
    )
    return Plan.complete(
        Draft(cells, points, points, known, brief.control, brief.reach.roads, grid, surface, settings),
        findings,
        Provenance.of(options, *surface.files),
        share(progress, 0.7, 1),
    )


def _read_brief(options: PlanOptions, intake: Intake) -> tuple[Brief, pd.DataFrame]:
    """And the existing stations."""
    area, excluded = (None if given is None else read_area(given, intake) for given in (options.area, options.exclude))
    roads, route = (
        None if given is None else read_lines(given, intake) for given in (options.roads, options.levelling_route)
    )
    stations, preferred = (_points(given, intake) for given in (options.existing, options.preferred))
    brief = Brief(
        options.access,
        EDITIONS[options.edition],
        options.target_error or cell_error_limit_mgal(options.cell, options.difficult),
        options.target_error is not None,
        Reach(area, excluded, roads, options.walk, options.max_slope),
        preferred,
        preferred[:0] if route is None else points_along(route, options.levelling_spacing, preferred, stations),
        _read_control(options, intake),
    )
    return brief, stations


def _read_control(options: PlanOptions, intake: Intake) -> pd.DataFrame:
    control = _points(options.control, intake).drop_duplicates(["station", "lon", "lat"])
    if len(twice := control["station"][control["station"].duplicated()]):
        names = name_some(twice)
        cause = Text(
            f"{names} is listed at two places. Correct one of them.", f"{names} 有两个不同的位置，请改正其中之一。"
        )
        raise InputError(cause, file="`control`")
    words = control.reindex(columns=["order"])["order"].astype("string").fillna("")
    if len(unknown := words[(words != "") & (words.map(station_order) == "")]):
        word, orders = unknown.iloc[0], ", ".join(STATION_ORDERS)
        cause = Text(
            f"the order '{word}' is not one of {orders}.",
            f"等级“{word}”无效，可选：{'、'.join(STATION_ORDERS.values())}。",
        )
        raise InputError(cause, file="`control`")
    return control


def _points(source: Source | None, intake: Intake) -> pd.DataFrame:
    if source is None:
        return pd.DataFrame(columns=["lon", "lat", "height_m"], dtype=float).assign(station="")
    return read_points(source, intake)
