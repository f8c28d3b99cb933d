"""The shape of a network of any kind: its short loops, and the routes between its known stations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

from gravgis.adjustment.cycles import minimum_cycle_basis
from gravgis.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Walk:
    """Nodes in order and the edges between them. A loop ends on the node where it starts."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]

    @property
    def is_loop(self) -> bool:
        return self.nodes[0] == self.nodes[-1]


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes numbered from 0, and an edge from each of `starts` to each of `ends`. NaN: length unknown."""

    size: int
    starts: Integers
    ends: Integers
    lengths: Floats

    def components(self) -> Integers:
        """The number of the connected part that holds each node."""
        return np.asarray(csgraph.connected_components(self._matrix(), directed=False)[1])

    def loops(self) -> list[Walk]:
        """Independent loops with the fewest edges in all, and among those the shortest."""
        starts, ends = self.starts.tolist(), self.ends.tolist()
        cycles = minimum_cycle_basis(self.size, starts, ends, self._weights().tolist())
        return sorted((_in_order(cycle, starts, ends) for cycle in cycles), key=lambda walk: sorted(walk.edges))

    def routes(self, known: Sequence[int]) -> list[Walk]:
        """The shortest routes that join the known nodes: one fewer than there are, in each part.

        Any other way between known nodes is a sum of these and of loops, so it checks nothing new.
        """
        if len(known) < 2:
            return []
        weights = self._weights()
        distance, previous, nearest = csgraph.dijkstra(
            self._matrix(), directed=False, indices=known, min_only=True, return_predecessors=True
        )
        edge_between = {}
        for edge in np.argsort(-weights).tolist():
            edge_between[frozenset((int(self.starts[edge]), int(self.ends[edge])))] = edge

        def back_to_known(node: int) -> list[int]:
            path = [node]
            while previous[path[-1]] >= 0:
                path.append(int(previous[path[-1]]))
            return path

        borders = np.flatnonzero(nearest[self.starts] != nearest[self.ends])
        lengths = distance[self.starts[borders]] + distance[self.ends[borders]] + weights[borders]
        joined = DisjointSet(known)
        routes = []
        for edge in borders[np.argsort(lengths, kind="stable")]:
            start, end = int(self.starts[edge]), int(self.ends[edge])
            if joined.merge(int(nearest[start]), int(nearest[end])):
                nodes = back_to_known(start)[::-1] + back_to_known(end)
                routes.append(Walk(tuple(nodes), tuple(edge_between[frozenset(p)] for p in pairwise(nodes))))
        return routes

    def chains(self, is_end: Flags) -> list[Walk]:
        """The unbranched stretches between junctions, dead ends and the nodes of `is_end`. Each part needs one such."""
        starts, ends = self.starts.tolist(), self.ends.tolist()
        touching: list[list[int]] = [[] for _ in range(self.size)]
        for edge, pair in enumerate(zip(starts, ends, strict=True)):
            for node in pair:
                touching[node].append(edge)
        stops = [end or len(edges) != 2 for end, edges in zip(is_end.tolist(), touching, strict=True)]
        chains, seen = [], set[int]()
        for first, edge in [(tips[edge], edge) for tips in (starts, ends) for edge in range(len(starts))]:
            if stops[first] and edge not in seen:
                nodes, edges = [first, starts[edge] + ends[edge] - first], [edge]
                while not stops[nodes[-1]]:
                    edges.append(sum(touching[nodes[-1]]) - edges[-1])
                    nodes.append(starts[edges[-1]] + ends[edges[-1]] - nodes[-1])
                seen.update(edges)
                chains.append(Walk(tuple(nodes), tuple(edges)))
        return chains

    def signs(self, walks: Sequence[Walk]) -> sparse.csr_array:
        """A row for each walk: +1 for an edge followed forwards, −1 for one followed backwards."""
        edges = np.array([edge for walk in walks for edge in walk.edges], dtype=int)
        left = np.array([node for walk in walks for node in walk.nodes[:-1]], dtype=int)
        rows = np.repeat(np.arange(len(walks)), [len(walk.edges) for walk in walks] or 0)
        signs = np.where(self.starts[edges] == left, 1.0, -1.0)
        return sparse.csr_array((signs, (rows, edges)), shape=(len(walks), len(self.starts)))

    def _weights(self) -> Floats:
        """One for each edge, and a tie-break by length that cannot add up to half an edge."""
        lengths = np.nan_to_num(self.lengths)
        return 1 + 0.4 * lengths / (float(lengths.sum()) or 1.0)

    def _matrix(self) -> sparse.csr_array:
        weights = self._weights()
        lightest_first = np.argsort(weights)
        pairs = np.sort([self.starts, self.ends], axis=0)[:, lightest_first]
        pairs, first = np.unique(pairs, axis=1, return_index=True)
        return sparse.csr_array((weights[lightest_first][first], pairs.astype(np.int32)), (self.size, self.size))


def _in_order(cycle: list[int], starts: list[int], ends: list[int]) -> Walk:
    """A cycle's edges as a walk that begins along its lowest-numbered edge."""
    touching: dict[int, list[int]] = {}
    for edge in cycle:
        touching.setdefault(starts[edge], []).append(edge)
        touching.setdefault(ends[edge], []).append(edge)
    edges = [min(cycle)]
    nodes = [starts[edges[0]], ends[edges[0]]]
    while nodes[-1] != nodes[0]:
        edges.append(sum(touching[nodes[-1]]) - edges[-1])
        nodes.append(starts[edges[-1]] + ends[edges[-1]] - nodes[-1])
    return Walk(tuple(nodes), tuple(edges))
