"""The whole chain, against the truth that the sample was made from."""

import shutil
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scipy import ndimage

import gravgis
from gravgis.geodesy.ellipsoid import distance_km
from sample_data.make_survey import make_survey
from tests.support import SAMPLE, TRUTH, found

FAULT = pd.read_csv(TRUTH / "fault.csv")
SETUPS = pd.concat([pd.read_csv(book)[::3] for book in sorted(SAMPLE.glob("book_*.csv"))], ignore_index=True)
GAUSS_KRUGER = "EPSG:4544"


@pytest.fixture(scope="module")
def mended(tmp_path_factory):
    folder = shutil.copytree(SAMPLE, tmp_path_factory.mktemp("mended") / "survey")
    path = folder / f"book_{FAULT['meter'][0]}.csv"
    book = pd.read_csv(path)
    book.loc[book["time"].isin(FAULT["time"]), "reading"] -= FAULT["misread_mgal"][0]
    book.to_csv(path, index=False)
    return gravgis.run_survey(folder / "survey.toml")


def complaints(result):
    """The codes of its warnings, if nothing fails. A 5′ grid always says that it leaves `point_count` unchecked."""
    assert not [finding for finding in result.findings if finding.severity == "fail"]
    return [finding.code for finding in result.findings if finding.severity == "warning"]


def without_ties(stations):
    """A-B-A is a tie from A to another route's point."""
    kept = []
    for station in stations:
        kept = kept[:-1] if kept[-2:-1] == [station] else [*kept, station]
    return kept


def test_the_plan_passes_and_its_routes_keep_to_the_roads(sample_survey):
    plan = sample_survey.plan
    assert plan.cells["passes"].all() and not plan.control["is_proposed"].any()
    assert not complaints(plan)
    roads = gpd.read_file(SAMPLE / "roads.geojson").to_crs(GAUSS_KRUGER).union_all()
    stops = pd.concat([plan.points.geometry, plan.control.geometry]).to_crs(GAUSS_KRUGER).reset_index(drop=True)
    walks_m = stops.distance(roads)
    assert walks_m.max() < 1005  # the walk of 1 km, in a plane that is not quite true to scale
    # A walk starts from the nearest of the road's nodes, which are some 200 m apart.
    allowed = shapely.union_all([roads.buffer(30), *stops.buffer(walks_m + 120)])
    assert plan.routes.to_crs(GAUSS_KRUGER).within(allowed).all()


def test_the_roads_keep_to_the_valleys():
    lon, lat = gpd.read_file(SAMPLE / "roads.geojson").segmentize(0.002).get_coordinates().to_numpy().T
    with rasterio.open(SAMPLE / "dem.tif") as dem:
        height_m, pixels = dem.read(1).astype(float), rasterio.transform.rowcol(dem.transform, lon, lat)
    above_surroundings_m = (height_m - ndimage.uniform_filter(height_m, 15))[*pixels]
    assert (above_surroundings_m[height_m[*pixels] > 1000] < 0).mean() > 0.8  # half, if they ignored the ground


def test_the_crew_stands_near_every_planned_point_and_nowhere_else(sample_survey):
    plan = sample_survey.plan
    planned, stood = plan.points.set_index("station"), pd.read_csv(SAMPLE / "stations.csv", index_col="station")
    assert set(SETUPS["station"]) == set(stood.index) == {*planned.index, *plan.control["station"]}
    lon, lat = stood.loc[planned.index, ["lon", "lat"]].to_numpy().T
    assert distance_km(lon, lat, planned["lon"].to_numpy(), planned["lat"].to_numpy()).max() < 0.3
    assert shapely.contains_xy(plan.cells.set_index("cell_id").geometry[planned["cell_id"]].to_numpy(), lon, lat).all()


def test_each_line_is_a_planned_route_in_its_order_and_on_its_days(sample_survey):
    driven = []
    for _, line in sample_survey.network.setups.groupby("line"):
        days = (line["time_utc"] - line["time_utc"].min()).dt.days + 1
        stops = line["station"][line["station"] != line["station"].shift()]
        driven.append([(station, days[stops.index[stops == station]]) for station in without_ties(stops)])
    lines = {tuple(station for station, _ in line): line for line in driven}
    routes = {tuple(stops["station"]): stops for _, stops in sample_survey.plan.field_sheet.groupby("route")}
    assert sorted(lines) == sorted(routes) and len(driven) == len(routes)
    for route, stops in routes.items():
        assert all(day in days.to_numpy() for day, (_, days) in zip(stops["day"], lines[route], strict=True))


