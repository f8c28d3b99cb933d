"""The recheck job."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from gravgis.errors import InputError
from gravgis.findings import Finding, worst_first
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.geopackage import read_metadata
from gravgis.io.sheets import Source, read_layer
from gravgis.io.stations import read_edited_points
from gravgis.jobs.options import RecheckOptions
from gravgis.jobs.plan import SETTINGS_KEY, Plan
from gravgis.jobs.results import Provenance
from gravgis.planning.recheck import judge_again
from gravgis.progress import Progress, silent
from gravgis.standards.editions import EDITIONS
from gravgis.terrain.dem import Dem
from gravgis.text import Text, joined


def recheck_plan(
    plan: Path | str,
    *,
    points: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    crs: str | None = None,
    progress: Progress = silent,
) -> Plan:
    """Judge the counts and the 200 m rule again for a plan.gpkg whose points were edited.

    The result is a plan like that of `plan_stations`.
    """
    options = RecheckOptions.check(plan=plan, points=points, dem=dem, crs=crs)
    metadata = read_metadata(options.plan)
    if SETTINGS_KEY not in metadata:
        raise InputError(
            Text("it is not a plan made by gravgis.", "它不是 gravgis 生成的布点方案。"), file=options.plan
        )
    settings = json.loads(metadata[SETTINGS_KEY])
    try:
        surface = Dem(options.dem or [Path(file) for file in settings["dem"]], options.crs or settings["crs"])
    except InputError as error:
        raise InputError(
            joined(error.message, Text("Name the plan's DEM with --dem.", "请用 --dem 指定该方案的 DEM。"))
        ) from None
    progress(0.1, Text("Judging the points", "检查点位"))
    findings: list[Finding] = []
    cells, existing = (read_layer(options.plan, (name,)) for name in ("cells", "existing"))
    edited = read_edited_points(options.plan if options.points is None else options.points, options.crs, findings)
    grid = CellGrid.covering(Bounds(*cells.total_bounds), settings["cell"])
    cells, placed = judge_again(cells, edited, existing, grid, surface, EDITIONS[settings["edition"]], findings)
    return Plan(
        cells=cells,
        points=placed,
        existing=existing,
        grid=grid,
        dem=surface,
        edition=settings["edition"],
        findings=worst_first(findings),
        provenance=Provenance.of(options, *surface.files),
    )
