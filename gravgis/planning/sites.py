"""The places in a cell where a station could stand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from gravgis.arrays import Floats, Integers
from gravgis.geodesy.cells import Bounds
from gravgis.terrain.dem import Patch
from gravgis.terrain.relief import overlaps

_LEAST_SIDE = 12  # a coarse pixel offers several places, so that points need not coincide
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Sites:
    lon_deg: Floats
    lat_deg: Floats
    height_m: Floats

    def __len__(self) -> int:
        return len(self.height_m)

    def __getitem__(self, chosen: Integers) -> Sites:
        return Sites(self.lon_deg[chosen], self.lat_deg[chosen], self.height_m[chosen])


def candidate_sites(patch: Patch, land_m: Floats, cell: Bounds, area: Any, near_m: float, most: int) -> Sites:
    """An even sample of the cell's land inside `area`, and the pixel whose height is nearest to `near_m`.

    Each site lies strictly inside both its pixel and the cell, so no other program can read it as a
    void or as another cell's.
    """
    columns, lon = _positions(patch.lon_edges_deg, cell.west, cell.east)
    rows, lat = _positions(patch.lat_edges_deg, cell.north, cell.south)
    height_m = land_m.take(rows, axis=0).take(columns, axis=1)
    usable = ~np.isnan(height_m)
    if area is not None and not area.contains(shapely.box(*cell)):
        usable &= shapely.contains_xy(area, lon[None, :], lat[:, None])
    dry = usable & (height_m != 0)  # a lone 0 may be a pond or a lagoon
    places = np.flatnonzero(dry if dry.sum() > usable.sum() / 2 else usable)
    if len(places) > most:
        nearest = places[np.abs(height_m.ravel()[places] - near_m).argmin()]
        steps = np.arange(most)
        spread = (steps + steps * _GOLDEN_RATIO % 1) * len(places) / most  # a fixed stride would form stripes
        places = np.union1d(places[spread.astype(int)], nearest)
    row, column = np.divmod(places, len(lon))
    return Sites(lon[column], lat[row], height_m[row, column].astype(float))


def _positions(pixel_edges: Floats, start: float, end: float) -> tuple[Integers, Floats]:
    """Along one axis: the middle of each pixel's part in the cell, and that pixel's number."""
    pixels, shares = overlaps(pixel_edges, np.array([start, end]))[0]
    repeats = -(-_LEAST_SIDE // len(shares))
    shares = np.repeat(shares / repeats, repeats)
    wide = shares > 0.2 * shares.max()
    middles = start + (end - start) * (np.cumsum(shares) - shares / 2)
    return np.repeat(np.arange(pixels.start, pixels.stop), repeats)[wide], middles[wide]
