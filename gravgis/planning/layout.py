"""A whole plan, made one block of cells at a time so that the DEM's size does not matter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, KM_PER_DEGREE
from gravgis.geodesy.points import with_points
from gravgis.planning.cells import Known, measure_cells
from gravgis.planning.forecast import Forecast, ForecastFit
from gravgis.planning.infill import Infill
from gravgis.planning.numbering import number_points, priorities
from gravgis.planning.sites import Sites
from gravgis.planning.tiles import Brief, TilePlanner
from gravgis.terrain.classes import LEAST_COVERAGE
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights
from gravgis.terrain.spread import once_for_each_place

_POINT_COLUMNS = ["station", "cell_id", "lon", "lat", "height_m"]
_SURROUNDINGS_DEG = 2.0


@dataclass(frozen=True, eq=False)
class Layout:
    """The cells that have land, by their numbers on the grid, the new points, and the stations that were there."""

    cells: pd.DataFrame
    points: pd.DataFrame
    known: Known
    dem_steps_deg: Floats  # in each cell, along longitude and latitude
    uncovered: list[str]  # the cells that were left out for want of heights
    confined: list[str]  # those with too little ground within reach


@dataclass(frozen=True, eq=False)
class Placement:
    """What the cells settle by themselves: their `TilePlan`s together, for the cells with land."""

    cells: pd.DataFrame
    placed: list[tuple[str, Sites]]
    offers: dict[int, Sites]
    uncovered: list[str]
    confined: list[str]


def lay_out(
    dem: Dem, grid: CellGrid, brief: Brief, stations: pd.DataFrame, fit: ForecastFit, progress: Progress
) -> Layout:
    """With an area, only the cells that it reaches into, and only points inside it."""
    existing, preferred, levelling = (
        locate_stations(table, grid, dem) for table in (stations, brief.preferred, brief.levelling)
    )
    wanted = _reached(brief.reach.area, grid)
    placement = place_in_cells(
        dem, TilePlanner(grid, wanted, fit.roughness, brief, existing, preferred, levelling), share(progress, 0, 0.5)
    )
    known = known_stations(stations, existing, placement.cells, grid, fit.forecast)
    placed = [*placement.placed, *_infill(placement, known, grid, share(progress, 0.5, 1))]
    points = number_points(placed, grid, preferred, {*stations["station"], *brief.control["station"]})
    steps_deg = dem.steps_deg(*(centres[placement.cells.index] for centres in grid.centres_deg()))
    cells = measure_cells(placement.cells, points, known, grid)
    points["priority"] = priorities(points, cells)
    points = points.sort_values("cell", kind="stable", ignore_index=True).drop(columns="cell")
    return Layout(cells, points, known, steps_deg, placement.uncovered, placement.confined)


def cell_layer(layout: Layout, passes: pd.Series, grid: CellGrid) -> gpd.GeoDataFrame:
    cells = layout.cells.assign(passes=passes, dem_resolution_m=layout.dem_steps_deg[:, 1] * KM_PER_DEGREE * 1000)
    return gpd.GeoDataFrame(cells.reset_index(drop=True), geometry=grid.polygons()[cells.index], crs=CGCS2000)


def place_in_cells(dem: Dem, planner: TilePlanner, progress: Progress) -> Placement:
    grid = planner.grid
    tiles = dem.map_tiles(planner, grid, planner.wanted, progress, Text("Placing points", "布设点位"))
    if not any(tile.cells["coefficient"].notna().any() for tile in tiles):
        raise InputError(
            Text(
                f"the DEM, which covers {dem.bounds}, shows no land in {grid.bounds} (west, south, east, north).",
                f"DEM 的范围为 {dem.bounds}，在 {grid.bounds}（西、南、东、北）内没有陆地。",
            )
        )
    cells = pd.concat(tile.cells for tile in tiles).sort_index()
    uncovered = planner.wanted.copy()
    uncovered[cells.index[cells["coefficient"].notna() | (cells["coverage"] > 1 - LEAST_COVERAGE)]] = False
    return Placement(
        cells=cells.dropna(subset="coefficient"),
        placed=[part for tile in tiles for part in tile.placed.items()],
        offers={cell: sites for tile in tiles for cell, sites in tile.offers.items()},
        uncovered=np.array(grid.ids())[uncovered].tolist(),
        confined=[cell_id for tile in tiles for cell_id in tile.confined],
    )


def known_stations(
    stations: pd.DataFrame, located: pd.DataFrame, cells: pd.DataFrame, grid: CellGrid, forecast: Forecast | None
) -> Known:
    existing = located[located["cell_id"].isin(cells["cell_id"])].reset_index(drop=True)
    others = pd.DataFrame(stations[["station", "lon", "lat", "height_m"]]).drop_duplicates(["lon", "lat"])
    lon, lat = others[["lon", "lat"]].to_numpy(dtype=float).T
    wide = np.add(grid.bounds, np.multiply([-1, -1, 1, 1], _SURROUNDINGS_DEG))
    near = shapely.intersects_xy(shapely.box(*wide), grid.bounds.unwrap(lon), lat)
    outside = ~np.isin(grid.locate(lon, lat), cells.index) & (forecast is not None)
    return Known(with_points(existing), with_points(others[near & outside].reset_index(drop=True)), forecast)


def _infill(placement: Placement, known: Known, grid: CellGrid, progress: Progress) -> list[tuple[str, Sites]]:
    """Only a forecast can tell where further points would help."""
    if not (known.forecast and placement.offers):
        return []
    stations = (Sites.of(table, grid.bounds) for table in (known.existing, known.surrounding))
    settled = Sites.joined(*stations, *(sites for _, sites in placement.placed))
    return [("infill", Infill(known.forecast, grid, placement.cells, settled, placement.offers).choose(progress))]


def locate_stations(stations: pd.DataFrame, grid: CellGrid, dem: Dem) -> pd.DataFrame:
    """The stations on the grid, once for each place, with their cell and the DEM's height if they have none."""
    cell = grid.locate(stations["lon"].to_numpy(dtype=float), stations["lat"].to_numpy(dtype=float))
    located = pd.DataFrame(stations).assign(cell_id=np.array(grid.ids())[cell])[cell >= 0][_POINT_COLUMNS]
    located = once_for_each_place(located.astype(dict.fromkeys(_POINT_COLUMNS[2:], float))).copy()
    lacking = located["height_m"].isna()
    if lacking.any():
        lon, lat = located.loc[lacking, ["lon", "lat"]].to_numpy().T
        located.loc[lacking, "height_m"] = sample_heights(dem, lon, lat).pixel_m
    return located.reset_index(drop=True)


def _reached(area: Any, grid: CellGrid) -> Flags:
    """An area drawn along the graticule must not pull in the cells that it only touches."""
    if area is None:
        return np.ones(len(grid), dtype=bool)
    shapely.prepare(area)
    return np.asarray(shapely.intersects(area, shapely.buffer(grid.polygons(), -1e-4, join_style="mitre")))
