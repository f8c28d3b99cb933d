"""The attraction of the ground's departures from a station's level, in metres of rock.

Times Gρ, each result is the gravity that levelling those departures would add at the station. `blocks` are a
pyramid's layers, `places` the stations' rows and columns on them, and `windows` the first row and column of each
station's square of `SIDE` blocks. `sums` gains the effect, the area of voids and the area beyond the DEM.
"""

from __future__ import annotations

import math

import numpy as np

from gravgis.core.arrays import Floats, Integers
from gravgis.core.compiled import inlined, kernel
from gravgis.geodesy.ellipsoid import MEAN_RADIUS_KM

SIDE = 40
MEAN, SPREAD, KNOWN, VOID, OUTSIDE = range(5)

_EXACT_PIXELS = 3.5  # beyond these, a line mass is within a thousandth of its prism
_LEAST_KNOWN = 0.2


@inlined
def _drop_m(distance_m2: float) -> float:
    """How far the Earth has curved away below the station's horizon."""
    return distance_m2 * (1 / (2000 * MEAN_RADIUS_KM))


@inlined
def _face(west: float, east: float, north: float, south: float, z: float) -> float:
    """The integral of 1/r over a level rectangle (Nagy et al. 2000), in a form that loses nothing to cancellation."""
    z, total = max(abs(z), 1e-9), 0.0
    for x, y, sign in ((east, south, 1), (west, south, -1), (east, north, -1), (west, north, 1)):
        r = math.sqrt(x * x + y * y + z * z)
        along_x = x * math.copysign(math.log((abs(y) + r) / math.sqrt(x * x + z * z)), y)
        along_y = y * math.copysign(math.log((abs(x) + r) / math.sqrt(y * y + z * z)), x)
        total += sign * (along_x + along_y - z * math.atan(x * y / (z * r)))
    return total


@inlined
def _mean_inverse(distance_m2: float, z: float, moment_m4: float, diagonal_m2: float) -> float:
    """The mean of 1/r over a distant rectangle of sides a and b, to second order. The moment is a²x² + b²y²."""
    inverse = 1 / (distance_m2 + z * z)
    return math.sqrt(inverse) * (1 + inverse * (3 * inverse * moment_m4 - diagonal_m2) * (1 / 24))


@inlined
def _inside(distance_m2: float, radius_m: float, per_m: float) -> float:
    return min(max((radius_m - math.sqrt(distance_m2)) * per_m + 0.5, 0.0), 1.0)


@inlined
def _add_columns(
    layers: Floats, east_m: Floats, widths_m: Floats, south_m: float, depth_m: float, circle: Floats, sums: Floats
) -> None:
    """A row of blocks as vertical line masses. `circle` is the station's height, the radius and a block's size.

    The effect goes with the square of the rise, so a block's mean height alone gives too little: half of
    it stands a standard deviation above the mean and half below. A block of no width counts for nothing.
    """
    height_m, radius_m, per_m = circle[0], circle[1], 1 / circle[2]
    effect_m = void_m2 = outside_m2 = 0.0
    for n in range(len(east_m)):
        distance_m2 = east_m[n] ** 2 + south_m**2 + 1e-6
        moment, diagonal = (widths_m[n] * east_m[n]) ** 2 + (depth_m * south_m) ** 2, widths_m[n] ** 2 + depth_m**2
        lowered_m = _drop_m(distance_m2)
        top_m = layers[MEAN, n] - height_m - lowered_m
        tops = _mean_inverse(distance_m2, top_m + layers[SPREAD, n], moment, diagonal)
        tops += _mean_inverse(distance_m2, top_m - layers[SPREAD, n], moment, diagonal)
        area_m2 = widths_m[n] * depth_m * _inside(distance_m2, radius_m, per_m)
        effect_m += area_m2 * layers[KNOWN, n] * (_mean_inverse(distance_m2, lowered_m, moment, diagonal) - tops / 2)
        void_m2 += area_m2 * layers[VOID, n]
        outside_m2 += area_m2 * layers[OUTSIDE, n]
    sums[0], sums[1], sums[2] = sums[0] + effect_m, sums[1] + void_m2, sums[2] + outside_m2


@inlined
def _centre(place: float, first: int, pixel_m: float, edges_m: Floats) -> float:
    """Along one axis: the moved pixels' edges from the station, cut to the window, and the next pixel's weight."""
    shift = (place - 0.5) % 1
    for n in range(SIDE + 2):
        edges_m[n] = (min(max(first - 1 + n + shift, first), first + SIDE) - place) * pixel_m
    return shift


