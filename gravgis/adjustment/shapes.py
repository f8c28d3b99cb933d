"""A network's segments, lines and loops as geometry, for any kind of network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gravgis.adjustment.graph import Walk
from gravgis.core.arrays import Floats

_CORRIDOR_SHARE = 0.012  # of a route's extent, on either side of it


def path_lines(positions_deg: Floats, paths: Iterable[Sequence[int]]) -> list[Any]:
    """A line through the stations of each path that have a position; None with fewer than two."""
    listed = [list(path) for path in paths]
    owner = np.repeat(np.arange(len(listed)), [len(path) for path in listed] or 0)
    points = positions_deg[[node for path in listed for node in path]]
    points, owner = points[~np.isnan(points[:, 0])], owner[~np.isnan(points[:, 0])]
    lon = pd.Series(points[:, 0]).groupby(owner)
    points[(lon.transform("max") - lon.transform("min") > 180).to_numpy(), 0] %= 360
    drawn, lines = np.bincount(owner)[owner] > 1, np.full(len(listed), None)
    return list(shapely.linestrings(points[drawn], indices=owner[drawn], out=lines) if drawn.any() else lines)


def walk_areas(positions_deg: Floats, walks: Iterable[Walk]) -> list[Any]:
    """The inside of each loop. A route, or a loop with no inside, becomes a narrow corridor.

    Areas and not outlines, because neighbouring loops share their outlines and one would hide the other.
    """
    return [_area(_placed(positions_deg, walk.nodes), walk.is_loop) for walk in walks]


def _placed(positions_deg: Floats, nodes: Sequence[int]) -> Floats:
    points = positions_deg[list(nodes)]
    points = points[~np.isnan(points[:, 0])]
    if len(points) and np.ptp(points[:, 0]) > 180:
        points[:, 0] %= 360
    return points


def _area(points: Floats, is_loop: bool) -> Any:
    if len(points) < 2:
        return None
    extent_deg = max(float(np.ptp(points, axis=0).max()), 1e-4)
    area = shapely.Polygon()
    if is_loop and len(points) > 3:
        area = shapely.Polygon(points)
        if not area.is_valid:  # straight lines between stations cross where the roads do not
            area = shapely.make_valid(area).buffer(0)
    if area.area < _CORRIDOR_SHARE * extent_deg**2:
        area = shapely.LineString(points).buffer(_CORRIDOR_SHARE * extent_deg, quad_segs=3)
    return shapely.multipolygons(shapely.get_parts(area))
