"""From a draft to a plan: what planning and re-checking both end with."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.plan.result import Draft, Plan
from gravgis.jobs.plan.stored import PlanSettings
from gravgis.planning.costs import accuracy_curve, by_terrain_class
from gravgis.planning.routes.checks import check_routes, routed_verdicts
from gravgis.planning.routes.crew import Crew
from gravgis.planning.routes.field_sheet import field_sheet
from gravgis.planning.routes.routing import find_routes, no_routes, with_promotions
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import ByRoad, CrossCountry
from gravgis.standards.editions import EDITIONS


def complete_plan(draft: Draft, draft_findings: Sequence[Finding], provenance: Provenance, progress: Progress) -> Plan:
    settings = draft.settings
    if draft.control.empty:
        routing = no_routes(draft.control)
    else:
        routing = find_routes(_crew(settings, draft.roads), draft.counted, draft.control, progress)
    return Plan(
        cells=draft.cells.assign(passes=routed_verdicts(draft.cells, draft.counted, routing)),
        points=with_promotions(draft.points, routing),
        existing=draft.known.existing,
        routes=routing.routes,
        control=routing.control,
        field_sheet=field_sheet(draft.points, routing.stops),
        curve=accuracy_curve(draft.cells, draft.counted, draft.known, draft.grid),
        classes=by_terrain_class(draft.cells),
        _draft=draft,
        findings=worst_first([*draft_findings, *check_routes(routing)]),
        provenance=provenance,
    )


def _crew(settings: PlanSettings, roads: Any) -> Crew:
    travel = CrossCountry(settings.speed_kmh, settings.detour) if roads is None else ByRoad(roads, settings.speed_kmh)
    timetable = Timetable(settings.station_min / 60, settings.day_h)
    return Crew(travel, timetable, EDITIONS[settings.edition], settings.difficult)
