"""Relief beside exactextract, and terrain corrections beside Harmonica."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas as gpd
import harmonica
import numpy as np
import rasterio
from exactextract import exact_extract

from benchmarks import inputs
from benchmarks.measure import FOLDER, Row, agree, fastest, gravgis, made
from gravgis.core.arrays import Floats
from gravgis.core.progress import silent
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import metres_per_degree
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import Dem
from gravgis.terrain.relief import measure_relief

_RADIUS_M, _STATIONS, _PEER_STATIONS = 20_000, 10_000, 200


def relief() -> Iterator[Row]:
    path = made("dem_12000.tif", partial(inputs.write_dem, side=12_000))
    grid = CellGrid.covering(Dem([path]).bounds, 5)
    seconds, ours = fastest(lambda: measure_relief(Dem([path]), grid, np.ones(len(grid), dtype=bool), silent))
    cells = gpd.GeoDataFrame(geometry=grid.polygons(), crs=4326)
    # Rounding lets a cell graze its neighbours' pixels.
    statistics = [f"{name}={name}(min_coverage_frac=0.001)" for name in ("min", "max", "mean")]
    peer_s, theirs = fastest(lambda: exact_extract(str(path), cells, statistics, output="pandas"))
    miss_m = ours.relief_m - (theirs["max"] - theirs["min"])
    yield Row(
        "Relief of 14,400 cells, 12,000² DEM",
        f"{seconds:.2f} s",
        f"exactextract {peer_s:.2f} s",
        f"{peer_s / seconds:.1f} times faster, of 4",
        peer_s >= 4 * seconds,
        agree("relief", miss_m, 0, "m") + "; " + agree("means", ours.mean_height_m - theirs["mean"], 0.2, "m"),
    )


def plan() -> Iterator[Row]:
    """The DEM's size should not matter. The number of cells does, since they are the result."""
    small, large = (made(f"dem_{side}.tif", partial(inputs.write_dem, side=side)) for side in (12_000, 36_000))
    fine = made("dem_fine.vrt", partial(inputs.write_finer, large))
    for dem, work in (
        (small, "12,000² DEM, 14,400 cells"),
        (fine, "36,000² DEM, 14,400 cells"),
        (large, "36,000² DEM, 129,600 cells"),
    ):
        cost = gravgis("plan", "--dem", dem, "--out", FOLDER / "plan")
        yield Row(f"`plan`, {work}", str(cost), "", "under 600 MB", cost.megabytes < 600, "")


def corrections() -> Iterator[Row]:
    """Per core: our processor time, reading the DEM included, against Harmonica's serial sum over prisms at hand."""
    path = made("dem_rough.tif", partial(inputs.write_dem, side=1200, power=0.5))
    rows, columns = np.random.default_rng(5).integers(300, 900, (2, _STATIONS))
    lon, lat = inputs.WEST + (columns + 0.5) * inputs.STEP_DEG, inputs.NORTH - (rows + 0.5) * inputs.STEP_DEG
    model = TerrainModel(Dem([path]), _RADIUS_M / 1000, 2670)
    model.corrections(lon[:2], lat[:2], silent)
    start = time.process_time()
    ours = model.corrections(lon, lat, silent)["terrain_mgal"].to_numpy()
    ours_ms = 1000 * (time.process_time() - start) / _STATIONS
    with rasterio.open(path) as dem:
        heights_m = dem.read(1).astype(float)
    theirs, seconds = np.array([_harmonica(heights_m, rows[n], columns[n], lat[n]) for n in range(_PEER_STATIONS)]).T
    peer_ms, misses = 1000 * float(np.median(seconds)), ours[:_PEER_STATIONS] - theirs
    yield Row(
        f"Terrain correction, 20 km on 3″, each of 10,000 stations (mean {ours.mean():.0f} mGal)",
        f"{ours_ms:.2g} ms",
        f"Harmonica {peer_ms:.0f} ms",
        f"{peer_ms / ours_ms:.0f} times faster, of 200",
        peer_ms >= 200 * ours_ms,
        agree("rms", float(np.sqrt(np.mean(misses**2))), 0.05, "mGal")
        + "; "
        + agree("most", np.abs(misses).max(), 0.15, "mGal"),
    )


def scattered() -> Iterator[Row]:
    """At China's density of stations, where reading the DEM costs more than the sums."""
    model = TerrainModel(Dem([made("dem_1s.tif", partial(_one_second, side=7200))]), _RADIUS_M / 1000, 2670)
    west, south, east, north = model.dem.bounds
    lon, lat = np.random.default_rng(5).uniform((west, south), (east, north), (4000, 2)).T
    model.corrections(lon[:2], lat[:2], silent)
    start = time.process_time()
    is_whole = bool(model.corrections(lon, lat, silent)["terrain_mgal"].notna().all())
    ours_ms = 1000 * (time.process_time() - start) / len(lon)
    yield Row("The same on 1″, with a station to 10 km²", f"{ours_ms:.2g} ms", "", "an answer for each", is_whole, "")


def _one_second(path: Path, side: int) -> None:
    inputs.write_dem(path, side=side)
    with rasterio.open(path, "r+") as dem:
        dem.transform *= dem.transform.scale(1 / 3)


def _harmonica(heights_m: Floats, row: int, column: int, lat_deg: float) -> tuple[float, float]:
    """A prism for each pixel, between the station's level and the ground, lowered by the Earth's curvature."""
    east_m, north_m = np.multiply(metres_per_degree(lat_deg), inputs.STEP_DEG)
    down, across = np.indices(heights_m.shape)
    east, north = (across - column) * east_m, (row - down) * north_m
    within = np.hypot(east, north) <= _RADIUS_M
    east, north, rise_m = east[within], north[within], heights_m[within] - heights_m[row, column]
    drop_m = (east**2 + north**2) / (2 * 6_371_000)
    sides = (east - east_m / 2, east + east_m / 2, north - north_m / 2, north + north_m / 2)
    prisms = np.column_stack([*sides, np.minimum(rise_m, 0) - drop_m, np.maximum(rise_m, 0) - drop_m])
    start = time.perf_counter()
    attraction = harmonica.prism_gravity(
        (0, 0, 0), prisms, -2670 * np.sign(rise_m), "g_z", parallel=False, disable_checks=True
    )
    return float(attraction), time.perf_counter() - start
