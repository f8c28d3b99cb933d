"""Write the synthetic sample survey, and the truth behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
from affine import Affine

from gravgis.core.arrays import Floats
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000, distance_km
from gravgis.geodesy.normal_gravity import free_air_correction_mgal, normal_gravity_mgal
from gravgis.reduction.corrections import normal_pressure_hpa
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards.editions import EDITIONS
from sample_data.landscape import eroded_terrain_m, free_air_field_mgal

SEED = 17944
BOUNDS = Bounds(103.0, 30.5, 104.5, 31.5)
PIXELS_PER_DEGREE, PIXEL_M = 600, 172.0
ROAD_ROWS, ROAD_COLUMNS = 13, 17  # every other row and column of this lattice is a road
CONTROL = ((12, 16), (2, 14), (8, 2))
MISREAD_AT, MISREAD_MGAL = (12, 10), 10.0
FIRST_DAY = pd.Timestamp("2025-05-06 08:00", tz="+08:00")


@dataclass(frozen=True)
class Meter:
    name: str
    scale: float
    zero_mgal: float
    drift_mgal_h: float  # on the move; it drifts half as fast at rest


METERS = (Meter("A101", 1.00042, 974_600.0, 0.018), Meter("B202", 0.99961, 975_300.0, -0.011))


def make_survey(folder: Path) -> None:
    random = np.random.default_rng(SEED)
    shape = (
        round((BOUNDS.north - BOUNDS.south) * PIXELS_PER_DEGREE),
        round((BOUNDS.east - BOUNDS.west) * PIXELS_PER_DEGREE),
    )
    height_m = eroded_terrain_m(random, shape, PIXEL_M)
    free_air_mgal = free_air_field_mgal(random, height_m, PIXEL_M)
    stations = _stations(random, height_m, free_air_mgal)
    survey, truth = folder / "survey", folder / "truth"
    for place in (survey, truth):
        place.mkdir(exist_ok=True)

    _write_dem(survey / "dem.tif", height_m)
    _write(survey / "stations.csv", stations[["station", "lon", "lat", "height_m"]])
    _write(
        survey / "control.csv",
        stations.loc[list(CONTROL), ["station", "gravity_mgal", "lon", "lat"]].round(
            {"gravity_mgal": 3, "lon": 6, "lat": 6}
        ),
    )
    _write(survey / "meters.csv", pd.DataFrame({"meter": m.name, "scale": m.scale} for m in METERS))
    east_west = [[(row, column) for column in reversed(range(ROAD_COLUMNS))] for row in range(0, ROAD_ROWS, 2)]
    north_south = [[(row, column) for row in range(ROAD_ROWS)] for column in range(0, ROAD_COLUMNS, 2)]
    books = [
        _book(random, METERS[0], east_west, stations),
        _book(random, METERS[1], [*north_south, east_west[3]], stations),
    ]
    visits = books[0].index[books[0]["station"] == stations["station"][MISREAD_AT]]
    books[0].loc[visits[:3], "reading"] += MISREAD_MGAL
    for meter, book in zip(METERS, books, strict=True):
        _write(survey / f"book_{meter.name}.csv", book.round(3))

    _write(truth / "stations.csv", stations[["station", "gravity_mgal", "free_air_mgal"]].round(4))
    _write(
        truth / "fault.csv",
        books[0].loc[visits[:3], ["meter", "station", "time"]].assign(misread_mgal=MISREAD_MGAL),
    )
    grid = CellGrid.covering(BOUNDS, 5)
    means_mgal = grid.gather(free_air_mgal, PIXELS_PER_DEGREE // 12).mean(axis=1)
    _write(truth / "cells.csv", pd.DataFrame({"cell_id": grid.ids(), "free_air_mgal": means_mgal.round(2)}))


def _stations(random: np.random.Generator, height_m: Floats, free_air_mgal: Floats) -> pd.DataFrame:
    """Along a crooked lattice of roads, each on the lowest ground within a kilometre or so."""
    places = {}
    for row, column in np.ndindex(ROAD_ROWS, ROAD_COLUMNS):
        if row % 2 == 0 or column % 2 == 0:
            share = np.array([row / (ROAD_ROWS - 1), column / (ROAD_COLUMNS - 1)])
            top, left = (16 + share * (np.array(height_m.shape) - 46) + random.uniform(-14, 14, 2)).astype(int)
            window = height_m[top : top + 13, left : left + 13]
            places[row, column] = np.add((top, left), np.unravel_index(window.argmin(), window.shape))
    rows, columns = np.array(list(places.values())).T
    lat = np.round(BOUNDS.north - (rows + 0.5) / PIXELS_PER_DEGREE, 6)
    heights_m, anomalies_mgal = height_m[rows, columns], free_air_mgal[rows, columns]
    return pd.DataFrame(
        {
            "station": [f"K{CONTROL.index(p) + 1}" if p in CONTROL else f"S{n:03d}" for n, p in enumerate(places, 1)],
            "lon": np.round(BOUNDS.west + (columns + 0.5) / PIXELS_PER_DEGREE, 6),
            "lat": lat,
            "height_m": heights_m,
            "free_air_mgal": anomalies_mgal,
            "gravity_mgal": anomalies_mgal
            + normal_gravity_mgal(lat, EDITIONS[2018])
            - free_air_correction_mgal(lat, heights_m),
        },
        index=pd.MultiIndex.from_tuples(list(places)),
    )


def _book(
    random: np.random.Generator, meter: Meter, roads: list[list[tuple[int, int]]], stations: pd.DataFrame
) -> pd.DataFrame:
    """Three readings for each set-up, with every effect that the reduction takes out, and noise."""
    book = pd.DataFrame(_setups(random, meter, roads, stations))
    weather_hpa = 6 * np.sin((book["time"] - FIRST_DAY) / pd.Timedelta(days=1))
    book["pressure_hpa"] = (normal_pressure_hpa(book["height_m"].to_numpy()) + weather_hpa).round(1)
    book["instrument_height_m"] = random.uniform(0.19, 0.27, len(book)).round(3)
    felt_mgal = book["gravity_mgal"] + book["drift_mgal"] - 0.3086 * book["instrument_height_m"] - 0.0003 * weather_hpa
    book = book.assign(felt_mgal=felt_mgal + random.normal(0, 0.004, len(book))).loc[book.index.repeat(3)]
    book = book.reset_index(drop=True)
    book["time"] += pd.to_timedelta(book.index % 3, unit="min")
    book["felt_mgal"] -= tide_correction_mgal(book["lon"].to_numpy(), book["lat"].to_numpy(), book["time"])
    book["reading"] = (book["felt_mgal"] - meter.zero_mgal) / meter.scale + random.uniform(-0.0015, 0.0015, len(book))
    book = book.assign(meter=meter.name, time=book["time"].dt.strftime("%Y-%m-%d %H:%M"))
    return book[["meter", "station", "time", "reading", "instrument_height_m", "pressure_hpa"]]


def _setups(
    random: np.random.Generator, meter: Meter, roads: list[list[tuple[int, int]]], stations: pd.DataFrame
) -> Iterator[dict[str, Any]]:
    """Out along each road on one day, a night's rest at its far end, and back on the next."""
    drift_mgal, time = 0.0, FIRST_DAY
    for day, route in enumerate(way for road in roads for way in (road, road[::-1])):
        morning = FIRST_DAY + pd.Timedelta(days=day)
        drift_mgal += meter.drift_mgal_h / 2 * (morning - time) / pd.Timedelta(hours=1) + random.normal(0, 0.03)
        time, path = morning, stations.loc[route]
        lon, lat = path["lon"].to_numpy(), path["lat"].to_numpy()
        minutes = [0, *np.round(12 + 2.2 * distance_km(lon[:-1], lat[:-1], lon[1:], lat[1:]))]
        for station, travel_min in zip(path.to_dict("records"), minutes, strict=True):
            time += pd.Timedelta(minutes=travel_min)
            drift_mgal += meter.drift_mgal_h * travel_min / 60 + random.normal(0, 0.008) * (travel_min > 0)
            yield station | {"time": time, "drift_mgal": drift_mgal}


def _write(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, index=False, lineterminator="\n")


def _write_dem(path: Path, height_m: Floats) -> None:
    step = 1 / PIXELS_PER_DEGREE
    profile = {
        "width": height_m.shape[1],
        "height": height_m.shape[0],
        "count": 1,
        "dtype": "int16",
        "nodata": -32768,
    }
    transform = Affine(step, 0, BOUNDS.west, 0, -step, BOUNDS.north)
    with rasterio.open(path, "w", crs=CGCS2000, transform=transform, compress="deflate", predictor=2, **profile) as dem:
        dem.write(height_m.astype("int16"), 1)
        dem.update_tags(TIFFTAG_IMAGEDESCRIPTION="Synthetic terrain: not a real place")


if __name__ == "__main__":
    make_survey(Path(__file__).parent)
