"""An exact minimum cycle basis that stays fast on survey networks.

NetworkX's takes minutes at a few thousand stations. Here spurs are peeled and chains contracted;
then Horton's candidates (two shortest paths from a root, and an edge) are tried in rounds of growing
length, only from roots that a cycle not yet found must pass through.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

_NOTHING: frozenset[int] = frozenset()


class _Chain(NamedTuple):
    start: int
    end: int
    weight: float
    edges: list[int]


def minimum_cycle_basis(size: int, starts: list[int], ends: list[int], weights: list[float]) -> list[list[int]]:
    """Independent cycles of least total weight, each as its edges in no order. Weights are at least 1."""
    chains = _chains(size, starts, ends, weights)
    cycles = [chain.edges for chain in chains if chain.start == chain.end]
    chains = [chain for chain in chains if chain.start != chain.end]
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for number, chain in enumerate(chains):
        neighbours.setdefault(chain.start, []).append((chain.end, number))
        neighbours.setdefault(chain.end, []).append((chain.start, number))
    remainder = _Remainder(chains)
    longest = 4.5
    while remainder.users:
        candidates: list[tuple[float, list[int]]] = []
        done: set[int] = set()
        for root in sorted({chains[number].start for number in remainder.signatures}):
            candidates += _candidates(root, longest, chains, neighbours, done, remainder.signatures)
            done.add(root)  # every cycle through it has now been offered
        for _, members in sorted(candidates):
            if remainder.take(members):
                cycles.append([edge for number in members for edge in chains[number].edges])
        longest = int(longest * 1.5) + 0.5
    return cycles


def _chains(size: int, starts: list[int], ends: list[int], weights: list[float]) -> list[_Chain]:
    """What is left after spurs are peeled, as runs of edges between junctions."""
    touching: list[set[int]] = [set() for _ in range(size)]
    for edge, (start, end) in enumerate(zip(starts, ends, strict=True)):
        touching[start].add(edge)
        touching[end].add(edge)

    def cross(node: int) -> tuple[int, int]:
        edge = touching[node].pop()
        other = starts[edge] + ends[edge] - node
        touching[other].discard(edge)
        return edge, other

    for node in range(size):
        while len(touching[node]) == 1:
            _, node = cross(node)
    is_junction = [len(edges) > 2 for edges in touching]
    chains = []
    for first in sorted(range(size), key=lambda node: not is_junction[node]):  # then rings with no junction
        while touching[first]:
            edges: list[int] = []
            node = first
            while not edges or not (is_junction[node] or node == first):
                edge, node = cross(node)
                edges.append(edge)
            chains.append(_Chain(first, node, sum(weights[edge] for edge in edges), edges))
    return chains


class _Remainder:
    """The cycle space, less what the cycles taken so far span.

    Each chain has a signature over the dimensions that remain. A cycle is new exactly when the
    signatures of its chains do not cancel; taking it eliminates one dimension.
    """

    def __init__(self, chains: list[_Chain]) -> None:
        forest = DisjointSet(node for chain in chains for node in chain[:2])
        closing = [number for number, chain in enumerate(chains) if not forest.merge(chain.start, chain.end)]
        self.signatures = {number: frozenset([number]) for number in closing}
        self.users = {number: {number} for number in closing}

    def take(self, members: list[int]) -> bool:
        total = _NOTHING
        for number in members:
            total ^= self.signatures.get(number, _NOTHING)
        if not total:
            return False
        pivot = min(total, key=lambda dimension: (len(self.users[dimension]), dimension))
        affected = self.users.pop(pivot)
        for number in affected:
            self.signatures[number] ^= total
            if not self.signatures[number]:
                del self.signatures[number]
        for dimension in total - {pivot}:
            self.users[dimension] ^= affected
        return True


def _candidates(
    root: int,
    longest: float,
    chains: list[_Chain],
    neighbours: dict[int, list[tuple[int, int]]],
    avoided: set[int],
    signatures: dict[int, frozenset[int]],
) -> Iterator[tuple[float, list[int]]]:
    """The shortest new cycle through the root for each signature, up to the weight `longest`."""
    reached: dict[int, tuple[float, int, int, frozenset[int]]] = {}  # distance, last and first chain, signature
    best: dict[frozenset[int], tuple[float, int]] = {}
    queue = [(0.0, root, -1, -1, _NOTHING)]
    while queue:
        distance, node, via, branch, signature = heapq.heappop(queue)
        if node in reached:
            continue
        reached[node] = distance, via, branch, signature
        for other, number in neighbours[node]:
            if other in avoided or number == via:
                continue
            further = distance + chains[number].weight
            onward = signature ^ signatures[number] if number in signatures else signature
            if other not in reached:
                if further <= longest / 2:
                    heapq.heappush(queue, (further, other, number, number if node == root else branch, onward))
            elif reached[other][2] != branch and (total := onward ^ reached[other][3]):
                weight = further + reached[other][0]
                if weight <= longest and (total not in best or weight < best[total][0]):
                    best[total] = weight, number
    for weight, closing in best.values():
        members = [closing]
        for node in chains[closing][:2]:
            while node != root:
                members.append(reached[node][1])
                node = chains[members[-1]].start + chains[members[-1]].end - node
        yield weight, members
