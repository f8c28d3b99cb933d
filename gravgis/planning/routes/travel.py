"""How long it takes from place to place: across country, or on foot to a road and along the roads."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gravgis.core.arrays import Floats, Integers
from gravgis.geodesy.ellipsoid import sphere_points_km

WALKING_KMH = 3.0  # with a meter, off the road

_NODE_STEP_DEG = 0.002
_WIDEST_GAP_KM = 0.15  # digitised roads seldom meet exactly; more than half of a node step
_SOURCES_AT_ONCE = 16


class Travel(Protocol):
    """Places are rows of longitude and latitude."""

    def hours(self, starts: Floats, ends: Floats) -> Floats:
        """A row for each start; infinite where there is no way."""

    def way(self, stops: Floats) -> tuple[Floats, float]:
        """The vertices of the way through these stops, and its length in km."""


class CrossCountry:
    def __init__(self, speed_kmh: float, detour: float) -> None:
        self.speed_kmh, self.detour = speed_kmh, detour

    def hours(self, starts: Floats, ends: Floats) -> Floats:
        return np.asarray(cdist(_in_space(starts), _in_space(ends)) * self.detour / self.speed_kmh)

    def way(self, stops: Floats) -> tuple[Floats, float]:
        return stops, _length_km(stops) * self.detour


class ByRoad:
    """Roads join wherever they cross, and are driven both ways."""

    def __init__(self, roads: Any, speed_kmh: float) -> None:
        self.speed_kmh = speed_kmh
        lines = shapely.segmentize(shapely.get_parts(shapely.node(roads)), _NODE_STEP_DEG)
        vertices, line = shapely.get_coordinates(lines, return_index=True)
        self._nodes, node = np.unique(vertices, axis=0, return_inverse=True)
        edges = np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]]
        self._tree = KDTree(_in_space(self._nodes))
        dead_ends = np.flatnonzero(np.bincount(edges.ravel()) == 1)
        beside = self._tree.query_ball_point(self._tree.data[dead_ends], _WIDEST_GAP_KM)
        bridges = [
            (end, other) for end, others in zip(dead_ends, beside, strict=True) for other in others if other != end
        ]
        edges = np.unique(np.sort(np.vstack([edges, np.reshape(bridges, (-1, 2))]).astype(int), axis=1), axis=0)
        length_km = np.linalg.norm(self._tree.data[edges[:, 0]] - self._tree.data[edges[:, 1]], axis=1)
        self._graph = csr_array((length_km + 1e-9, tuple(edges.T.astype(np.int32))), shape=(len(self._nodes),) * 2)

    def hours(self, starts: Floats, ends: Floats) -> Floats:
        (from_km, sources), (to_km, targets) = self._nearest(starts), self._nearest(ends)
        drive_km = np.empty((len(starts), len(ends)))
        for first in range(0, len(starts), _SOURCES_AT_ONCE):
            some = slice(first, first + _SOURCES_AT_ONCE)
            drive_km[some] = dijkstra(self._graph, directed=False, indices=sources[some])[:, targets]
        return np.asarray(drive_km / self.speed_kmh + (from_km[:, None] + to_km) / WALKING_KMH)

    def way(self, stops: Floats) -> tuple[Floats, float]:
        vertices = [stops[0]]
        for (source, target), stop in zip(pairwise(self._nearest(stops)[1]), stops[1:], strict=True):
            _, towards = dijkstra(self._graph, directed=False, indices=target, return_predecessors=True)
            node = source
            while node >= 0:
                vertices.append(self._nodes[node])
                node = towards[node]
            vertices.append(stop)
        return np.array(vertices), _length_km(np.array(vertices))

    def _nearest(self, places: Floats) -> tuple[Floats, Integers]:
        walk_km, nodes = self._tree.query(_in_space(places))
        return walk_km, nodes


def _in_space(places: Floats) -> Floats:
    return sphere_points_km(places[:, 0], places[:, 1])


def _length_km(vertices: Floats) -> float:
    return float(np.linalg.norm(np.diff(_in_space(vertices), axis=0), axis=1).sum())
