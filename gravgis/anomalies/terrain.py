"""Complete Bouguer anomalies at stations, and the terrain correction's mean over cells."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.standards.editions import Edition
from gravgis.standards.terrain import STANDARD_DENSITY_KG_M3
from gravgis.terrain.corrections import TerrainModel

_SAMPLES_PER_ARCMIN, _FEWEST_A_SIDE, _MOST_A_SIDE = 1.2, 2, 12


@dataclass(frozen=True, eq=False)
class Corrections:
    """`table` has the columns of `TerrainModel.corrections`, and the index of the stations, cells or points."""

    model: TerrainModel
    table: pd.DataFrame

    @property
    def terrain_mgal(self) -> Floats:
        return np.asarray(self.table["terrain_mgal"])


def plate_mgal_m(edition: Edition, terrain: TerrainModel | None) -> float:
    return edition.plate_mgal_m * (terrain.density_kg_m3 / STANDARD_DENSITY_KG_M3 if terrain else 1)


def station_corrections(stations: pd.DataFrame, terrain: TerrainModel, progress: Progress) -> Corrections:
    lon, lat = stations["lon"].to_numpy(), stations["lat"].to_numpy()
    found = terrain.corrections(lon, lat, progress).set_axis(stations.index)
    if found["terrain_mgal"].isna().all():
        raise InputError(
            Text(
                f"the DEM, which covers {terrain.dem.bounds} (west, south, east, north), has no height at any station.",
                f"DEM 的范围为 {terrain.dem.bounds}（西、南、东、北），在所有测点处均没有高程。",
            )
        )
    return Corrections(terrain, found)


def add_terrain(stations: pd.DataFrame, corrections: Corrections, edition: Edition) -> pd.DataFrame:
    """The stations with `terrain_mgal`, `complete_bouguer_mgal` and `dem_height_m`, which are NaN off the DEM."""
    found = corrections.table
    simple_mgal = stations["free_air_mgal"] - plate_mgal_m(edition, corrections.model) * stations["height_m"]
    return stations.assign(
        terrain_mgal=found["terrain_mgal"],
        complete_bouguer_mgal=simple_mgal + found["terrain_mgal"],
        dem_height_m=found["dem_height_m"],
    )


def mean_terrain(terrain: TerrainModel, grid: CellGrid, cells: Integers, progress: Progress) -> Corrections:
    """Each cell's mean correction from evenly spaced points, and in `sampling_mgal2` the variance that so few leave."""
    side = int(np.clip(math.ceil(grid.cell_arcmin * _SAMPLES_PER_ARCMIN), _FEWEST_A_SIDE, _MOST_A_SIDE))
    along = (np.arange(side) + 0.5) / side * grid.cell_deg
    west, south = (corner[cells, None] for corner in grid.corners_deg())
    lon, lat = west + np.tile(along, side), south + np.repeat(along, side)
    samples = terrain.corrections(lon.ravel(), lat.ravel(), progress).groupby(np.repeat(cells, side**2))
    return Corrections(terrain, samples.mean().assign(sampling_mgal2=samples["terrain_mgal"].sem() ** 2))
