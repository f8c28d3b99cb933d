"""Mean anomalies by remove, collocate, restore.

Stations sit in valleys, so their free-air anomalies are too low for their cell. The Bouguer anomaly
is smooth: it is predicted instead, and the plate is put back at the cell's mean height.
"""

from __future__ import annotations

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.anomalies.block_means import block_means
from gravgis.anomalies.collocation import predict_points
from gravgis.anomalies.dem_error import judge_dem
from gravgis.anomalies.field import Field, fit_field
from gravgis.anomalies.screening import screen
from gravgis.anomalies.surface import surface_mgal
from gravgis.anomalies.terrain import check_restored, mean_terrain, plate_mgal_m
from gravgis.core.arrays import Flags, Floats
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, sphere_points_km
from gravgis.standards.editions import Edition
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import HIGHEST_SHORE_M, Dem
from gravgis.terrain.relief import Relief, measure_relief
from gravgis.terrain.sampling import sample_heights

LEAST_DEM_COVERAGE = 0.5
LEAST_STATIONS_FOR_VERDICT = 30

_VOID_OFFSET_SHARE = 0.25  # of a cell's relief: how far a void's mean height may be from the rest's


class Gridder:
    """`stations` has positions, heights and anomalies. With `terrain`, that is removed and restored as well."""

    def __init__(
        self,
        stations: pd.DataFrame,
        dem: Dem | None,
        stated_dem_error_m: float,
        edition: Edition,
        terrain: TerrainModel | None,
        drop_suspects: bool,
    ) -> None:
        self.dem, self.terrain, self.stated_dem_error_m = dem, terrain, stated_dem_error_m
        self.plate_mgal_m, self._standard_plate_mgal_m = plate_mgal_m(edition, terrain), edition.plate_mgal_m
        self.column = "complete_bouguer_mgal" if terrain else "bouguer_mgal"
        is_copy = _copies(stations)  # they would pass for perfect repeats
        self.copies, usable = stations["station"][is_copy], ~is_copy & stations[self.column].notna()
        self.stations = stations if usable.all() else stations[usable]
        self.bouguer = fit_field(self.stations, self.column)
        self.screened = screen(self.stations, self.bouguer, dem, self.plate_mgal_m)
        if drop_suspects and (suspect := self.screened["suspect_kind"] != "").any():
            self.stations = self.stations[~suspect]
            self.bouguer = fit_field(self.stations, self.column)
        self.dem_error = judge_dem(dem, *self.stations[["lon", "lat", "height_m"]].to_numpy().T) if dem else None

    @property
    def has_enough_stations(self) -> bool:
        """Fewer do not show how the field varies, and give errors that may be many times too small."""
        return len(self.stations) >= LEAST_STATIONS_FOR_VERDICT

    def verdicts(self, error_mgal: pd.Series, limit_mgal: float) -> pd.Series:
        """Whether each cell meets the limit. An error that cannot be trusted can fail, but not pass."""
        passes = error_mgal <= limit_mgal
        return passes if self.dem and self.has_enough_stations else passes.astype("boolean").mask(passes)

    @cached_property
    def _free_air(self) -> Field:
        """The last resort, where no height is known to restore the plate at."""
        return self.bouguer.of(self.stations, "free_air_mgal")

    def cell_means(self, grid: CellGrid, findings: list[Finding], progress: Progress) -> gpd.GeoDataFrame:
        """A row for each cell of the grid, with NaN far from the stations and off the DEM."""
        near = self._within_reach(*grid.centres_deg(), np.sqrt(grid.areas_km2() / 2))
        if not near.any():
            raise InputError(
                Text(
                    f"no station lies in or near {grid.bounds} (west, south, east, north). Check `bounds`.",
                    f"{grid.bounds}（西、南、东、北）范围内及附近没有测点，请检查 `bounds`。",
                )
            )
        cells = np.flatnonzero(near)
        bouguer = block_means(self.bouguer.observations, self.bouguer.model, grid, cells, share(progress, 0, 0.3))
        answers = {self.column: bouguer.value_mgal}
        if self.dem is None or self.dem_error is None:
            relief = Relief.unknown(len(grid))
            direct = block_means(
                self._free_air.observations, self._free_air.model, grid, cells, share(progress, 0.3, 1)
            )
            free_air_mgal, variance = direct.value_mgal, direct.variance_mgal2
        else:
            relief = self._relief(self.dem, grid, near, share(progress, 0.3, 0.5))
            height_m = np.where(relief.coverage >= LEAST_DEM_COVERAGE, relief.mean_surface_m, np.nan)[cells]
            void_m = _void_error_m(relief)[cells]
            free_air_mgal = bouguer.value_mgal + self.plate_mgal_m * height_m
            variance = bouguer.variance_mgal2 + self.bouguer.extrapolation_variance_mgal2(bouguer, height_m)
            variance += self.plate_mgal_m**2 * (max(self.dem_error.mean_m, self.stated_dem_error_m) ** 2 + void_m**2)
            if self.terrain:
                found = mean_terrain(self.terrain, grid, cells, share(progress, 0.5, 1))
                findings += check_restored(np.array(grid.ids())[cells].tolist(), found, self.terrain)
                terrain_mgal, sampling_mgal2 = found[["terrain_mgal", "sampling_mgal2"]].to_numpy().T
                free_air_mgal, variance = free_air_mgal - terrain_mgal, variance + sampling_mgal2
                answers |= self._simple_parts(free_air_mgal, height_m, terrain_mgal)
        held = grid.locate(self.stations["lon"].to_numpy(), self.stations["lat"].to_numpy())
        answers = {
            "free_air_mgal": free_air_mgal,
            "bouguer_mgal": answers["bouguer_mgal"],
            "error_mgal": np.sqrt(variance),
            "station_height_m": bouguer.height_m,
        } | answers
        table = pd.DataFrame({"cell_id": grid.ids(), "stations": np.bincount(held[held >= 0], minlength=len(grid))})
        table = table.join(pd.DataFrame(answers, index=cells))
        table = table.assign(mean_height_m=relief.mean_surface_m, dem_coverage=np.where(near, relief.coverage, np.nan))
        return gpd.GeoDataFrame(table, geometry=grid.polygons(), crs=CGCS2000)

    def predictions(self, points: gpd.GeoDataFrame, findings: list[Finding]) -> gpd.GeoDataFrame:
        """What a station at each point would give, at its own height or else the DEM's."""
        lon, lat, height_m = points[["lon", "lat", "height_m"]].to_numpy(copy=True).T
        height_variance_m2 = np.zeros(len(points))
        if self.dem and self.dem_error and (lacking := np.isnan(height_m)).any():
            height_m[lacking] = sample_heights(self.dem, lon[lacking], lat[lacking]).bilinear_m
            height_variance_m2[lacking] = self.dem_error.point_m**2
        points_km = sphere_points_km(lon, lat)
        bouguer = predict_points(self.bouguer.observations, self.bouguer.model, points_km)
        free_air_mgal = bouguer.value_mgal + self.plate_mgal_m * height_m
        variance = bouguer.variance_mgal2 + self.bouguer.extrapolation_variance_mgal2(bouguer, height_m)
        variance += self.plate_mgal_m**2 * height_variance_m2
        answers = {self.column: bouguer.value_mgal}
        if self.terrain:
            found = self.terrain.corrections(lon, lat, silent)
            findings += check_restored(points["station"].tolist(), found, self.terrain)
            terrain_mgal = found["terrain_mgal"].to_numpy()
            free_air_mgal -= terrain_mgal
            variance[np.isnan(terrain_mgal)] = np.nan
            answers |= self._simple_parts(free_air_mgal, height_m, terrain_mgal)
        if (unknown := np.isnan(height_m)).any():
            direct = predict_points(self._free_air.observations, self._free_air.model, points_km[unknown])
            free_air_mgal[unknown], variance[unknown] = direct.value_mgal, direct.variance_mgal2
        answered = np.where(self._within_reach(lon, lat, 0.0), 1.0, np.nan)
        return points.assign(
            height_m=height_m,
            free_air_mgal=free_air_mgal * answered,
            **{name: values * answered for name, values in answers.items()},
            error_mgal=np.sqrt(variance) * answered,
        )

    def surfaces(self, fine: CellGrid, progress: Progress) -> dict[str, Floats]:
        """For display: the anomaly that was gridded, and the free-air anomaly at the DEM's heights."""
        reduced_mgal = surface_mgal(self.bouguer, fine, share(progress, 0, 0.5))
        rest = share(progress, 0.5, 1)
        if self.dem is None:
            return {"bouguer": reduced_mgal, "free_air": surface_mgal(self._free_air, fine, rest)}
        simple_mgal = (
            surface_mgal(self.bouguer.of(self.stations, "bouguer_mgal"), fine, rest) if self.terrain else reduced_mgal
        )
        samples = sample_heights(self.dem, *fine.centres_deg())
        height_m = np.where(samples.at_sea, 0, samples.bilinear_m).reshape(reduced_mgal.shape)
        return {"bouguer": reduced_mgal, "free_air": simple_mgal + self._standard_plate_mgal_m * height_m}

    def _simple_parts(self, free_air_mgal: Floats, height_m: Floats, terrain_mgal: Floats) -> dict[str, Floats]:
        return {"bouguer_mgal": free_air_mgal - self._standard_plate_mgal_m * height_m, "terrain_mgal": terrain_mgal}

    def _within_reach(self, lon_deg: Floats, lat_deg: Floats, radius_km: Floats | float) -> Flags:
        distance_km, _ = self.bouguer.observations.tree.query(sphere_points_km(lon_deg, lat_deg))
        return np.asarray(distance_km <= self.bouguer.reach_km + radius_km)

    @staticmethod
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


def _copies(stations: pd.DataFrame) -> Flags:
    rows = stations[["lon", "lat", "height_m", "gravity_mgal"]]
    mixed = rows["lon"] * np.pi + rows["lat"] * np.e  # one number is quicker to compare than four
    is_copy = mixed.duplicated(keep=False).to_numpy(copy=True)
    is_copy[is_copy] = rows[is_copy].duplicated()
    return np.asarray(is_copy)


def _void_error_m(relief: Relief) -> Floats:
    """How far voids may move a cell's mean height. Beside low ground they may be sea, at 0."""
    offset_m = _VOID_OFFSET_SHARE * relief.relief_m
    offset_m = np.where(relief.lowest_m < HIGHEST_SHORE_M, np.maximum(offset_m, relief.mean_height_m), offset_m)
    return np.asarray((1 - relief.coverage) * np.nan_to_num(offset_m))
