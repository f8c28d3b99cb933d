"""From a draft to a plan: what planning and re-checking both end with."""

from __future__ import annotations

from collections.abc import Sequence

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.plan.result import Draft, Plan
from gravgis.planning.costs import accuracy_curve, by_terrain_class
from gravgis.planning.routes.checks import check_routes, routed_verdicts
from gravgis.planning.routes.field_sheet import field_sheet
from gravgis.planning.routes.routing import find_routes, no_routes, with_promotions


def complete_plan(draft: Draft, draft_findings: Sequence[Finding], provenance: Provenance, progress: Progress) -> Plan:
    if draft.control.empty:
        routing = no_routes(draft.control)
    else:
        routing = find_routes(draft.settings.crew(draft.reach.roads), draft.counted, draft.control, progress)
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
