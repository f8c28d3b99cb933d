"""A small synthetic survey with an input for every job. Nothing in it was measured."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from tests.support import fields, instruments, levelling

LEVEL_BOOK = "from,to,back_black,back_red,fore_black,fore_red,back_sight,fore_sight\n" + "".join(
    f"{marks},1500,6187,1000,5787,50,50\n" for marks in ("B00,T1", ",")
)
TRAVERSE = """from,to,slope_m,angle,instrument_height_m,target_height_m
T1,T2,724.233,0°50′55.5″,1.575,1.559
T2,T1,724.230,-0°51′15.0″,1.559,1.575
"""
MISREAD = "B21"


def write_inputs(folder):
    instruments.write_survey(folder)
    (folder / "survey.toml").unlink()
    (folder / "stations.csv").rename(folder / "piers.csv")
    (folder / "meters.csv").rename(folder / "register.csv")
    instruments.drops(sets=4, each=20).to_csv(folder / "drops.csv", index=False)
    levelling.write_net(folder, side=4)
    for name, text in {"level_book": LEVEL_BOOK, "level_traverse": TRAVERSE, "level_checks": levelling.I_ANGLE}.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    _write_gravity(folder)
    _write_maps(folder)


def _write_gravity(folder):
    """Two meters go out and back along each row and the outer columns of the levelled marks."""
    random, marks = np.random.default_rng(0), levelling.net(side=4)[1]
    free_air = 0.11 * marks["height_m"] - 90 + 40 * (marks["lon"] - 108) + random.normal(0, 1, len(marks))
    marks["gravity_mgal"] = fields.gravity_from_free_air(free_air, marks["lat"], marks["height_m"])
    relative = dict(zip(marks["station"], marks["gravity_mgal"] - 979_000, strict=True))
    lattice = marks["station"].to_numpy().reshape(4, 4)
    book = pd.concat(
        instruments.book(
            [*road, *road[-2::-1]],
            relative,
            meter,
            scale,
            random.normal(0, 0.004, 7),
            start=f"2026-05-{1 + 4 * day:02}",
        )
        for meter, scale in (("G1", 1.0003), ("G2", 0.9998))
        for day, road in enumerate([*lattice, lattice[:, 0], lattice[:, -1]])
    ).reset_index(drop=True)
    book.loc[book["station"].eq(MISREAD).idxmax(), "reading"] += 10
    tables = {
        "book": book.assign(time=book.pop("time_utc").dt.tz_localize(None), instrument_height_m=0.2),
        "stations": marks.drop(columns="gravity_mgal").assign(height_sd_m=0.1),
        "control": marks.iloc[[0, -1]].assign(gravity_sd_mgal=0.01),
        "meters": pd.DataFrame({"meter": ["G1", "G2"], "scale": [1.0003, 0.9998]}),
        "earlier": marks.assign(gravity_mgal=marks["gravity_mgal"] - 0.05, gravity_sd_mgal=0.02),
        "at": pd.DataFrame({"station": ["Q1", "Q2"], "lon": [108.03, 108.1], "lat": 34.05, "height_m": 640.0}),
        "preferred": pd.DataFrame({"station": ["BM1"], "lon": 108.125, "lat": 34.04}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.4f")


def _write_maps(folder):
    heights = 640 + 25 * fields.fractal(np.random.default_rng(1), (50, 50), 1.9, 20)
    fields.write_dem(folder / "dem.tif", heights.astype("int16"), west=108 - 1 / 12, north=34 + 4 / 12)
    _existing(heights).to_csv(folder / "existing.csv", index=False, float_format="%.4f")
    roads = [[(108, 34), (108, 34.16)], *([(108, lat), (108.16, lat)] for lat in (34, 34.108))]
    shapes = {"roads": map(shapely.LineString, roads), "lake": [shapely.box(108.02, 34.02, 108.03, 34.03)]}
    for name, geometries in shapes.items():
        gpd.GeoSeries(list(geometries), crs=4326).to_file(folder / f"{name}.geojson")


def _existing(heights):
    """Enough stations for a plan to fit a covariance, but so few in its own cells that it must add points."""
    rows, columns = np.r_[np.mgrid[2:27:5, 2:50:5].reshape(2, -1).T, [(36, 13)]].T
    lon, lat = 108 + (columns - 9.5) / 120, 34 + (39.5 - rows) / 120
    height, bouguer = heights[rows, columns], 4 * fields.fractal(np.random.default_rng(2), (50, 50), 2, 20) - 90
    gravity = fields.gravity_from_free_air(bouguer[rows, columns] + 0.11 * height, lat, height)
    return pd.DataFrame({"lon": lon, "lat": lat, "height_m": height, "gravity_mgal": gravity})
