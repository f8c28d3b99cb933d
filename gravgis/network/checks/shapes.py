"""Findings on a network's shape: its loops, its spurs, and the control that it hangs on."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.network.checks.lines import new_second_order
from gravgis.network.solution import Solution
from gravgis.network.spurs import find_spurs
from gravgis.standards.orders import STATION_ORDERS, Limits, is_higher, station_order
from gravgis.standards.verdicts import Check, judged, source_of

_DECLARE = Text(
    "A reference station is declared in the station list's column 'order', as 'first reference' or 'basic reference'.",
    "引点须在测点表的“等级”列中注明，如“一等引点”或“基本引点”。",
)


def check_shape(solution: Solution, control: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    stations, segments, loops = solution.stations, solution.segments, solution.loops
    orders = control["order"][control.index.isin(stations.index)]
    spurs = find_spurs(solution.layout) if limits.order != "dense" else pd.DataFrame(columns=["spur", "parent"])
    undeclared = _like_references(spurs, solution, orders, limits)
    yield from _check_control_orders(orders, stations, segments, undeclared, limits)
    yield from _check_declared_orders(stations, limits)
    if source_of("spur", limits):
        own = spurs[~spurs.index.map(stations["is_reference"]).astype(bool)].drop(index=undeclared)
        yield from _check_spurs(own.assign(name=own["segment"].map(segment_names(segments))), solution, limits)
        most = limits.most_loop_segments
        demand = Text(f"A loop or route has at most {most} segments.", f"闭合环或附合路线的测段数不宜超过 {most}。")
        remedy = Text("Observe a tie across each.", "请在其中加测联结测段。")
        check = Check("loop_segments", demand, remedy, most, "segments", under=limits)
        yield from check.at_most(loops.set_index("loop")["segments"])
    if source_of("spur_points", limits):
        yield from _check_spur_points(spurs, new_second_order(stations, limits), limits)


def _check_declared_orders(stations: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    words = stations["order"][~stations["is_control"]]
    higher = [word for word in words.unique() if is_higher(station_order(word) or limits.order, limits.order)]
    if len(names := words.index[words.isin(higher)]):
        listed, chinese = name_some(names), STATION_ORDERS[limits.order]
        message = Text(
            f"Listed with a higher order, but judged only as {limits.order}: {listed}. Adjust them with their own "
            "`order`, and give them here as control.",
            f"以下测点在测点表中的等级较高，但仅按{chinese}点的限差评定：{listed}。"
            "请按其自身的 `order` 平差，再作为控制点给出。",
        )
        yield judged("order_unchecked", "unchecked", name_all(names), message, under=limits)


def _like_references(spurs: pd.DataFrame, solution: Solution, orders: pd.Series, limits: Limits) -> pd.Index:
    """The stations of a survey that has just the form of GB/T 20256-2006 7.5.1 e, though no list says what they are."""
    stations = solution.stations
    new = stations.index[~stations["is_control"] & ~stations["is_reference"]]
    is_radial = spurs["parent"].reindex(new).map(orders) == limits.order
    has_order = solution.layout.sites.reindex(columns=["order"])["order"][new].astype("string").fillna("") != ""
    return new if limits.is_national and (is_radial & ~has_order).all() else new[:0]


def _check_control_orders(
    orders: pd.Series, stations: pd.DataFrame, segments: pd.DataFrame, undeclared: pd.Index, limits: Limits
) -> Iterator[Finding]:
    """A station of the survey's own order may serve reference stations, and those alone."""
    is_too_low = (~orders.isin(limits.permitted_control)).where(orders != "")
    if limits.is_national:
        ends = segments[["from_station", "to_station"]]
        is_full = ~stations["is_control"] & ~stations["is_reference"] & ~stations.index.isin(undeclared)
        serving = ends[ends.apply(lambda end: end.map(is_full)).any(axis="columns")].stack()
        is_too_low[(orders == limits.order) & ~orders.index.isin(serving)] = False
    permitted = limits.permitted_control
    demand = Text(
        f"Control stations are of a higher order: {', '.join(permitted)}.",
        f"起算点应为更高等级的重力点：{'、'.join(STATION_ORDERS[order] for order in permitted)}。",
    )
    remedy = Text("Tie the network to such stations instead.", "请改与上述等级的点联测。")
    remedy = joined(remedy, _DECLARE if limits.is_national and (orders == limits.order).any() else "")
    lacking = Text("Give their order in the control table.", "请在控制点表中注明其等级。")
    findings = list(Check("control_order", demand, remedy, under=limits, lacking=lacking).never(is_too_low))
    if len(undeclared):
        message = Text(
            f"Tied to a station of the survey's own order, as only reference stations may be: {name_some(undeclared)}.",
            f"{name_some(undeclared)} 由同等级的点支测，只有引点方可如此。",
        )
        findings = [finding for finding in findings if finding.outcome != "met"]
        findings += [
            judged("control_order", "unchecked", name_all(undeclared), joined(message, _DECLARE), under=limits)
        ]
    yield from findings


