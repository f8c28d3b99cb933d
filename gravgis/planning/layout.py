"""A whole plan, made one block of cells at a time so that the DEM's size does not matter."""

from __future__ import annotations

from itertools import groupby
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gravgis.core.arrays import Flags, Integers
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, KM_PER_DEGREE
from gravgis.geodesy.points import with_points
from gravgis.planning import checks
from gravgis.planning.cells import (
    LEAST_COVERAGE,
    Known,
    class_numbers,
    free_ids,
    judge_cells,
)
from gravgis.planning.density import representation_error_mgal
from gravgis.planning.forecast import fit_forecast
from gravgis.planning.infill import Infill
from gravgis.planning.sites import Sites
from gravgis.planning.tiles import Brief, TilePlanner
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights

_POINT_COLUMNS = ["station", "cell_id", "lon", "lat", "height_m"]
_SURROUNDINGS_DEG = 2.0


class Layout:
    """With an area, only the cells that it reaches into, and only points inside it."""

    def __init__(self, dem: Dem, grid: CellGrid, brief: Brief, stations: pd.DataFrame, findings: list[Finding]) -> None:
        self.dem, self.grid, self.brief, self.stations, self.findings = dem, grid, brief, stations, findings
        self.forecast, self.roughness = fit_forecast(stations, dem, grid, brief.edition, findings)
        self.existing, self.preferred, self.levelling = (
            locate_stations(table, grid, dem) for table in (stations, brief.preferred, brief.levelling)
        )
        self._placed: list[tuple[str, Sites]] = []
        self._offers: dict[int, Sites] = {}
        self._confined: list[str] = []

    def plan(self, progress: Progress) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, Known]:
        """The cells that have land, the new points, and the stations that were there."""
        grid, wanted = self.grid, _reached(self.brief.reach.area, self.grid)
        cells = self._place_in_cells(wanted, share(progress, 0, 0.5))
        uncovered = wanted.copy()
        uncovered[cells.index[cells["coefficient"].notna() | (cells["coverage"] > 1 - LEAST_COVERAGE)]] = False
        cells = cells.dropna(subset="coefficient")
        if cells.empty:
            raise InputError(
                Text(
                    f"the DEM, which covers {self.dem.bounds}, shows no land in {grid.bounds} (west, south, east, "
                    "north).",
                    f"DEM 的范围为 {self.dem.bounds}，在 {grid.bounds}（西、南、东、北）内没有陆地。",
                )
            )
        known = self._known(cells)
        if self.forecast and self._offers:
            stations = (Sites.of(table, grid.bounds) for table in (known.existing, known.surrounding))
            settled = Sites.joined(*stations, *(sites for _, sites in self._placed))
            infill = Infill(self.forecast, grid, cells, settled, self._offers)
            self._placed.append(("infill", infill.choose(share(progress, 0.5, 1))))
        planned = self._numbered()
        steps_deg = self.dem.steps_deg(*(centres[cells.index] for centres in grid.centres_deg()))
        cells = judge_cells(cells, planned, known, grid).assign(dem_resolution_m=steps_deg[:, 1] * KM_PER_DEGREE * 1000)
        planned["priority"] = _priorities(planned, cells)
        planned = planned.sort_values("cell", kind="stable", ignore_index=True).drop(columns="cell")

        edition = self.brief.edition
        self.findings += checks.check_dem(
            cells, np.array(grid.ids())[uncovered].tolist(), steps_deg.max(axis=1), edition
        )
        self.findings += checks.check_cells(cells, edition)
        self.findings += checks.check_target(cells, self.brief.target_mgal, edition)
        self.findings += checks.check_reach(
            self._confined, len(self.brief.levelling) - int((planned["purpose"] == "levelling").sum())
        )
        self.findings += checks.check_existing(len(self.stations), len(known.existing))
        self.findings += checks.check_below_sea(planned)
        layer = gpd.GeoDataFrame(cells.reset_index(drop=True), geometry=grid.polygons()[cells.index], crs=CGCS2000)
        return layer, with_points(planned), known

    def _place_in_cells(self, wanted: Flags, progress: Progress) -> pd.DataFrame:
        tables = (self.existing, self.preferred, self.levelling)
        planner = TilePlanner(self.grid, wanted, self.roughness, self.brief, *tables)
        tiles = self.dem.map_tiles(planner, self.grid, wanted, progress, Text("Placing points", "布设点位"))
        for tile in tiles:
            self._placed += tile.placed.items()
            self._offers |= tile.offers
            self._confined += tile.confined
        if not tiles:
            return pd.DataFrame(columns=["coefficient", "coverage"])
        return pd.concat(tile.cells for tile in tiles).sort_index()

    def _known(self, cells: pd.DataFrame) -> Known:
        existing = self.existing[self.existing["cell_id"].isin(cells["cell_id"])].reset_index(drop=True)
        others = pd.DataFrame(self.stations[["station", "lon", "lat", "height_m"]]).drop_duplicates(["lon", "lat"])
        lon, lat = others[["lon", "lat"]].to_numpy(dtype=float).T
        wide = np.add(self.grid.bounds, np.multiply([-1, -1, 1, 1], _SURROUNDINGS_DEG))
        near = shapely.intersects_xy(shapely.box(*wide), self.grid.bounds.unwrap(lon), lat)
        outside = ~np.isin(self.grid.locate(lon, lat), cells.index) & (self.forecast is not None)
        return Known(with_points(existing), with_points(others[near & outside].reset_index(drop=True)), self.forecast)

    def _numbered(self) -> pd.DataFrame:
        """In the order that they were placed."""
        sites = Sites.joined(*(sites for _, sites in self._placed))
        cell = self.grid.locate(sites.lon_deg, sites.lat_deg)
        cell_ids, used_ids = (
            np.array(self.grid.ids(), dtype=object)[cell].tolist(),
            {*self.stations["station"], *self.brief.control["station"]},
        )
        names = np.empty(len(cell), dtype=object)
        for cell_id, points in groupby(np.argsort(cell, kind="stable"), cell_ids.__getitem__):
            for point, name in zip(points, free_ids(cell_id, used_ids), strict=False):
                names[point] = name
        marks = Sites.of(self.preferred, self.grid.bounds)
        mark_at = dict(
            zip(
                zip(marks.lon_deg.round(7), marks.lat_deg.round(7), strict=True), self.preferred["station"], strict=True
            )
        )
        purposes = [purpose for purpose, some in self._placed for _ in range(len(some))]
        return pd.DataFrame(
            {
                "station": pd.array(names, dtype=str),
                "cell_id": pd.array(cell_ids, dtype=str),
                "lon": (sites.lon_deg - 360 * (sites.lon_deg > 180)).round(8),
                "lat": sites.lat_deg.round(8),
                "height_m": sites.height_m,
                "order": "dense",
                "purpose": pd.array(purposes, dtype=str),
                "site": pd.array(
                    [
                        mark_at.get(place, "")
                        for place in zip(sites.lon_deg.round(7), sites.lat_deg.round(7), strict=True)
                    ],
                    dtype=str,
                ),
                "cell": cell,
            }
        )


def _priorities(planned: pd.DataFrame, cells: pd.DataFrame) -> Integers:
    """From 1: the cells' own points by the error that each meets, then the infill as it was chosen."""
    own = cells.loc[planned["cell"]]
    earlier = planned.groupby("cell").cumcount().to_numpy()
    by_class = representation_error_mgal(
        class_numbers(own), np.sqrt(own["area_km2"].to_numpy()), own["points_existing"].to_numpy() + earlier
    )
    met_mgal = np.where(own["roughness"].isna(), by_class, own["error_before_mgal"] / (1 + earlier) ** 0.75)
    need = np.where(planned["purpose"] == "infill", 0, np.nan_to_num(met_mgal, nan=np.inf))
    return np.argsort(np.argsort(-need, kind="stable")) + 1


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


def _reached(area: Any, grid: CellGrid) -> Flags:
    """An area drawn along the graticule must not pull in the cells that it only touches."""
    if area is None:
        return np.ones(len(grid), dtype=bool)
    shapely.prepare(area)
    return np.asarray(shapely.intersects(area, shapely.buffer(grid.polygons(), -1e-4, join_style="mitre")))
