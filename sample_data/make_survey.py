"""Write the synthetic sample survey, and the truth behind it: the ground, its roads, a plan, and then the books."""

from __future__ import annotations

import json
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine
from scipy.spatial import KDTree

import gravgis
from gravgis.core.arrays import Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.planning.routes.travel import ByRoad
from sample_data.books import Meter, field_book
from sample_data.crew import follow_plan, standing_pixels
from sample_data.ground import BOUNDS, CELL_PIXELS, PIXELS_PER_DEGREE, Ground, pixels_at
from sample_data.roads import build_roads, find_villages

SEED = 17944
SURVEY_FILE = Path(__file__).parent / "survey" / "survey.toml"  # the one file that is typed, not made
METERS = (Meter("A101", 1.00042, 974_600.0, 0.018), Meter("B202", 0.99961, 975_300.0, -0.011))
CONTROL_NEAR_DEG = ((104.28, 30.72), (104.21, 31.26), (103.76, 30.78), (103.70, 31.22), (103.23, 30.72), (103.30, 31.2))
MISREAD_NEAR_DEG, MISREAD_MGAL = (104.45, 30.7), 10.0


def make_survey(folder: Path) -> None:
    survey, truth = folder / "survey", folder / "truth"
    for place in (survey, truth):
        place.mkdir(exist_ok=True)
    random = np.random.default_rng(SEED)
    ground = Ground.simulated(random)
    villages = find_villages(random, ground.height_m)
    roads = build_roads(random, ground.height_m, villages)
    control = _control(ground, villages)
    _write_dem(survey / "dem.tif", ground.height_m)
    _write_roads(survey / "roads.geojson", roads)
    _write(
        survey / "control.csv",
        control[["gravity_mgal", "lon", "lat"]].round({"gravity_mgal": 3}).assign(order="second"),
    )
    _write(survey / "meters.csv", pd.DataFrame({"meter": m.name, "scale": m.scale} for m in METERS).set_index("meter"))

    options = tomllib.loads(SURVEY_FILE.read_text("utf-8"))["plan"]
    with chdir(survey):
        plan = gravgis.plan_stations(**options)
    points = ground.stations(plan.points["station"].tolist(), standing_pixels(ground, plan.points))
    stations = pd.concat([control, points])
    travel = ByRoad(shapely.multilinestrings(roads), options["speed"])
    setups = follow_plan(plan.field_sheet, travel, [meter.name for meter in METERS])
    books = pd.concat(field_book(random, meter, setups[setups["meter"] == meter.name], stations) for meter in METERS)
    misread = books.index == _setup_to_misread(setups, stations)
    books.loc[misread, "reading"] += MISREAD_MGAL
    _write(survey / "stations.csv", stations[["lon", "lat", "height_m"]])
    for name, book in books.groupby("meter"):
        _write(survey / f"book_{name}.csv", book.set_index("meter").round(3))

    _write(truth / "stations.csv", stations[["gravity_mgal", "free_air_mgal"]].round(4))
    _write(
        truth / "fault.csv", books[misread].set_index("meter")[["station", "time"]].assign(misread_mgal=MISREAD_MGAL)
    )
    _write(truth / "cells.csv", _cell_means(ground).round(2))


def _control(ground: Ground, villages: Integers) -> pd.DataFrame:
    """In villages, and so on roads."""
    pixels = villages[KDTree(villages).query(pixels_at(np.array(CONTROL_NEAR_DEG)))[1]]
    return ground.stations([f"K{number + 1}" for number in range(len(pixels))], pixels)


def _setup_to_misread(setups: pd.DataFrame, stations: pd.DataFrame) -> int:
    """One from which a tie sets out, and at which another ends. Of only two visits, either could be the wrong one."""
    is_junction = setups["station"].isin(setups["station"][setups["is_tie"]])
    starts = setups[setups["is_tie"].shift(-1, fill_value=False) & is_junction]
    places = stations.loc[starts["station"], ["lon", "lat"]]
    return int(starts.index[KDTree(places).query(MISREAD_NEAR_DEG)[1]])


def _cell_means(ground: Ground) -> pd.DataFrame:
    grid = CellGrid.covering(BOUNDS, 5)
    means_mgal = grid.gather(ground.free_air_mgal, CELL_PIXELS).mean(axis=1)
    return pd.DataFrame({"free_air_mgal": means_mgal}, pd.Index(grid.ids(), name="cell_id"))


def _write(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, lineterminator="\n")


def _write_roads(path: Path, roads: Any) -> None:
    """A line of text for each road."""
    features = ",\n".join(
        json.dumps({"type": "Feature", "properties": {}, "geometry": road.__geo_interface__}, separators=(",", ":"))
        for road in roads
    )
    head = '"type":"FeatureCollection","name":"roads","description":"Synthetic roads: not a real place"'
    path.write_text(f'{{{head},"features":[\n{features}\n]}}\n', "utf-8", newline="\n")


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
