"""Where a crew can stand."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from gravgis.core.arrays import Flags, Floats
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import metres_per_degree
from gravgis.terrain.dem import Patch

_ONE_AT_A_TIME = threading.Lock()  # GEOS builds a shape's indexes on first use, unguarded


@dataclass(frozen=True, eq=False)
class Reach:
    """The shapes are in degrees, and each may be None."""

    area: Any = None
    excluded: Any = None
    roads: Any = None
    walk_km: float = 0.0
    max_slope_deg: float | None = None

    def allows(self, lon_deg: Floats, lat_deg: Floats) -> Flags:
        """For places within about one cell of each other. The two arrays broadcast."""
        allowed = np.ones(np.broadcast_shapes(lon_deg.shape, lat_deg.shape), dtype=bool)
        if not allowed.size:
            return allowed
        for shape, wanted in ((self.area, True), (self.excluded, False)):
            if shape is not None:
                with _ONE_AT_A_TIME:
                    shapely.prepare(shape)
                    allowed &= shapely.intersects_xy(shape, Bounds(*shape.bounds).unwrap(lon_deg), lat_deg) == wanted
        if self.roads is not None:
            allowed &= self._near_road(Bounds(*self.roads.bounds).unwrap(lon_deg), lat_deg)
        return allowed

    def gentle_heights_m(self, patch: Patch, land_m: Floats) -> Floats:
        """The land's heights, with NaN where it is too steep."""
        if self.max_slope_deg is None:
            return land_m
        east_m, north_m = metres_per_degree(float(patch.lat_edges_deg.mean()))
        slope = np.hypot(
            _steps_m(land_m) / (north_m * patch.step_lat), _steps_m(land_m.T).T / (east_m * patch.step_lon)
        )
        return np.where(slope > np.tan(np.radians(self.max_slope_deg)), np.float32(np.nan), land_m)

    @cached_property
    def _road_tree(self) -> Any:
        return shapely.STRtree(shapely.get_parts(self.roads))

    def _near_road(self, lon_deg: Floats, lat_deg: Floats) -> Flags:
        km_per_degree = np.array(metres_per_degree(float(lat_deg.mean()))) / 1000
        margin = 1.1 * self.walk_km / km_per_degree
        box = np.r_[lon_deg.min(), lat_deg.min(), lon_deg.max(), lat_deg.max()] + np.r_[-margin, margin]
        with _ONE_AT_A_TIME:
            near = shapely.clip_by_rect(self._road_tree.geometries[self._road_tree.query(shapely.box(*box))], *box)
        strip = shapely.union_all(shapely.buffer(shapely.transform(near, lambda xy: xy * km_per_degree), self.walk_km))
        shapely.prepare(strip)
        return np.asarray(shapely.intersects_xy(strip, lon_deg * km_per_degree[0], lat_deg * km_per_degree[1]))


def _steps_m(height_m: Floats) -> Floats:
    """The mean step from row to row on both sides of each pixel, or on the one side that has a height."""
    steps = np.diff(height_m, axis=0, prepend=np.float32(np.nan), append=np.float32(np.nan))
    before, after = steps[:-1], steps[1:]
    return np.asarray(np.nan_to_num((np.fmin(before, after) + np.fmax(before, after)) / 2))
