"""Each stage from stations to a grid by itself."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gravgis.anomalies.cell_means import cell_means
from gravgis.anomalies.checks.cells import cell_verdicts
from gravgis.anomalies.checks.stations import check_stations
from gravgis.anomalies.checks.terrain import check_restored
from gravgis.anomalies.collocation import Estimate
from gravgis.anomalies.gridding import fit_model, restore
from gravgis.anomalies.predictions import predict_at
from gravgis.anomalies.stations import station_anomalies
from gravgis.anomalies.terrain import Corrections
from gravgis.core.progress import silent
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import Dem
from tests.support.fields import gravity_from_free_air, write_dem

EDITION, BOUGUER_MGAL, PLATE_MGAL_M, PLATEAU_M = EDITIONS[2018], -50.0, 0.1119, 1000.0
LIMITS = Limits("dense", EDITION, difficult=False)
GRID = CellGrid.covering(Bounds(100, 30.5, 100.5, 31), 15)


def on_a_plateau(free_air_mgal):
    lon, lat = np.random.default_rng(0).uniform((100, 30.5), (100.5, 31), (40, 2)).T
    gravity_mgal = gravity_from_free_air(free_air_mgal, lat, PLATEAU_M)
    stations = pd.DataFrame({"lon": lon, "lat": lat, "height_m": PLATEAU_M, "gravity_mgal": gravity_mgal})
    return station_anomalies(stations.assign(station=stations.index.astype(str)), EDITION, "series", None, silent)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    dem = Dem([write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", np.full((60, 60), PLATEAU_M, "float32"))])
    stations = on_a_plateau(BOUGUER_MGAL + PLATE_MGAL_M * PLATEAU_M).stations
    return fit_model(pd.concat([stations, stations[:1].assign(station="copy")]), dem, None, EDITION, False)


def test_an_impossible_anomaly_is_computed_like_any_other_and_fails_afterwards():
    anomalies = on_a_plateau(900.0)
    assert anomalies.stations["free_air_mgal"].to_numpy() == pytest.approx(900)
    assert [f.code for f in check_stations(anomalies, LIMITS) if f.severity == "fail"] == ["anomaly_extreme"]


def test_a_copy_of_a_station_counts_once(model):
    assert (len(model.stations), model.copies.tolist()) == (40, ["copy"])


def test_cells_and_points_get_the_plate_back_at_their_own_heights(model):
    means = cell_means(model, GRID, 0, silent)
    assert means.table["free_air_mgal"].to_numpy() == pytest.approx(BOUGUER_MGAL + PLATE_MGAL_M * PLATEAU_M)
    points = pd.DataFrame({"lon": [100.2, 100.2, 110], "lat": 30.7, "height_m": [0, np.nan, 0]})
    expected = [BOUGUER_MGAL, BOUGUER_MGAL + PLATE_MGAL_M * PLATEAU_M, np.nan]
    assert predict_at(model, points).points["free_air_mgal"].tolist() == pytest.approx(expected, nan_ok=True)


def test_lighter_rock_restores_a_lighter_plate_and_the_errors_add_in_quadrature(model):
    half_as_dense = replace(model, terrain=TerrainModel(model.dem, 5, 2670 / 2))
    height_m, plate = np.array([PLATEAU_M]), PLATE_MGAL_M / 2
    bouguer = Estimate(np.array([BOUGUER_MGAL]), np.array([4.0]), height_m)
    restored = restore(half_as_dense, bouguer, height_m, np.array([10.0**2]), np.array([3.0]), 1.0)
    assert restored.free_air_mgal == pytest.approx([BOUGUER_MGAL + plate * PLATEAU_M - 3])
    assert restored.variance_mgal2 == pytest.approx([4 + (plate * 10) ** 2 + 1])


def test_an_error_that_cannot_be_trusted_can_fail_but_not_pass(model):
    means = replace(cell_means(model, GRID, 0, silent), table=pd.DataFrame({"error_mgal": [4.9, 5.1], "doubt": ""}))
    assert cell_verdicts(means, model, [], LIMITS)["passes"].tolist() == [True, False]
    assert cell_verdicts(means, replace(model, dem=None), [], LIMITS)["passes"].tolist() == [pd.NA, False]


def test_a_gap_in_the_terrain_is_named_by_its_cell(model):
    shares = pd.DataFrame({"outside_share": [0, 0.25], "void_share": 0.0}, index=[1, 2])
    (finding,) = check_restored(pd.Series(["a", "b", "c"]), Corrections(TerrainModel(model.dem, 5, 2670), shares))
    assert (finding.code, finding.subject, finding.measured) == ("terrain_dem_ends", "c", 0.25)
