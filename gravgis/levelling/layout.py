"""The lines of a levelling net as GB 12898-91 ch. 3 counts them: neither a spur nor a lower order makes a junction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from gravgis.adjustment.graph import Graph, Walk
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.levelling.closures import Closures, is_mountain
from gravgis.levelling.graph import Joined, distinct


class Line(NamedTuple):
    """`kind` is route, loop, link or spur. `name` is of the unbranched stretches that make it up."""

    name: str
    kind: str
    order: int
    walk: Walk
    length_km: float
    is_mountain: bool


@dataclass(frozen=True, eq=False)
class Layout:
    """The arrays are by section. Trigonometric heights have no order, and are on no line."""

    lines: list[Line]
    spur_km: Floats  # along the longest spur that it is part of; 0 elsewhere
    away_km: Floats  # from that spur's foot to its end, in a straight line if both have a position
    is_adrift: Flags  # of the third order and closed, but joined to known marks only by the fourth
    is_loose: Flags  # of the third order and joined to a known mark, but closed only by the fourth


def lay_out(net: Joined, closures: Closures, height_m: Floats) -> Layout:
    is_ordered, is_third = (net.sections["method"] != "trigonometric").to_numpy(), net.sections["order"].to_numpy() == 3
    is_third, is_fourth, is_spur = is_third & is_ordered, ~is_third & is_ordered, closures.is_spur
    is_adrift = is_third & ~is_spur & ~net.is_reached(is_third)[net.graph.starts]
    is_loose = _dead_ends(net, is_third & ~is_spur & ~is_adrift)
    of_third = _degrees(net.graph, is_third & ~is_spur) > 0
    groups = (
        (3, is_third & ~is_spur & ~is_loose, net.is_known, False),
        (3, is_third & (is_spur | is_loose), net.is_known, True),
        (4, is_fourth & ~is_spur, net.is_known | of_third, False),
        (4, is_fourth & is_spur, net.is_known, True),
    )
    found = [
        ("spur" if is_open else kind, order, walk)
        for order, is_member, is_fixed, is_open in groups
        for kind, walk in _walks(net, is_member, is_fixed)
    ]
    walks = [walk for *_, walk in found]
    names = distinct(pd.Series(["+".join(dict.fromkeys(closures.line_of[list(walk.edges)])) for walk in walks]))
    lines = [
        Line(name, kind, order, walk, float(net.graph.lengths[list(walk.edges)].sum()), bool(is_high))
        for name, (kind, order, walk), is_high in zip(names, found, is_mountain(height_m, walks), strict=True)
    ]
    return Layout(lines, *_spurs_km(net, is_spur), is_adrift, is_loose)


def _degrees(graph: Graph, is_member: Flags) -> Integers:
    return np.bincount(np.r_[graph.starts[is_member], graph.ends[is_member]], minlength=graph.size)


def _dead_ends(net: Joined, is_member: Flags) -> Flags:
    graph, is_left = net.graph, is_member.copy()
    while True:
        is_tip = (_degrees(graph, is_left) == 1) & ~net.is_known
        if not (is_last := is_left & (is_tip[graph.starts] | is_tip[graph.ends])).any():
            return np.asarray(is_member & ~is_left)
        is_left &= ~is_last


def _walks(net: Joined, is_member: Flags, is_fixed: Flags) -> Iterator[tuple[str, Walk]]:
    edges, degrees = np.flatnonzero(is_member), _degrees(net.graph, is_member)
    own = net.graph_of(is_member)
    is_end, parts = is_fixed | (degrees != 2), own.components()
    firsts = np.unique(parts, return_index=True)[1]
    is_end[firsts[~np.isin(parts[firsts], parts[is_end])]] = True  # a ring at the end of a spur
    is_junction = (degrees > 2) & ~is_fixed
    for chain in own.chains(is_end):
        kind = "loop" if chain.is_loop else "link" if is_junction[[chain.nodes[0], chain.nodes[-1]]].any() else "route"
        yield kind, Walk(chain.nodes, tuple(edges[list(chain.edges)].tolist()))


def _spurs_km(net: Joined, is_spur: Flags) -> tuple[Floats, Floats]:
    graph, places = net.graph, net.marks[["lon", "lat"]].to_numpy(dtype=float)
    shortest = pd.Series(graph.lengths).groupby([graph.starts, graph.ends]).min()
    ends = tuple(shortest.index.get_level_values(level).to_numpy(np.int32) for level in (0, 1))
    along_km, previous, foot = csgraph.dijkstra(
        sparse.csr_array((shortest.to_numpy(), ends), (graph.size, graph.size)),
        directed=False,
        indices=np.flatnonzero(net.is_reached(~is_spur)),
        min_only=True,
        return_predecessors=True,
    )
    straight_km = distance_km(*places[foot].T, *places.T)
    furthest_km = np.column_stack([along_km, np.fmin(along_km, straight_km)])
    for mark in np.argsort(-along_km)[: np.count_nonzero(along_km)]:
        furthest_km[previous[mark]] = np.maximum(furthest_km[previous[mark]], furthest_km[mark])
    outer = np.where(along_km[graph.starts] > along_km[graph.ends], graph.starts, graph.ends)
    return furthest_km[outer, 0] * is_spur, furthest_km[outer, 1] * is_spur
