"""The places in a cell where a station could stand."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.cells import Bounds
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.planning.reach import Reach
from gravgis.terrain.dem import Patch
from gravgis.terrain.relief import overlaps

_LEAST_SIDE = 12  # a coarse pixel offers several places, so that points need not coincide
SAME_PLACE_KM = 0.03
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Sites:
    lon_deg: Floats
    lat_deg: Floats
    height_m: Floats
    preferred: Flags

    def __len__(self) -> int:
        return len(self.height_m)

    def __getitem__(self, chosen: Integers | Flags) -> Sites:
        return Sites(*(values[chosen] for values in vars(self).values()))

    @classmethod
    def of(cls, table: pd.DataFrame, near: Bounds, preferred: bool = False) -> Sites:
        lon, lat, height_m = table[["lon", "lat", "height_m"]].to_numpy(dtype=float).T
        return cls(near.unwrap(lon), lat, height_m, np.full(len(table), preferred))

    @classmethod
    def joined(cls, *parts: Sites) -> Sites:
        return cls(*(np.concatenate([vars(part)[name] for part in parts]) for name in cls.__match_args__))

    def within(self, reach: Reach) -> Sites:
        """Those that a crew can stand on, and that have a height."""
        return self[reach.allows(self.lon_deg, self.lat_deg) & ~np.isnan(self.height_m)] if len(self) else self

    def apart_from(self, others: Sites) -> Sites:
        """Those that are not at the same place as one of the others."""
        if not len(others):
            return self
        distance = distance_km(self.lon_deg[:, None], self.lat_deg[:, None], others.lon_deg, others.lat_deg)
        return self[np.flatnonzero((distance > SAME_PLACE_KM).all(axis=1))]

    def thinned(self, most: int) -> Sites:
        """The one nearest to each node of an even lattice over them."""
        if len(self) <= most:
            return self
        plan = np.column_stack([self.lon_deg, self.lat_deg])
        along = (np.arange(math.isqrt(most)) + 0.5) / math.isqrt(most)
        nodes = plan.min(axis=0) + np.ptp(plan, axis=0) * np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2)
        return self[np.unique(KDTree(plan).query(nodes)[1])]


def candidate_sites(patch: Patch, land_m: Floats, cell: Bounds, reach: Reach, near_m: float, most: int) -> Sites:
    """An even sample of the cell's land within `reach`, and the pixel whose height is nearest to `near_m`.

    Each site lies strictly inside both its pixel and the cell, so no other program can read it as a
    void or as another cell's.
    """
    columns, lon = _positions(patch.lon_edges_deg, cell.west, cell.east)
    rows, lat = _positions(patch.lat_edges_deg, cell.north, cell.south)
    height_m = land_m.take(rows, axis=0).take(columns, axis=1)
    usable = ~np.isnan(height_m) & reach.allows(lon[None, :], lat[:, None])
    dry = usable & (height_m != 0)  # a lone 0 may be a pond or a lagoon
    places = np.flatnonzero(dry if dry.sum() > usable.sum() / 2 else usable)
    if len(places) > most:
        nearest = places[np.abs(height_m.ravel()[places] - near_m).argmin()]
        steps = np.arange(most)
        spread = (steps + steps * _GOLDEN_RATIO % 1) * len(places) / most  # a fixed stride would form stripes
        places = np.union1d(places[spread.astype(int)], nearest)
    row, column = np.divmod(places, len(lon))
    return Sites(lon[column], lat[row], height_m[row, column].astype(float), np.zeros(len(places), dtype=bool))


def _positions(pixel_edges: Floats, start: float, end: float) -> tuple[Integers, Floats]:
    """Along one axis: the middle of each pixel's part in the cell, and that pixel's number."""
    pixels, shares = overlaps(pixel_edges, np.array([start, end]))[0]
    repeats = -(-_LEAST_SIDE // len(shares))
    shares = np.repeat(shares / repeats, repeats)
    wide = shares > 0.2 * shares.max()
    middles = start + (end - start) * (np.cumsum(shares) - shares / 2)
    return np.repeat(np.arange(pixels.start, pixels.stop), repeats)[wide], middles[wide]