def test_the_planted_fault_fails_just_the_loops_that_it_puts_over_their_limit(sample_survey):
    (row,) = SETUPS.index[(SETUPS["meter"] == FAULT["meter"][0]) & (SETUPS["time"] == FAULT["time"][0])]
    before, misread, tied = SETUPS["station"][row - 1 : row + 2]
    # The way there has all of the misreading. The tie that follows is the mean of out and back, and has half.
    shares = {(before, misread): 1, (misread, before): -1, (misread, tied): -0.5, (tied, misread): 0.5}
    loops = sample_survey.network.loops
    expected_mgal = FAULT["misread_mgal"][0] * np.array(
        [sum(shares.get(step, 0) for step in pairwise(stations.split(" → "))) for stations in loops["stations"]]
    )
    np.testing.assert_allclose(loops["misclosure_mgal"], expected_mgal, atol=0.15)
    assert (~loops["passes"]).tolist() == (np.abs(expected_mgal) > loops["limit_mgal"]).tolist()
    assert len(found(sample_survey, "loop_misclosure", "fail")) == 2
    assert loops["independent"].all()


def test_the_planted_fault_is_the_one_suspect(sample_survey):
    (suspect,) = sample_survey.network.setups.query("suspect_rank == 1").itertuples()
    assert (suspect.meter, suspect.station) == (FAULT["meter"][0], FAULT["station"][0])
    assert suspect.time_utc == pd.Timestamp(FAULT["time"][1], tz="+08:00")


def test_switching_the_fault_off_leaves_no_failure(tmp_path):
    fault = FAULT.iloc[0]
    row = f"setup,{fault.meter},{fault.station},{fault.time}+08:00,misread,1"
    (tmp_path / "exclusions.csv").write_text(f"kind,meter,station,time_utc,reason,format_version\n{row}\n")
    survey = gravgis.run_survey(SAMPLE / "survey.toml", exclusions=tmp_path / "exclusions.csv")
    assert complaints(survey) == ["excluded", "point_count"]
    assert survey.grid.cells["passes"].all()


def test_without_the_fault_every_station_is_true_within_its_error(mended):
    truth = pd.read_csv(TRUTH / "stations.csv", index_col="station")
    stations = mended.anomalies.stations.set_index("station")
    misses = stations["gravity_mgal"] - truth["gravity_mgal"]
    assert len(stations) == len(truth)
    assert misses.abs().max() < 0.025
    assert 0.6 < np.sqrt((misses**2).mean() / (stations["gravity_sd_mgal"] ** 2).mean()) < 1.4
    assert (stations["free_air_mgal"] - truth["free_air_mgal"]).abs().max() < 0.025
    assert complaints(mended) == ["point_count"]


def test_the_cell_means_are_true_within_their_errors(mended):
    cells = mended.grid.cells.set_index("cell_id")
    misses = cells["free_air_mgal"] - pd.read_csv(TRUTH / "cells.csv", index_col="cell_id")["free_air_mgal"]
    assert abs(misses.mean()) < 0.5
    assert (misses.abs() <= 1.96 * cells["error_mgal"]).mean() >= 0.88


def test_the_sample_runs_from_plain_to_high_mountains_and_is_small(sample_survey):
    assert sample_survey.plan.cells["terrain_class"].nunique() == 6
    assert sum(file.stat().st_size for file in SAMPLE.parent.rglob("*.*")) < 2_000_000


@pytest.mark.slow
def test_the_script_makes_the_committed_sample(tmp_path):
    make_survey(tmp_path)
    for made in tmp_path.glob("*/*.csv"):
        pd.testing.assert_frame_equal(
            pd.read_csv(made), pd.read_csv(SAMPLE.parent / made.relative_to(tmp_path)), rtol=0, atol=0.011
        )
    made_roads, kept_roads = (gpd.read_file(folder / "roads.geojson") for folder in (tmp_path / "survey", SAMPLE))
    assert made_roads.geom_equals_exact(kept_roads, 1e-6).all()
    with rasterio.open(tmp_path / "survey" / "dem.tif") as made, rasterio.open(SAMPLE / "dem.tif") as kept:
        assert np.abs(made.read() - kept.read()).max() <= 1
