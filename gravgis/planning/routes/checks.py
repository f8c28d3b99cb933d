"""Verdicts and findings on routes."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_all, name_some
from gravgis.planning.routes.routing import Routing
from gravgis.standards.verdicts import judged


def routed_verdicts(cells: pd.DataFrame, points: pd.DataFrame, routing: Routing) -> pd.Series:
    """A cell that `passes` does so no longer if one of its points is on no line."""
    stranded = points[points["station"].isin(routing.unreached)]
    return cells["passes"] & ~cells["cell_id"].isin(stranded["cell_id"])


def check_routes(routing: Routing) -> Iterator[Finding]:
    routes, left, proposed = routing.routes, routing.unreached, routing.proposed
    if len(left):
        message = Text(
            f"No line reaches {counted(len(left), 'point')} and closes in time, even by way of a new second-order "
            "station: "
            f"{name_some(left)}. Check that the roads join up and that the control is of a higher order, or add "
            "control.",
            f"即使增设二等点，仍有 {len(left)} 个点无法在闭合时间内联测：{name_some(left)}。"
            "请检查道路是否连通、控制点等级是否足够，或增加控制点。",
        )
        yield judged(
            "route_reach",
            "broken",
            name_all(left),
            message,
            len(left),
            0,
            "points",
        )
    elif len(routes):
        message = Text(
            "Every point is on a line that closes in time.", f"全部点位已编入 {len(routes)} 条测线，均可按时闭合。"
        )
        yield judged(
            "route_reach",
            "met",
            "plan",
            message,
            0,
            0,
            "points",
        )
    if len(proposed):
        message = Text(
            "Control is too far for some points, so these are proposed as second-order stations: "
            f"{name_some(proposed)}. "
            "Observe their lines first, with two meters or twice.",
            f"部分点位距控制点过远，建议增设二等点：{name_some(proposed)}。请先观测其测线，用两台仪器或观测两次。",
        )
        if new := routing.off_plan:
            remark = Text(f"The ground at {name_some(new)} was not checked.", f"{name_some(new)} 的实地条件未经检查。")
            message = joined(message, remark)
        yield judged("second_order_proposed", "noted", name_all(proposed), message, len(proposed), unit="stations")
