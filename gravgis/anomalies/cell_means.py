"""Each cell's mean anomalies, with the error of the free-air mean."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.anomalies.block_means import binned, block_weights
from gravgis.anomalies.collocation import Estimate
from gravgis.anomalies.doubt import HOLDS_DOUBTFUL, MATERIAL_MGAL, RESTS_ON_DOUBTFUL, possible_errors_mgal
from gravgis.anomalies.field import Field
from gravgis.anomalies.gridding import FieldModel, Restored, restore
from gravgis.anomalies.terrain import Corrections, mean_terrain
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.doubt import with_doubt
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.terrain.classes import measure_terrain
from gravgis.terrain.dem import HIGHEST_SHORE_M, Dem
from gravgis.terrain.relief import Relief

LEAST_DEM_COVERAGE, FULL_DEM_COVERAGE = 0.5, 0.9

_OF_DENSITY = ("terrain_class", "points_required", "points_observed", "height_offset_m", "bunched")
_VOID_OFFSET_SHARE = 0.25  # of a cell's relief: how far a void's mean height may be from the rest's


@dataclass(frozen=True, eq=False)
class CellMeans:
    """`table` has a row for each cell of the grid, with NaN far from the stations and off the DEM."""

    grid: CellGrid
    table: pd.DataFrame
    terrain: Corrections | None  # what was restored
    relief: Relief
    coefficient: Floats  # of eq. 1


def cell_means(model: FieldModel, grid: CellGrid, stated_dem_error_m: float, progress: Progress) -> CellMeans:
    near = _cells_near(model, grid)
    cells, terrain = np.flatnonzero(near), None
    bouguer, is_moved = _block_means(model, model.bouguer, grid, cells, share(progress, 0, 0.3))
    if model.dem is None or model.dem_error is None:
        relief, coefficient = Relief.unknown(len(grid)), np.full(len(grid), np.nan)
        direct, is_also_moved = _block_means(model, model.free_air, grid, cells, share(progress, 0.3, 1))
        is_moved |= is_also_moved
        means = Restored(direct.value_mgal, direct.variance_mgal2, {"bouguer_mgal": bouguer.value_mgal})
    else:
        relief, coefficient = _terrain(model.dem, grid, near, share(progress, 0.3, 0.5))
        height_m = np.where(relief.coverage >= LEAST_DEM_COVERAGE, relief.mean_surface_m, np.nan)[cells]
        height_variance_m2 = max(model.dem_error.mean_m, stated_dem_error_m) ** 2 + _void_error_m(relief)[cells] ** 2
        if model.terrain:
            terrain = mean_terrain(model.terrain, grid, cells, share(progress, 0.5, 1))
            sampling_mgal2 = terrain.table["sampling_mgal2"].to_numpy()
            means = restore(model, bouguer, height_m, height_variance_m2, terrain.terrain_mgal, sampling_mgal2)
        else:
            means = restore(model, bouguer, height_m, height_variance_m2)
    table = _table(model.stations, grid, near, means, bouguer.height_m, relief)
    return CellMeans(grid, _with_stations_doubt(table, model.stations, grid, is_moved), terrain, relief, coefficient)


def cell_layer(means: CellMeans, density: pd.DataFrame, verdicts: pd.DataFrame) -> gpd.GeoDataFrame:
    table = means.table.drop(columns=["is_doubtful", "doubt"]).join(density.filter(_OF_DENSITY))
    layer = gpd.GeoDataFrame(
        table.join(verdicts[["is_doubtful", "doubt"]]), geometry=means.grid.polygons(), crs=CGCS2000
    )
    layer.insert(layer.columns.get_loc("error_mgal") + 1, "passes", verdicts["passes"])
    return layer


def _block_means(
    model: FieldModel, field: Field, grid: CellGrid, cells: Integers, progress: Progress
) -> tuple[Estimate, Flags]:
    """The means of `cells`, and for all of the grid's whether doubtful stations may move it materially."""
    merged, weights = block_weights(field.observations, field.model, grid, cells, progress)
    is_moved = np.zeros(len(grid), dtype=bool)
    if (errors_mgal := possible_errors_mgal(model, field)) is not None:
        of_bins_mgal = binned(field.observations.with_values(errors_mgal), grid).values_mgal
        is_moved[cells] = np.concatenate([part.greatest_shift_mgal(of_bins_mgal) for part in weights]) >= MATERIAL_MGAL
    return Estimate.joined([part.apply(merged) for part in weights]), is_moved


def _with_stations_doubt(table: pd.DataFrame, stations: pd.DataFrame, grid: CellGrid, is_moved: Flags) -> pd.DataFrame:
    lon, lat = stations.loc[stations.get("is_doubtful", []), ["lon", "lat"]].to_numpy().T
    holds_one = np.isin(np.arange(len(grid)), grid.locate(lon, lat))
    return with_doubt(table, [(HOLDS_DOUBTFUL, holds_one), (RESTS_ON_DOUBTFUL, is_moved & ~holds_one)])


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


def _terrain(dem: Dem, grid: CellGrid, wanted: Flags, progress: Progress) -> tuple[Relief, Floats]:
    relief, coefficient = measure_terrain(dem, grid, wanted, progress)
    if not (relief.coverage[wanted] >= LEAST_DEM_COVERAGE).any():
        raise InputError(
            Text(
                f"the DEM, which covers {dem.bounds}, covers no cell near the stations in {grid.bounds} "
                "(west, south, east, north).",
                f"DEM 的范围为 {dem.bounds}，未覆盖 {grid.bounds}（西、南、东、北）内测点附近的任何格网。",
            )
        )
    return relief, coefficient


def _void_error_m(relief: Relief) -> Floats:
    """How far voids may move a cell's mean height. Beside low ground they may be sea, at 0."""
    offset_m = _VOID_OFFSET_SHARE * relief.relief_m
    offset_m = np.where(relief.lowest_m < HIGHEST_SHORE_M, np.maximum(offset_m, relief.mean_height_m), offset_m)
    return np.asarray((1 - relief.coverage) * np.nan_to_num(offset_m))