@inlined
def _blend(blocks: Floats, row: int, column: int, down: float, across: float, layers: Floats) -> None:
    """One row of the moved pixels, each from the four that it overlaps."""
    weights = ((1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across)
    for layer in (MEAN, KNOWN, VOID, OUTSIDE):
        upper, lower, moved = blocks[layer, row, column:], blocks[layer, row + 1, column:], layers[layer]
        for n in range(SIDE + 1):
            moved[n] = weights[0] * upper[n] + weights[1] * upper[n + 1] + weights[2] * lower[n]
            moved[n] += weights[3] * lower[n + 1]
    for n in range(SIDE + 1):  # an unknown pixel's mean is stored as 0
        layers[MEAN, n] /= max(layers[KNOWN, n], 1e-9)


@kernel
def add_near_ground(
    blocks: Floats, places: Floats, windows: Integers, pixels_m: Floats, radius_m: float, sums: Floats
) -> Floats:
    """On pixels moved to centre on the station, so that it never stands at the foot of a step. Gives its height."""
    heights_m, layers, circle = np.empty(len(places)), np.zeros((5, SIDE + 1)), np.empty(3)
    south_m, east_m = np.empty(SIDE + 2), np.empty(SIDE + 2)
    middles_m, widths_m = np.empty(SIDE + 1), np.empty(SIDE + 1)
    for station in range(len(places)):
        top, left = windows[station, 0], windows[station, 1]
        north_step_m, east_step_m = pixels_m[station, 0], pixels_m[station, 1]
        down = _centre(places[station, 0], top, north_step_m, south_m)
        across = _centre(places[station, 1], left, east_step_m, east_m)
        own_row, own_column = 0, 0
        for n in range(1, SIDE + 1):
            own_row, own_column = own_row + (south_m[n] < 0), own_column + (east_m[n] < 0)
        _blend(blocks, top - 1 + own_row, left - 1, down, across, layers)
        heights_m[station] = layers[MEAN, own_column] if layers[KNOWN, own_column] >= _LEAST_KNOWN else np.nan
        circle[0], circle[1], circle[2] = heights_m[station], radius_m, (north_step_m + east_step_m) / 2
        for row in range(SIDE + 1):
            _blend(blocks, top - 1 + row, left - 1, down, across, layers)
            north, south = south_m[row], south_m[row + 1]
            for n in range(SIDE + 1):
                middles_m[n], widths_m[n] = (east_m[n] + east_m[n + 1]) / 2, east_m[n + 1] - east_m[n]
            exact_m = _EXACT_PIXELS * max(north_step_m, east_step_m)
            for n in range(SIDE + 1 if abs(north + south) / 2 < exact_m else 0):
                distance_m2 = middles_m[n] ** 2 + (north + south) ** 2 / 4
                if distance_m2 < exact_m**2:
                    lowered_m, inside = _drop_m(distance_m2), _inside(distance_m2, radius_m, 1 / circle[2])
                    effect_m = _face(east_m[n], east_m[n + 1], north, south, lowered_m)
                    effect_m -= _face(east_m[n], east_m[n + 1], north, south, layers[MEAN, n] - circle[0] - lowered_m)
                    sums[station, 0] += effect_m * layers[KNOWN, n] * inside
                    sums[station, 1] += widths_m[n] * (south - north) * layers[VOID, n] * inside
                    sums[station, 2] += widths_m[n] * (south - north) * layers[OUTSIDE, n] * inside
                    widths_m[n] = 0
            _add_columns(layers, middles_m, widths_m, (north + south) / 2, south - north, circle, sums[station])
    return heights_m


@kernel
def add_ring(
    blocks: Floats,
    places: Floats,
    windows: Integers,
    holes: Integers,
    sides_m: Floats,
    narrowing: Floats,
    heights_m: Floats,
    radius_m: float,
    sums: Floats,
) -> None:
    """Coarser blocks around a hole of half the window's side.

    Meridians converge: `narrowing` is the cosine of latitude of each row, and then of each station.
    """
    layers, east_m, widths_m, circle = np.empty((5, SIDE)), np.empty(SIDE), np.empty(SIDE), np.empty(3)
    for station in range(len(places)):
        top, left, depth_m, width_m = windows[station, 0], windows[station, 1], sides_m[station, 0], sides_m[station, 1]
        circle[0], circle[1], circle[2] = heights_m[station], radius_m, (depth_m + width_m) / 2
        for row in range(top, top + SIDE):
            south_m = (row + 0.5 - places[station, 0]) * depth_m
            if abs(south_m) > radius_m + circle[2]:
                continue
            shrink = abs(narrowing[row] / narrowing[blocks.shape[1] + station])
            first_m, step_m = left + 0.5 - places[station, 1], width_m * math.sqrt(shrink)
            for n in range(SIDE):
                east_m[n], widths_m[n] = (first_m + n) * step_m, width_m * shrink
            if 0 <= row - holes[station, 0] < SIDE // 2:
                widths_m[holes[station, 1] - left :][: SIDE // 2] = 0
            for layer in range(5):
                source = blocks[layer, row, left:]
                for n in range(SIDE):
                    layers[layer, n] = source[n]
            _add_columns(layers, east_m, widths_m, south_m, depth_m, circle, sums[station])
