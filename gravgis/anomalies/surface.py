"""A fine raster of a field, and its contours, for display."""

from __future__ import annotations

import math

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator

from gravgis.anomalies.block_means import bins_of
from gravgis.anomalies.covariance import distances_km
from gravgis.anomalies.field import Field
from gravgis.arrays import Floats
from gravgis.errors import InputError
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, KM_PER_DEGREE, sphere_points_km
from gravgis.limits import MOST_CONTOUR_LEVELS, MOST_PIXELS, refuse_beyond
from gravgis.progress import Progress
from gravgis.text import Text

_PIXELS_PER_CELL = 8
_USUAL_MOST_PIXELS = 250_000
_LEAST_STEP_PIXELS, _MOST_STEP_PIXELS = 6, 64
_BINS_PER_STEP = 4
_NEIGHBOURS = 80  # more than the bins that one neighbourhood can hold


def fine_grid(grid: CellGrid, pixel_arcmin: float | None) -> CellGrid:
    """Pixels that divide the cells evenly, no larger than asked for."""
    if pixel_arcmin is None:
        return grid.split(int(np.clip(math.isqrt(_USUAL_MOST_PIXELS // len(grid)), 1, _PIXELS_PER_CELL)))
    parts = math.ceil(grid.cell_arcmin / max(pixel_arcmin, 1e-9) - 1e-9)
    if (pixels := len(grid) * parts**2) > MOST_PIXELS:
        cause = Text(
            f"that makes {pixels:,} pixels, and the most is {MOST_PIXELS:,}.",
            f"像元数将达 {pixels:,}，上限为 {MOST_PIXELS:,}。",
        )
        raise InputError(cause, file="--surface-pixel")
    return grid.split(parts)


def surface_mgal(field: Field, fine: CellGrid, progress: Progress) -> Floats:
    """The field at each pixel's centre, in rows; NaN far from the stations.

    Collocation from the nearest stations jumps wherever a station enters or leaves the neighbourhood. So
    neighbourhoods are fixed on a coarse lattice, overlap, and fade into each other with weights that sum to 1.
    """
    points_km = sphere_points_km(*fine.centres_deg()).reshape(fine.rows, fine.columns, 3)
    everything = field.observations
    spacing_km = np.quantile(everything.tree.query(everything.points_km, [2])[0], 0.25)
    step = int(np.clip(spacing_km / (fine.cell_deg * KM_PER_DEGREE), _LEAST_STEP_PIXELS, _MOST_STEP_PIXELS))
    observations = everything.merged(bins_of(everything.points_km, step * fine.cell_deg / _BINS_PER_STEP))
    near = everything.tree.query(points_km, distance_upper_bound=field.reach_km)[0] <= field.reach_km
    values_mgal = np.zeros(near.shape)
    for row, rows, row_weights in _spans(fine.rows, step):
        progress(min(row / fine.rows, 1), Text("Drawing the surface", "生成连续曲面"))
        for column, columns, column_weights in _spans(fine.columns, step):
            if not near[rows, columns].any():
                continue
            members = observations.nearest(
                points_km[min(row, fine.rows - 1), min(column, fine.columns - 1)], _NEIGHBOURS
            )
            sides = np.column_stack([observations.values_mgal[members], np.ones(len(members))])
            of_values, of_mean = np.linalg.solve(observations.covariances(field.model, members), sides).T
            mean_mgal = of_values.sum() / of_mean.sum()
            towards = field.model(
                distances_km(points_km[rows, columns].reshape(-1, 3), observations.points_km[members])
            )
            weights = np.outer(row_weights, column_weights)
            values_mgal[rows, columns] += weights * (mean_mgal + towards @ (of_values - mean_mgal * of_mean)).reshape(
                weights.shape
            )
    return np.where(near, values_mgal, np.nan)


def _spans(pixels: int, step: int) -> list[tuple[int, slice, Floats]]:
    """Along one axis: each neighbourhood's middle, its pixels and their weights."""
    spans = []
    for middle in range(0, pixels + step - 1, step):
        places = np.arange(max(middle - step + 1, 0), min(middle + step, pixels))
        spans.append((middle, slice(places[0], places[-1] + 1), np.cos(np.pi / 2 * (places - middle) / step) ** 2))
    return spans


def contours(fine: CellGrid, values_mgal: Floats, interval_mgal: float) -> gpd.GeoDataFrame:
    """Lines with `value_mgal`. Every fifth level `is_major`."""
    levels, lines = [], []
    if min(values_mgal.shape) > 1 and not np.isnan(values_mgal).all():
        lon, lat = (axis.reshape(values_mgal.shape) for axis in fine.centres_deg())
        tracer = contour_generator(lon, lat, np.ma.masked_invalid(values_mgal), line_type="Separate")
        lowest, highest = np.nanmin(values_mgal) / interval_mgal, np.nanmax(values_mgal) / interval_mgal
        refuse_beyond(int(highest - lowest), MOST_CONTOUR_LEVELS, Text("levels", "级"), "--contour-interval")
        for level in range(math.ceil(lowest), math.floor(highest) + 1):
            traced = [shapely.LineString(line) for line in tracer.lines(level * interval_mgal)]
            lines += traced
            levels += [level] * len(traced)
    numbers = np.array(levels, dtype=int)
    table = {"value_mgal": (numbers * float(interval_mgal)).round(6), "is_major": numbers % 5 == 0}
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(lines), crs=CGCS2000)
