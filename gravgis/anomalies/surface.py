"""A fine raster of a field, and its contours, for display."""

from __future__ import annotations

import math
from functools import partial

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator

from gravgis.anomalies.block_means import bins_of
from gravgis.anomalies.collocation import Observations
from gravgis.anomalies.covariance import Covariance
from gravgis.anomalies.field import Field
from gravgis.anomalies.gridding import FieldModel
from gravgis.core.arrays import Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.limits import MOST_CONTOUR_LEVELS, MOST_PIXELS, refuse_beyond
from gravgis.core.parallel import THREADS, in_parallel, runs
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, KM_PER_DEGREE, sphere_points_km
from gravgis.terrain.sampling import sample_heights

_PIXELS_PER_CELL = 8
_USUAL_MOST_PIXELS = 250_000
_LEAST_STEP_PIXELS, _MOST_STEP_PIXELS = 6, 64
_BINS_PER_STEP = 4
_MOST_SPACINGS, _PIXELS_A_TASK = 20_000, 20_000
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
        raise InputError(cause, file="`surface_pixel`")
    return grid.split(parts)


def surfaces_mgal(model: FieldModel, fine: CellGrid, progress: Progress) -> dict[str, Floats]:
    """The anomaly that was gridded, and the free-air anomaly at the DEM's heights."""
    reduced_mgal = surface_mgal(model.bouguer, fine, share(progress, 0, 0.5))
    rest = share(progress, 0.5, 1)
    if model.dem is None:
        return {"bouguer": reduced_mgal, "free_air": surface_mgal(model.free_air, fine, rest)}
    simple_mgal = (
        surface_mgal(model.bouguer.of(model.stations, "bouguer_mgal"), fine, rest) if model.terrain else reduced_mgal
    )
    samples = sample_heights(model.dem, *fine.centres_deg())
    height_m = np.where(samples.at_sea, 0, samples.bilinear_m).reshape(reduced_mgal.shape)
    return {"bouguer": reduced_mgal, "free_air": simple_mgal + model.edition.plate_mgal_m * height_m}


def surface_mgal(field: Field, fine: CellGrid, progress: Progress) -> Floats:
    """The field at each pixel's centre, in rows; NaN far from the stations.

    Collocation from the nearest stations jumps wherever a station enters or leaves the neighbourhood. So
    neighbourhoods are fixed on a coarse lattice, overlap, and fade into each other with weights that sum to 1.
    """
    points_km = sphere_points_km(*fine.centres_deg()).reshape(fine.rows, fine.columns, 3)
    everything = field.observations
    sample_km = everything.points_km[:: -(-len(everything) // _MOST_SPACINGS)]
    spacing_km = np.quantile(everything.tree.query(sample_km, [2])[0], 0.25)
    step = int(np.clip(spacing_km / (fine.cell_deg * KM_PER_DEGREE), _LEAST_STEP_PIXELS, _MOST_STEP_PIXELS))
    observations = everything.merged(bins_of(everything.points_km, step * fine.cell_deg / _BINS_PER_STEP))
    middles = np.arange(0, fine.rows + step - 1, step)
    tasks = [middles[run] for run in runs(len(middles), max(1, _PIXELS_A_TASK // (step * fine.columns)))]
    work = partial(_bands, observations.indexed(), field.model, fine, step, field.reach_km)
    values_mgal = np.zeros((fine.rows + 3 * step, fine.columns))  # with `step` rows to spare above
    for some, bands in zip(
        tasks, in_parallel(work, tasks, progress, Text("Drawing the surface", "生成连续曲面")), strict=True
    ):
        for middle, band in zip(some, bands, strict=True):
            values_mgal[middle + 1 : middle + 2 * step] += band
    near = everything.tree.query(points_km, distance_upper_bound=field.reach_km, workers=THREADS)[0] <= field.reach_km
    return np.where(near, values_mgal[step : step + fine.rows], np.nan)


def _bands(
    observations: Observations, model: Covariance, fine: CellGrid, step: int, reach_km: float, rows: Integers
) -> Floats:
    """For each row of neighbourhoods, its weighted part of the pixels within `step` of it."""
    columns, offsets = np.arange(0, fine.columns + step - 1, step), np.arange(1 - step, step)
    lon = fine.bounds.west + (np.minimum(columns[:, None] + offsets, fine.columns - 1) + 0.5) * fine.cell_deg
    fade = np.cos(np.pi / 2 * offsets / step) ** 2
    bands = np.zeros((len(rows), len(offsets), fine.columns + 3 * step))
    for band, row in zip(bands, rows, strict=True):
        lat = fine.bounds.north - (np.minimum(row + offsets, fine.rows - 1) + 0.5) * fine.cell_deg
        pixels_km = sphere_points_km(lon[:, None], lat[:, None])
        middles_km = pixels_km[:, step - 1, step - 1]
        wanted = observations.tree.query(middles_km)[0] <= reach_km + 2 * step * fine.cell_deg * KM_PER_DEGREE
        members = observations.nearest(middles_km[wanted], _NEIGHBOURS)
        of_values, of_mean = observations.solve(
            model, members, observations.values_mgal[members], np.ones(members.shape)
        )
        mean_mgal = of_values.sum(axis=1, keepdims=True) / of_mean.sum(axis=1, keepdims=True)
        targets_km = pixels_km[wanted].reshape(-1, len(offsets) ** 2, 3)
        values = mean_mgal + model.with_sums(
            observations.points_km[members], of_values - mean_mgal * of_mean, targets_km
        )
        for column, part in zip(
            columns[wanted], values.reshape(-1, len(fade), len(fade)) * np.outer(fade, fade), strict=True
        ):
            band[:, column + 1 : column + 2 * step] += part
    return bands[:, :, step : step + fine.columns]


def contours(fine: CellGrid, values_mgal: Floats, interval_mgal: float) -> gpd.GeoDataFrame:
    """Lines with `value_mgal`. Every fifth level `is_major`."""
    levels, lines = [], []
    if min(values_mgal.shape) > 1 and not np.isnan(values_mgal).all():
        lon, lat = (axis.reshape(values_mgal.shape) for axis in fine.centres_deg())
        tracer = contour_generator(lon, lat, np.ma.masked_invalid(values_mgal), line_type="Separate")
        lowest, highest = np.nanmin(values_mgal) / interval_mgal, np.nanmax(values_mgal) / interval_mgal
        refuse_beyond(int(highest - lowest), MOST_CONTOUR_LEVELS, Text("levels", "级"), "`contour_interval`")
        for level in range(math.ceil(lowest), math.floor(highest) + 1):
            traced = [shapely.LineString(line) for line in tracer.lines(level * interval_mgal)]
            lines += traced
            levels += [level] * len(traced)
    numbers = np.array(levels, dtype=int)
    table = {"value_mgal": (numbers * float(interval_mgal)).round(6), "is_major": numbers % 5 == 0}
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(lines), crs=CGCS2000)
