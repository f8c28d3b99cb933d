"""The recheck job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text
from gravgis.geodesy.points import with_points
from gravgis.io.places.stations import read_edited_points
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.plan.completion import complete_plan
from gravgis.jobs.plan.options import RECHECK, RecheckOptions
from gravgis.jobs.plan.result import Draft, Plan
from gravgis.jobs.plan.stored import StoredPlan
from gravgis.planning.cells import measure_cells
from gravgis.planning.checks import cell_verdicts, check_edited_plan
from gravgis.planning.recheck import relocate, settle_edits
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits


@documented(RECHECK)
def recheck_plan(
    plan: Path | str,
    *,
    points: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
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
    intake, of_roads = intake_for(options), Intake()  # remarks on the roads go with the findings on routes
    stored = StoredPlan.read(options.plan, of_roads)
    surface = stored.open_dem(options.dem, intake)
    settings = stored.settings.with_dem(surface)
    progress(0.1, Text("Judging the points", "检查点位"))
    edited = read_edited_points(options.plan if options.points is None else options.points, intake)
    intake.refuse_unused()

    located = relocate(edited, stored.cells["cell_id"], stored.grid, surface)
    edits = settle_edits(located, stored.known.existing, stored.control["station"], settings.sites)
    counted = edits.counted
    cells = measure_cells(stored.cells, counted, stored.known, stored.grid)

    cells["passes"] = cell_verdicts(cells, settings.cell)
    limits = Limits("dense", EDITIONS[settings.edition], settings.difficult)
    findings = [
        *intake.findings,
        *check_edited_plan(edits, cells, settings.target_mgal, settings.cell, limits),
        *of_roads.findings,
    ]

    placed = with_points(edits.points)
    draft = Draft(
        cells,
        placed,
        counted,
        stored.known,
        stored.control,
        stored.reach,
        stored.preferred,
        stored.grid,
        surface,
        settings,
    )
    return complete_plan(draft, findings, Provenance.of(options, *surface.files), share(progress, 0.3, 1))
