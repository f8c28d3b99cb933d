"""Each cell's mean anomalies, with the error of the free-air mean."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.anomalies.block_means import block_means
from gravgis.anomalies.gridding import FieldModel, Restored, restore
from gravgis.anomalies.terrain import Corrections, mean_terrain
from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.terrain.dem import HIGHEST_SHORE_M, Dem
from gravgis.terrain.relief import Relief, measure_relief

LEAST_DEM_COVERAGE = 0.5

_VOID_OFFSET_SHARE = 0.25  # of a cell's relief: how far a void's mean height may be from the rest's


@dataclass(frozen=True, eq=False)
class CellMeans:
    """`table` has a row for each cell of the grid, with NaN far from the stations and off the DEM."""

    grid: CellGrid
    table: pd.DataFrame
    terrain: Corrections | None  # what was restored


def cell_means(model: FieldModel, grid: CellGrid, stated_dem_error_m: float, progress: Progress) -> CellMeans:
    near = _cells_near(model, grid)
    cells, terrain = np.flatnonzero(near), None
    bouguer = block_means(model.bouguer.observations, model.bouguer.model, grid, cells, share(progress, 0, 0.3))
    if model.dem is None or model.dem_error is None:
        relief = Relief.unknown(len(grid))
        direct = block_means(model.free_air.observations, model.free_air.model, grid, cells, share(progress, 0.3, 1))
        means = Restored(direct.value_mgal, direct.variance_mgal2, {"bouguer_mgal": bouguer.value_mgal})
    else:
        relief = _relief(model.dem, grid, near, share(progress, 0.3, 0.5))
        height_m = np.where(relief.coverage >= LEAST_DEM_COVERAGE, relief.mean_surface_m, np.nan)[cells]
        height_variance_m2 = max(model.dem_error.mean_m, stated_dem_error_m) ** 2 + _void_error_m(relief)[cells] ** 2
        if model.terrain:
            terrain = mean_terrain(model.terrain, grid, cells, share(progress, 0.5, 1))
            sampling_mgal2 = terrain.table["sampling_mgal2"].to_numpy()
            means = restore(model, bouguer, height_m, height_variance_m2, terrain.terrain_mgal, sampling_mgal2)
        else:
            means = restore(model, bouguer, height_m, height_variance_m2)
    return CellMeans(grid, _table(model.stations, grid, near, means, bouguer.height_m, relief), terrain)


def cell_layer(means: CellMeans, passes: pd.Series) -> gpd.GeoDataFrame:
    layer = gpd.GeoDataFrame(means.table, geometry=means.grid.polygons(), crs=CGCS2000)
    layer.insert(layer.columns.get_loc("error_mgal") + 1, "passes", passes)
    return layer


def _table(
    stations: pd.DataFrame, grid: CellGrid, near: Flags, means: Restored, station_height_m: Floats, relief: Relief
) -> pd.DataFrame:
    held = grid.locate(stations["lon"].to_numpy(), stations["lat"].to_numpy())
    answers = {
        "free_air_mgal": means.free_air_mgal,
        "bouguer_mgal": means.parts_mgal["bouguer_mgal"],
        "error_mgal": np.sqrt(means.variance_mgal2),
        "station_height_m": station_height_m,
    } | means.parts_mgal
    table = pd.DataFrame({"cell_id": grid.ids(), "stations": np.bincount(held[held >= 0], minlength=len(grid))})
    table = table.join(pd.DataFrame(answers, index=np.flatnonzero(near)))
    return table.assign(mean_height_m=relief.mean_surface_m, dem_coverage=np.where(near, relief.coverage, np.nan))


def _cells_near(model: FieldModel, grid: CellGrid) -> Flags:
    near = model.bouguer.reaches_cells(grid)
    if not near.any():
        raise InputError(
            Text(
                f"no station lies in or near {grid.bounds} (west, south, east, north). Check `bounds`.",
                f"{grid.bounds}（西、南、东、北）范围内及附近没有测点，请检查 `bounds`。",
            )
        )
    return near


def _relief(dem: Dem, grid: CellGrid, wanted: Flags, progress: Progress) -> Relief:
    relief = measure_relief(dem, grid, wanted, progress)
    if not (relief.coverage[wanted] >= LEAST_DEM_COVERAGE).any():
        raise InputError(
            Text(
                f"the DEM, which covers {dem.bounds}, covers no cell near the stations in {grid.bounds} "
                "(west, south, east, north).",
                f"DEM 的范围为 {dem.bounds}，未覆盖 {grid.bounds}（西、南、东、北）内测点附近的任何格网。",
            )
        )
    return relief


def _void_error_m(relief: Relief) -> Floats:
    """How far voids may move a cell's mean height. Beside low ground they may be sea, at 0."""
    offset_m = _VOID_OFFSET_SHARE * relief.relief_m
    offset_m = np.where(relief.lowest_m < HIGHEST_SHORE_M, np.maximum(offset_m, relief.mean_height_m), offset_m)
    return np.asarray((1 - relief.coverage) * np.nan_to_num(offset_m))
