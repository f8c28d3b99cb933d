"""A row of cells on the equator from 100° E, with a terrain and stations to order, in an even Bouguer field."""

from math import radians, sqrt

import numpy as np
import pandas as pd

from tests.support.fields import gravity_from_free_air, write_dem

HEIGHT_M = 2000.0
SIDE_KM = 6356.752 * radians(5 / 60)  # the root of a 5′ cell's area there


def row_of_cells(folder, coefficients, cell, pixels_in_5_arcmin=6):
    """A DEM with a cell for each coefficient, all of one mean height."""
    pixels = cell * pixels_in_5_arcmin // 5
    relief_m = np.repeat(coefficients, pixels) * 90 * sqrt(SIDE_KM)  # GB/T 17944-2018 eq. 1
    heights = HEIGHT_M + relief_m * (np.indices((pixels, len(relief_m))).sum(axis=0) % 2 - 0.5)
    return write_dem(folder / "dem.tif", heights, north=cell / 60, step=cell / 60 / pixels)


def places_in_row(counts, cell, offsets_m=0, shares=1):
    """So many in each cell, so far above its mean height, and spread over such a share of its side."""
    places = [
        (
            100 + (number + share * (n + 0.5) / count) * cell / 60,
            share * ((0.5 + 0.618 * n) % 1) * cell / 60,
            HEIGHT_M + offset_m,
        )
        for number, (count, offset_m, share) in enumerate(np.broadcast(counts, offsets_m, shares))
        for n in range(count)
    ]
    return pd.DataFrame(places, columns=["lon", "lat", "height_m"])


def observed(places):
    free_air_mgal = -200 + 0.01 * places["lon"] + 0.1119 * places["height_m"]
    gravity_mgal = gravity_from_free_air(free_air_mgal, places["lat"], places["height_m"])
    return places.assign(station=[f"S{n}" for n in range(len(places))], gravity_mgal=gravity_mgal)


def bounds_of_row(cells, cell):
    return 100, 0, 100 + cells * cell / 60, cell / 60
