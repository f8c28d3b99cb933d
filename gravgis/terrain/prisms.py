"""The attraction of the ground's departures from a station's level, in metres of rock.

Times Gρ, each result is the gravity that levelling those departures would add at the station.
"""

from __future__ import annotations

import numpy as np

from gravgis.arrays import Floats
from gravgis.geodesy.ellipsoid import MEAN_RADIUS_KM


def drop_m(distance_m: Floats) -> Floats:
    """How far the Earth has curved away below the station's horizon."""
    return distance_m**2 / (2000 * MEAN_RADIUS_KM)


def prisms_m(east_edges_m: Floats, north_edges_m: Floats, rise_m: Floats, lowered_m: Floats) -> Floats:
    """Exact flat-topped prisms between rising edges, with a row for each step north (Nagy et al. 2000)."""
    west, east = east_edges_m[None, :-1], east_edges_m[None, 1:]
    south, north = north_edges_m[:-1, None], north_edges_m[1:, None]

    def face(z: Floats) -> Floats:
        return _corner(east, north, z) - _corner(west, north, z) - _corner(east, south, z) + _corner(west, south, z)

    return face(-lowered_m) - face(rise_m - lowered_m)


def _corner(x: Floats, y: Floats, z: Floats) -> Floats:
    """The integral of 1/r over x and y. In this form no term is lost to cancellation."""
    z = np.maximum(np.abs(z), 1e-9)
    r = np.sqrt(x**2 + y**2 + z**2)
    sides = x * np.arcsinh(y / np.sqrt(x**2 + z**2)) + y * np.arcsinh(x / np.sqrt(y**2 + z**2))
    return np.asarray(sides - z * np.arctan(x * y / (z * r)))


def columns_m(distance_m: Floats, sides_m: tuple[float, float], rise_m: Floats, spread_m: Floats) -> Floats:
    """Distant blocks as vertical line masses.

    The effect goes with the square of the rise, so a block's mean height alone gives too little: half of
    it stands a standard deviation above the mean and half below.
    """
    squared, lowered_m = distance_m**2, drop_m(distance_m)
    tops = sum((squared + (rise_m + sign * spread_m - lowered_m) ** 2) ** -0.5 for sign in (-1, 1)) / 2
    breadth = 1 + 3 / 16 * (sides_m[0] ** 2 + sides_m[1] ** 2) / squared  # the mean of 1/d³ over the block
    return np.asarray(sides_m[0] * sides_m[1] * breadth * ((squared + lowered_m**2) ** -0.5 - tops))
