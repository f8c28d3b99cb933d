"""A whole plan, made one block of cells at a time so that the DEM's size does not matter."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gravgis.arrays import Flags
from gravgis.errors import InputError
from gravgis.findings import Finding
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, KM_PER_DEGREE
from gravgis.geodesy.points import with_points
from gravgis.planning import checks
from gravgis.planning.cells import LEAST_COVERAGE, describe_cells, free_ids, judge_cells
from gravgis.planning.placement import place_points
from gravgis.planning.sites import Sites, candidate_sites
from gravgis.progress import Progress
from gravgis.standards.editions import Edition
from gravgis.terrain.dem import Dem
from gravgis.terrain.relief import land_heights_m
from gravgis.terrain.sampling import sample_heights
from gravgis.text import Text

_SITES_PER_POINT = 400
_POINT_COLUMNS = ["station", "cell_id", "lon", "lat", "height_m"]


def lay_out(
    dem: Dem,
    grid: CellGrid,
    area: Any,
    existing: pd.DataFrame,
    access: int,
    edition: Edition,
    findings: list[Finding],
    progress: Progress,
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The cells that have land, the new points, and the existing stations in those cells.

    With an `area` (a polygon in degrees), only the cells that it reaches into, and only points inside it.
    """
    polygons = grid.polygons()
    wanted = _reached(polygons, area, grid)
    used_ids = set(existing["station"])
    existing = locate_stations(existing, grid, dem)
    existing_sites = Sites(
        grid.bounds.unwrap(existing["lon"].to_numpy()),
        existing["lat"].to_numpy(),
        existing["height_m"].to_numpy(),
    )
    existing_in = existing.groupby("cell_id").indices
    described = []
    points: list[tuple[Any, ...]] = []
    for tile, numbers, patch in dem.tiles(grid, wanted):
        progress(numbers[0] / len(grid), Text("Placing points", "布设点位"))
        land_m = land_heights_m(patch)
        described.append(describe_cells(patch, land_m, tile, access).set_axis(numbers)[wanted[numbers]])
        for cell in described[-1].dropna(subset="coefficient").itertuples():
            present = existing_sites[existing_in.get(cell.cell_id, np.zeros(0, dtype=int))]
            if (lacking := cell.points_required - len(present)) > 0:
                bounds = grid.block(*divmod(cell.Index, grid.columns)).bounds
                most = _SITES_PER_POINT * cell.points_required
                sites = candidate_sites(patch, land_m, bounds, area, cell.mean_height_m, most)
                placed = place_points(sites, lacking, cell.mean_height_m, present)
                points += _numbered(placed, cell.cell_id, cell.Index, used_ids)

    cells = pd.concat(described).sort_index() if described else pd.DataFrame(columns=["coefficient", "coverage"])
    uncovered = wanted.copy()
    uncovered[cells.index[cells["coefficient"].notna() | (cells["coverage"] > 1 - LEAST_COVERAGE)]] = False
    cells = cells.dropna(subset="coefficient")
    if cells.empty:
        raise InputError(
            Text(
                f"the DEM, which covers {dem.bounds}, shows no land in {grid.bounds} (west, south, east, north).",
                f"DEM 的范围为 {dem.bounds}，在 {grid.bounds}（西、南、东、北）内没有陆地。",
            )
        )
    planned = pd.DataFrame(points, columns=["cell", *_POINT_COLUMNS]).astype(dict.fromkeys(_POINT_COLUMNS[2:], float))
    planned = planned.sort_values("cell", kind="stable", ignore_index=True)[_POINT_COLUMNS].assign(order="dense")
    existing = existing[existing["cell_id"].isin(cells["cell_id"])].reset_index(drop=True)
    steps_deg = dem.steps_deg(*(centres[cells.index] for centres in grid.centres_deg()))
    cells = judge_cells(cells, planned, existing, grid.cell_arcmin).assign(
        dem_resolution_m=steps_deg[:, 1] * KM_PER_DEGREE * 1000
    )

    findings += checks.check_dem(cells, np.array(grid.ids())[uncovered].tolist(), steps_deg.max(axis=1), edition)
    findings += checks.check_cells(cells, edition)
    findings += checks.check_existing(len(used_ids), len(existing))
    findings += checks.check_below_sea(planned)
    layer = gpd.GeoDataFrame(cells.reset_index(drop=True), geometry=polygons[cells.index], crs=CGCS2000)
    return layer, with_points(planned), with_points(existing)


def locate_stations(stations: pd.DataFrame, grid: CellGrid, dem: Dem) -> pd.DataFrame:
    """The stations on the grid, once for each place, with their cell and the DEM's height if they have none."""
    cell = grid.locate(stations["lon"].to_numpy(dtype=float), stations["lat"].to_numpy(dtype=float))
    located = pd.DataFrame(stations).assign(cell_id=np.array(grid.ids())[cell])[cell >= 0][_POINT_COLUMNS]
    located = located.astype(dict.fromkeys(_POINT_COLUMNS[2:], float)).drop_duplicates(["lon", "lat"])
    lacking = located["height_m"].isna()
    if lacking.any():
        lon, lat = located.loc[lacking, ["lon", "lat"]].to_numpy().T
        located.loc[lacking, "height_m"] = sample_heights(dem, lon, lat).pixel_m
    return located.reset_index(drop=True)


def _reached(polygons: Any, area: Any, grid: CellGrid) -> Flags:
    """An area drawn along the graticule must not pull in the cells that it only touches."""
    if area is None:
        return np.ones(len(grid), dtype=bool)
    shapely.prepare(area)
    return np.asarray(shapely.intersects(area, shapely.buffer(polygons, -1e-4, join_style="mitre")))


def _numbered(sites: Sites, cell_id: str, cell: int, used_ids: set[str]) -> Iterator[tuple[Any, ...]]:
    rows = zip(
        islice(free_ids(cell_id, used_ids), len(sites)), sites.lon_deg, sites.lat_deg, sites.height_m, strict=True
    )
    for name, lon, lat, height_m in rows:
        yield cell, name, cell_id, round(lon - 360 * (lon > 180), 8), round(lat, 8), height_m
