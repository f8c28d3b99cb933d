"""The recheck job."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text, joined
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.outputs.geopackage import layer_names, read_metadata
from gravgis.io.places.shapes import read_lines
from gravgis.io.places.stations import read_edited_points
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.sheets.layers import read_layer
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.plan.options import RECHECK, RecheckOptions
from gravgis.jobs.plan.result import SETTINGS_KEY, Draft, Plan, PlanSettings
from gravgis.planning.cells import Known
from gravgis.planning.checks import check_target
from gravgis.planning.forecast import Forecast
from gravgis.planning.recheck import judge_again, sites_still_held
from gravgis.planning.routes.lines import PROPOSED_PREFIX
from gravgis.standards.editions import EDITIONS
from gravgis.terrain.dem import Dem


@documented(RECHECK)
def recheck_plan(
    plan: Path | str,
    *,
    points: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Plan:
    """Judge a plan.gpkg again after its points were edited, and find its routes anew.

    Without `dem`, the plan's own DEM is read from where it lay.

    Returns
    -------
    Plan
        cells, points, existing, routes, control, field_sheet, curve, classes
            As those of `plan_stations`.

    Examples
    --------
    >>> plan = gravgis.plan_stations("dem.tif", bounds=[103, 31, 103.5, 31.5], cell=30)
    >>> files = plan.write("first_plan")
    >>> fewer = gravgis.recheck_plan("first_plan/plan.gpkg", points=plan.points[:5])
    >>> fewer.cells["passes"].tolist()
    [False]
    """
    options = RecheckOptions.of_call(locals())
    metadata = read_metadata(options.plan)
    if SETTINGS_KEY not in metadata:
        raise InputError(
            Text("it is not a plan made by gravgis.", "它不是 gravgis 生成的布点方案。"), file=options.plan
        )
    settings = PlanSettings(**json.loads(metadata[SETTINGS_KEY]))
    try:
        surface = Dem(
            options.dem or [Path(file) for file in settings.dem], options.crs or settings.crs, settings.dem_unit
        )
    except InputError as error:
        raise InputError(
            joined(error.message, Text("Name the plan's DEM with `dem`.", "请用 `dem` 指定该方案的 DEM。"))
        ) from None
    progress(0.1, Text("Judging the points", "检查点位"))
    intake = intake_for(options)
    findings = intake.findings
    cells = read_layer(options.plan, ("cells",))
    surrounding, control, roads = (
        read_layer(options.plan, (name,)) if name in layer_names(options.plan) else None
        for name in ("surrounding", "control", "roads")
    )
    forecast = Forecast.from_json(settings.forecast) if settings.forecast else None
    existing = read_layer(options.plan, ("existing",))
    known = Known(existing, existing[:0] if surrounding is None else surrounding, forecast)
    edited = read_edited_points(options.plan if options.points is None else options.points, intake)
    intake.refuse_unused()
    grid, edition = CellGrid.covering(Bounds(*cells.total_bounds), settings.cell), EDITIONS[settings.edition]
    given = (
        existing[:0]
        if control is None
        else control[~control["is_proposed"] | control["station"].str.startswith(PROPOSED_PREFIX)]
    )
    cells, placed, counted = judge_again(cells, edited, known, given["station"], grid, surface, edition, findings)
    placed["site"] = sites_still_held(placed, settings.sites)
    findings += check_target(cells, settings.target_mgal, edition)
    lines = None if roads is None else read_lines(roads, intake)
    settings = replace(settings, dem=[str(file.absolute()) for file in surface.files], crs=surface.stated_crs)
    draft = Draft(cells, placed, counted, known, given, lines, grid, surface, settings)
    return Plan.complete(draft, findings, Provenance.of(options, *surface.files), share(progress, 0.3, 1))
