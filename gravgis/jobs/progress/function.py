"""The progress job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.io.places.observed import no_stations, read_observed
from gravgis.io.places.stations import read_edited_points
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.plan.result import Plan
from gravgis.jobs.plan.stored import StoredPlan
from gravgis.jobs.progress.options import PROGRESS, ProgressOptions
from gravgis.jobs.progress.result import Headway
from gravgis.planning.checks import check_edits
from gravgis.planning.forecast import fit_forecast
from gravgis.planning.progress.checks import check_progress, check_replanning, check_stations, check_suspects
from gravgis.planning.progress.matching import TO_DO, tally_points, with_free_ids
from gravgis.planning.progress.next_work import find_next_work
from gravgis.planning.progress.replanning import replan as revise
from gravgis.planning.progress.screening import screen_observed
from gravgis.planning.progress.today import cells_today, find_standing
from gravgis.planning.recheck import cell_ids_of, relocate, settle_edits
from gravgis.planning.routes.checks import check_routes
from gravgis.planning.tiles import Brief
from gravgis.standards.editions import EDITIONS


@documented(PROGRESS)
def track_progress(
    plan: Path | str | Plan,
    *,
    stations: Source | None = None,
    replan: bool = False,
    within: float = 1,
    dem: Path | str | Sequence[Path | str] | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Headway:
    """Set the observed stations against a plan, and find the next work.

    `plan` is a plan.gpkg, or what `plan_stations` returned.

    Returns
    -------
    Headway
        points, dropped : GeoDataFrame
            Each point with its state: to_do, done or reobserve. Those that re-planning found needless.
        cells : GeoDataFrame
            Each cell's count, mean height and error today, and whether that is_met.
        routes, control : GeoDataFrame
            The lines to drive next, those to re-observations first, and the stations that they close on.
        field_sheet : DataFrame
            The next work in driving order.

    Examples
    --------
    >>> plan = gravgis.plan_stations("dem.tif", bounds=[103, 31, 103.5, 31.5], cell=30)
    >>> gravgis.track_progress(plan, stations=plan.points[:5]).points["state"].value_counts().to_dict()
    {'to_do': 7, 'done': 5}
    """
    options = ProgressOptions.of_call(locals())
    progress(0.0, Text("Matching stations to the plan", "对照布点方案"))
    intake = intake_for(options)
    stored, listed = _open_plan(options.plan, replace(intake, crs=None, renames=(), packed_dms=False))
    surface, grid, settings = stored.open_dem(options.dem, intake), stored.grid, stored.settings
    observed = no_stations() if options.stations is None else read_observed(options.stations, intake)
    intake.refuse_unused()

    located = relocate(listed, stored.cells["cell_id"], grid, surface)
    edits = settle_edits(located, stored.known.existing, stored.control["station"], settings.sites)
    older_ids = {*stored.known.existing["station"], *stored.known.surrounding["station"], *stored.control["station"]}
    points = tally_points(edits.counted.reset_index(drop=True), observed, older_ids, grid, options.within)
    points.insert(1, "cell_id", cell_ids_of(points, stored.cells["cell_id"], grid))
    used_ids = {*older_ids, *edits.points["station"], *observed["station"]}
    points = with_free_ids(points, used_ids)
    suspects, trusted, seen = screen_observed(observed, surface, EDITIONS[settings.edition])
    fit = fit_forecast(seen, surface, grid, EDITIONS[settings.edition])
    standing = find_standing(stored.cells, stored.known, points, trusted, fit, grid, surface, settings.target_mgal)

    findings, dropped = [*intake.findings, *check_edits(edits)], points[:0]
    findings += [*check_stations(observed, points, stored.control, options.within), *check_suspects(suspects)]
    if options.replan:
        brief, left = _brief(stored), points[points["state"] == TO_DO]
        is_kept, added = revise(
            standing, left, surface, brief, {*used_ids, *left["station"]}, share(progress, 0.2, 0.7)
        )
        dropped = left[~is_kept]
        points = _with_added(points.drop(index=dropped.index), added)
        findings.append(check_replanning(len(dropped), len(added), bool(standing.visited.forecast), bool(brief)))

    cells = cells_today(standing, points)
    work = find_next_work(settings.crew(stored.reach.roads), points, stored.control, observed, share(progress, 0.7, 1))
    findings += [*check_progress(points, cells, options.within, options.replan), *check_routes(work.routing)]
    return Headway(
        points=with_points(points.astype({"priority": "Int64"})),
        dropped=with_points(dropped[["station", "cell_id", "lon", "lat", "height_m"]].reset_index(drop=True)),
        cells=gpd.GeoDataFrame(cells.reset_index(drop=True), geometry=grid.polygons()[cells.index], crs=CGCS2000),
        routes=work.routing.routes,
        control=work.routing.control,
        field_sheet=work.sheet,
        _grid=grid,
        _dem=surface,
        _is_replanned=options.replan,
        findings=worst_first(findings),
        provenance=Provenance.of(options, *surface.files),
    )


def _open_plan(plan: Any, intake: Intake) -> tuple[StoredPlan, gpd.GeoDataFrame]:
    """And its points."""
    if isinstance(plan, Path):
        return StoredPlan.read(plan, intake), read_edited_points(plan, intake)
    stored = StoredPlan.of(plan.settings, plan.layers, plan.provenance.home, intake)
    return stored, read_edited_points(plan.points, intake)


def _brief(stored: StoredPlan) -> Brief | None:
    settings, nothing = stored.settings, stored.preferred[:0]
    if settings.walk_km is None:
        return None
    asked = (settings.access, EDITIONS[settings.edition], settings.target_mgal, settings.target_is_stated)
    return Brief(*asked, stored.reach, stored.preferred, nothing, nothing)


def _with_added(points: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    after = int(points["priority"].max()) if points["priority"].notna().any() else 0
    new = added.drop(columns="cell").assign(purpose="added", priority=range(after + 1, after + 1 + len(added)))
    new = new.assign(state=TO_DO, observed_as="", is_doubtful=False, doubt=pd.Series("", new.index, object))
    return pd.concat([points, new] if len(new) else [points], ignore_index=True)
