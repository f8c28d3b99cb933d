"""Synthetic surveys, terrain and anomaly fields, with their truth."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import rasterio
import rasterio.shutil
from affine import Affine
from rasterio.windows import Window

from gravgis.core.arrays import Floats
from gravgis.geodesy.normal_gravity import free_air_correction_mgal, normal_gravity_mgal
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards.editions import EDITIONS

WEST, NORTH, STEP_DEG = 100.0, 40.0, 1 / 1200

_NEW_A_LINE, _METERS = 10, 20


class Survey(NamedTuple):
    book: pd.DataFrame
    stations: pd.DataFrame  # with the true gravity_mgal


def survey(stations: int, readings: int, with_tide: bool) -> Survey:
    """A lattice. Each day's line starts in the row above, takes ten new stations, ties in again, and returns."""
    random, columns = np.random.default_rng(stations), _NEW_A_LINE * round(math.sqrt(stations) / _NEW_A_LINE)
    row, column = np.divmod(np.arange(stations), columns)
    lon, lat = (
        start + 0.02 * (index + random.uniform(-0.3, 0.3, stations)) for start, index in ((100, column), (30, row))
    )
    height_m = 500 + 100 * np.sin(5 * lon) * np.cos(4 * lat)
    gravity = normal_gravity_mgal(lat, EDITIONS[2018]) - 0.2 * height_m + random.normal(0, 3, stations)
    names = np.array([f"S{number}" for number in range(stations)])
    new = np.arange(stations).reshape(-1, _NEW_A_LINE)
    start = np.where(new[:, 0] < columns, np.maximum(new[:, 0] - 1, 0), new[:, 0] - columns)
    tie = np.where(
        new[:, 0] < columns, new[:, 4], np.where(new[:, -1] % columns < columns - 1, 1, 0) + new[:, -1] - columns
    )
    visits = np.column_stack([start, new, tie, start])
    line, place = np.indices(visits.shape).reshape(2, -1)
    visited, drift = visits.ravel(), random.normal(0.01, 0.005, len(visits))[line]
    reading = gravity[visited] - 975_000 + drift * place / 2 + random.normal(0, 0.01, len(line))
    minutes = line // _METERS * 1440 + place * 30
    book = pd.DataFrame({"meter": line % _METERS, "station": names[visited], "line": line, "reading": reading})
    book = book.assign(time_utc=pd.Timestamp("2024-01-01T00:00Z") + pd.to_timedelta(minutes, unit="min"))[
        (place > 0) | (line > 0)
    ]
    book = book.loc[book.index.repeat(readings)]
    book["time_utc"] += pd.to_timedelta(np.arange(len(book)) % readings, unit="min")
    if with_tide:
        book["reading"] -= tide_correction_mgal(lon[visited[book.index]], lat[visited[book.index]], book["time_utc"])
    table = pd.DataFrame({"station": names, "lon": lon, "lat": lat, "height_m": height_m, "gravity_mgal": gravity})
    return Survey(book.round({"reading": 3}).reset_index(drop=True), table)


def waves(lon_deg: Floats, lat_deg: Floats, shortest_deg: float, power: float, seed: int) -> Floats:
    """A field of standard deviation 1 at the points, or on the lattice where the axes are a row and a column."""
    random = np.random.default_rng(seed)
    lengths = np.geomspace(shortest_deg, 8, 60)
    sizes, (turns, phases) = (
        lengths**power * math.sqrt(2 / np.sum(lengths ** (2 * power))),
        random.uniform(0, 7, (2, 60)),
    )
    east, north = 2 * np.pi * np.cos(turns) / lengths, 2 * np.pi * np.sin(turns) / lengths
    if lon_deg.ndim == 1:
        return np.asarray(
            sum(
                s * np.sin(e * lon_deg + n * lat_deg + p) for s, e, n, p in zip(sizes, east, north, phases, strict=True)
            )
        )
    down = sizes * np.exp(1j * (lat_deg * north + phases))
    return np.asarray((down @ np.exp(1j * east[:, None] * lon_deg)).imag)


def write_dem(path: Path, side: int, power: float = 0.7) -> None:
    """Mountains in 3″ pixels, as a tiled and deflated GeoTIFF of whole metres. A lower power is rougher."""
    layout = {
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "compress": "deflate",
        "predictor": 2,
        "bigtiff": "if_safer",
    }
    corner = Affine(STEP_DEG, 0, WEST, 0, -STEP_DEG, NORTH)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:4326", corner, "int16", -32768, **layout) as dem:
        centres = (np.arange(side) + 0.5) * STEP_DEG
        for top in range(0, side, 512):
            heights = 3500 + 800 * waves(WEST + centres[None], NORTH - centres[top : top + 512, None], 0.004, power, 1)
            dem.write(heights.round().astype("int16"), 1, window=Window(0, top, side, len(heights)))


def write_finer(dem: Path, path: Path) -> None:
    """The same pixels, taken as 1″ wide."""
    rasterio.shutil.copy(dem, path, driver="VRT")
    with rasterio.open(path, "r+") as finer:
        finer.transform = Affine(STEP_DEG / 3, 0, WEST, 0, -STEP_DEG / 3, NORTH)


def free_air_mgal(lon_deg: Floats, lat_deg: Floats) -> Floats:
    return 30 * waves(lon_deg, lat_deg, 0.05, 0.8, 2)


def write_stations(path: Path, count: int, degrees: float) -> None:
    random = np.random.default_rng(3)
    lon, lat = np.array([[WEST], [NORTH - degrees]]) + random.uniform(0, degrees, (2, count))
    height_m = 500 + 100 * waves(lon, lat, 0.05, 0.8, 4)
    anomaly = free_air_mgal(lon, lat) + random.normal(0, 0.3, count)
    gravity = anomaly + normal_gravity_mgal(lat, EDITIONS[2018]) - free_air_correction_mgal(lat, height_m)
    table = pd.DataFrame({"lon": lon, "lat": lat, "height_m": height_m, "gravity_mgal": gravity, "anomaly": anomaly})
    table = table.round({"lon": 6, "lat": 6, "height_m": 2, "gravity_mgal": 3, "anomaly": 3})
    table.drop(columns="anomaly").to_csv(path, index=False)
    table[["lon", "lat", "anomaly"]].to_csv(path.with_name("anomalies.xyz"), index=False, header=False, sep=" ")
