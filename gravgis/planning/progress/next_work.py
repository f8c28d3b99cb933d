"""What a crew does next: the re-observations, and then the points that are left."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from gravgis.core.progress import Progress
from gravgis.planning.progress.matching import DONE, REOBSERVE, TO_DO
from gravgis.planning.routes.control import PLACE
from gravgis.planning.routes.crew import Crew
from gravgis.planning.routes.field_sheet import field_sheet
from gravgis.planning.routes.routing import Routing, find_routes, no_routes


@dataclass(frozen=True, eq=False)
class NextWork:
    routing: Routing
    sheet: pd.DataFrame  # a field sheet, with each stop's `state` and the `doubt` that calls for it


def find_next_work(
    crew: Crew, points: pd.DataFrame, control: pd.DataFrame, stations: pd.DataFrame, progress: Progress
) -> NextWork:
    """`control` is the plan's. A point is re-observed under the id that it has in the books."""
    is_again = points["state"] == REOBSERVE
    work = pd.concat([points[is_again], points[points["state"] == TO_DO].sort_values("priority", kind="stable")])
    work = work.assign(station=work["observed_as"].where(work["state"] == REOBSERVE, work["station"]))
    work = work.dropna(subset="lon").drop_duplicates("station")
    control = _control_by_now(control, points, stations)
    if not (is_suspect := control["station"].isin(work["station"])).all():
        control = control[~is_suspect]  # it is reached from the others
    routed = work[~work["station"].isin(control["station"])]
    if control.empty or routed.empty:
        routing = no_routes(control)
    else:
        routing = find_routes(crew, routed, control, progress, first=set(points["observed_as"][is_again]), prefix="N")
    by_id = work.set_index("station")
    sheet = field_sheet(work, routing.stops)
    is_visit = ~sheet["is_control"].astype(bool) | sheet["station"].isin(by_id.index)
    sheet["state"] = sheet["station"].map(by_id["state"]).fillna(TO_DO).where(is_visit, "").astype(str)
    sheet["doubt"] = pd.Series([by_id["doubt"].get(name, "") for name in sheet["station"]], sheet.index, object)
    first_routes = sheet["route"][(sheet["state"] == REOBSERVE) & ~sheet["is_control"].astype(bool)]
    tasks = routing.routes["route"].isin(first_routes).map({True: REOBSERVE, False: TO_DO})
    return NextWork(replace(routing, routes=routing.routes.assign(state=tasks.astype("string"))), sheet)


def _control_by_now(control: pd.DataFrame, points: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """A second-order station serves once it is observed. A plan without control takes the network's."""
    columns = [*PLACE, "order", "is_proposed"]
    if control.empty:
        given = stations[stations["is_control"] & stations["lon"].notna()]
        return pd.DataFrame(given).reindex(columns=columns).assign(is_proposed=False)
    is_pending = control["is_proposed"].astype(bool) & ~control["station"].isin(stations["station"])
    second = points[(points["order"] == "second") & (points["state"] == DONE)]
    tables = [control.assign(is_proposed=is_pending), second.assign(station=second["observed_as"], is_proposed=False)]
    return pd.concat([pd.DataFrame(table)[columns] for table in tables if len(table)], ignore_index=True)