def _check_spurs(spurs: pd.DataFrame, solution: Solution, limits: Limits) -> Iterator[Finding]:
    """`spurs` are without the reference stations."""
    is_lone = (spurs.groupby("spur")["name"].transform("size") == 1) & (limits.order == "first")
    on_routes = _only_on_routes(solution) if limits.order == "basic" else []
    if len(names := spurs["name"][~is_lone]):
        message = Text(
            f"These segments are in no loop or route: {name_some(names, 5)}. Close them.",
            f"以下测段不在任何闭合环或附合路线中：{name_some(names, 5)}。请使其闭合。",
        )
        yield judged(
            "spur", "broken", name_all(names), joined(message, _DECLARE), len(names), None, "segments", under=limits
        )
    if len(names := spurs["name"][is_lone]):
        message = Text(
            f"A single first-order station may stand on a spur only in a special case: {name_some(names, 5)}. Close "
            "it, or give the reason in the technical summary.",
            f"仅在特殊情况下方可按辐射状布测一个一等点：{name_some(names, 5)}。请使其闭合，或在技术总结中说明原因。",
        )
        yield judged(
            "spur", "unsure", name_all(names), joined(message, _DECLARE), len(names), None, "segments", under=limits
        )
    if len(on_routes):
        message = Text(
            f"Basic stations form loops, but these are only on routes between control: {name_some(on_routes)}.",
            f"基本点应组成闭合环，而以下各点仅在两控制点间的附合路线上：{name_some(on_routes)}。",
        )
        yield judged("spur", "unsure", name_all(on_routes), message, len(on_routes), None, "stations", under=limits)
    if spurs.empty and not len(on_routes) and len(solution.loops):
        message = Text(
            "Every station but the reference stations is on a loop or route.", "引点以外的各点均在闭合环或附合路线上。"
        )
        yield judged("spur", "met", "all", message, under=limits)


def _only_on_routes(solution: Solution) -> list[str]:
    walks, stations = solution.layout.walks, solution.stations
    on_loops, on_routes = ({n for walk in walks if walk.is_loop == kind for n in walk.nodes} for kind in (True, False))
    others = stations.iloc[sorted(on_routes - on_loops)]
    return list(others.index[~others["is_control"] & ~others["is_reference"]])


def _check_spur_points(spurs: pd.DataFrame, is_new: pd.Series, limits: Limits) -> Iterator[Finding]:
    """Those of a whole spur, however many lines it took."""
    most = limits.most_spur_points
    demand = Text(f"A spur has at most {most} new second-order points.", f"支测路线的二等点不多于 {most} 个。")
    remedy = Text("Close the spurs that begin with these stations.", "请使由这些点起始的支测路线闭合。")
    counts = is_new[spurs.index].groupby(spurs["spur"]).sum()
    yield from Check("spur_points", demand, remedy, most, "points", under=limits).at_most(counts)
