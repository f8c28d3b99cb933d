import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.fields import MountainField, gravity_from_free_air, write_dem


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    field = MountainField(seed=99, degrees=1)
    return field, field.valley_stations(), write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", field.height)


def inside_share(misses, errors):
    return np.mean(np.abs(misses) <= 1.96 * errors)


def test_bushveld_hold_out(reference_data):
    stations = pd.read_csv(reference_data / "bushveld" / "stations.csv")
    truth = gravgis.compute_anomalies(stations).stations["free_air_mgal"].to_numpy()
    misses, errors = [], []
    for fold in range(5):
        held = np.arange(len(stations)) % 5 == fold
        predictions = gravgis.grid_anomalies(
            stations[~held],
            dem=reference_data / "bushveld" / "dem.tif",
            bounds=(27, -26, 27.5, -25.5),
            at=stations[held].drop(columns="gravity_mgal"),
        ).predictions
        misses += list(predictions["free_air_mgal"] - truth[held])
        errors += list(predictions["error_mgal"])
    assert np.sqrt(np.mean(np.square(misses))) <= 4.10
    assert 0.93 <= inside_share(misses, np.array(errors)) <= 0.97


@pytest.mark.slow
@pytest.mark.parametrize("cell", [5, 30])
@pytest.mark.parametrize("kept", [1.0, 0.4])
def test_valley_stations_give_unbiased_means_whose_errors_hold(tmp_path, cell, kept):
    misses, errors, naive = [], [], []
    for seed in range(3 if cell == 5 else 6):
        field = MountainField(seed)
        stations = field.valley_stations(kept=kept)
        dem = write_dem(tmp_path / "dem.tif", field.height)
        cells = gravgis.grid_anomalies(stations, dem=dem, cell=cell, bounds=(100, 28, 103, 31)).cells
        misses += list(cells["free_air_mgal"] - field.true_means(cell))
        errors += list(cells["error_mgal"])
        naive.append(gravgis.compute_anomalies(stations).stations["free_air_mgal"].mean() - field.free_air.mean())
    assert np.mean(naive) < -30, "the simulation must be one that plain averaging gets wrong"
    assert abs(np.mean(misses)) < 0.25
    assert 0.90 <= inside_share(misses, np.array(errors)) <= 0.98


def test_a_large_cell_is_the_area_weighted_mean_of_its_small_ones(small):
    _, stations, dem = small
    fine, coarse = (
        gravgis.grid_anomalies(stations, dem=dem, cell=c, bounds=(100, 30, 100.5, 30.5)).cells for c in (5, 30)
    )
    weights = np.cos(np.radians(fine.bounds["miny"] + 1 / 24))
    assert coarse["free_air_mgal"][0] == pytest.approx(np.average(fine["free_air_mgal"], weights=weights), abs=1e-3)
    assert coarse["stations"][0] == fine["stations"].sum() == 36


def test_a_wrong_density_widens_the_errors_to_cover_its_bias(tmp_path):
    field = MountainField(seed=1, degrees=2, plate=0.100)
    cells = gravgis.grid_anomalies(field.valley_stations(), dem=write_dem(tmp_path / "dem.tif", field.height)).cells
    misses = cells["free_air_mgal"] - field.true_means(5)
    assert misses.mean() > 3
    assert inside_share(misses, cells["error_mgal"]) > 0.9


def test_a_biased_dem_is_reported_and_in_the_errors(small, tmp_path):
    field, stations, _ = small
    result = gravgis.grid_anomalies(stations, dem=write_dem(tmp_path / "high.tif", field.height + 30))
    assert found(result, "dem_bias")[0].measured == pytest.approx(30, abs=1)
    assert result.cells["error_mgal"].min() > 0.1119 * 29


def test_a_coarse_dem_is_not_blamed_for_missing_the_valley_floors(small, tmp_path):
    field, stations, dem = small
    coarse = write_dem(tmp_path / "coarse.tif", field.height.reshape(60, 2, 60, 2).mean(axis=(1, 3)), step=1 / 60)
    exact, blurred = (gravgis.grid_anomalies(stations, dem=file).cells["error_mgal"] for file in (dem, coarse))
    assert blurred.median() < 1.1 * exact.median()


def test_a_stated_dem_error_adds_in_quadrature(small):
    _, stations, dem = small
    plain, stated = (gravgis.grid_anomalies(stations, dem=dem, dem_error=m).cells["error_mgal"] for m in (0, 20))
    np.testing.assert_allclose(stated**2 - plain**2, (0.1119 * 20) ** 2, rtol=1e-3)


def test_without_a_dem_there_is_an_answer_a_warning_and_no_pass(small):
    result = gravgis.grid_anomalies(small[1], difficult=True)
    assert result.cells["free_air_mgal"].notna().all()
    assert found(result, "no_dem", "warning")
    assert not found(result, "cell_error", "pass")
    assert not result.cells["passes"].any()


def test_no_answer_far_from_the_stations_or_off_the_dem(small):
    _, stations, dem = small
    result = gravgis.grid_anomalies(stations, dem=dem, bounds=(100, 30, 103, 31))
    west = result.cells.bounds["minx"]
    assert result.cells["free_air_mgal"].notna().equals(west < 100.99)
    assert result.cells["bouguer_mgal"][west.between(101, 101.1)].notna().all()
    assert result.cells["bouguer_mgal"][west > 101.6].isna().all()
    assert not result.cells["passes"][west > 100.99].any()
    assert found(result, "too_far") and found(result, "dem_missing")


@pytest.mark.parametrize(("cell", "difficult", "limit"), [(5, False, 5), (5, True, 10), (30, False, 3), (30, True, 3)])
def test_the_verdict_follows_4_2_2(small, cell, difficult, limit):
    field, _, dem = small
    stations = field.stations_at(
        *(10 * np.indices((12, 12)).reshape(2, -1) + 5)
    )  # in the valleys they would fail 5.1.9
    for error_mgal, passes in ((0.8 * limit, True), (1.01 * limit, False)):
        result = gravgis.grid_anomalies(
            stations, dem=dem, dem_error=error_mgal / 0.1119, cell=cell, difficult=difficult
        )
        assert (result.cells["passes"] == passes).all()
        assert found(result, "cell_error", "pass" if passes else "fail")[0].limit == limit


def test_predictions_keep_their_order_and_take_missing_heights_from_the_dem(small):
    field, stations, dem = small
    rows, columns = np.array([90, 20, 55]), np.array([15, 100, 60])
    points = pd.DataFrame({"station": ["z", "a", "m"], "lon": field.lon[columns], "lat": field.lat[rows]})
    far = pd.DataFrame({"station": ["far"], "lon": 110.0, "lat": 30.0})
    result = gravgis.grid_anomalies(stations, dem=dem, at=pd.concat([points, far]))
    near = result.predictions[:3]
    assert result.predictions["station"].tolist() == ["z", "a", "m", "far"]
    np.testing.assert_allclose(near["height_m"], field.height[rows, columns], atol=0.01)
    assert (abs(near["free_air_mgal"] - field.free_air[rows, columns]) < 3 * near["error_mgal"]).all()
    assert np.isnan(result.predictions["free_air_mgal"][3])


def test_row_order_does_not_matter(small):
    _, stations, dem = small
    first, second = (
        gravgis.grid_anomalies(t, dem=dem).cells for t in (stations, stations.sample(frac=1, random_state=1))
    )
    pd.testing.assert_frame_equal(first, second)


def test_a_constant_field_on_one_straight_road_with_repeated_places():
    lon = np.repeat(np.linspace(100, 100.4, 12), 2)
    stations = pd.DataFrame(
        {"lon": lon, "lat": 30.04, "height_m": 0.0, "gravity_mgal": gravity_from_free_air(12, 30.04, 0)}
    )
    result = gravgis.grid_anomalies(stations)
    np.testing.assert_allclose(result.cells["free_air_mgal"], 12, atol=1e-6)
    assert found(result, "few_stations")


def test_hopeless_input_is_refused(small):
    _, stations, dem = small
    with pytest.raises(gravgis.InputError, match="at least 5 places"):
        gravgis.grid_anomalies(stations[:4])
    with pytest.raises(gravgis.InputError, match="no station lies in or near"):
        gravgis.grid_anomalies(stations, dem=dem, bounds=(10, 10, 11, 11))


def test_a_handful_of_stations_passes_no_cell(small, tmp_path):
    result = gravgis.grid_anomalies(small[1][:29], dem=small[2], difficult=True)
    assert result.cells["passes"].isna().all()
    assert result.write(tmp_path)


@pytest.mark.parametrize("fill", [0, -9999])
def test_a_fill_value_in_the_mountains_is_a_void_not_the_sea(small, tmp_path, fill):
    field, stations, _ = small
    heights = field.height.copy()
    heights[:, :13] = fill
    result = gravgis.grid_anomalies(stations, dem=write_dem(tmp_path / "dem.tif", heights, nodata=-32768))
    assert result.cells["free_air_mgal"][::12].isna().all()
    assert (abs(result.cells["free_air_mgal"] - field.true_means(5)) / result.cells["error_mgal"]).max() < 4
    assert found(result, "dem_coverage")


def test_a_void_that_may_be_sea_widens_the_error_to_cover_that(small, tmp_path):
    inland = small[1][small[1]["lon"] > 100.1]
    stations = inland.assign(height_m=200.0, gravity_mgal=gravity_from_free_air(20, inland["lat"], 200))
    cells = []
    for sea in (0, np.nan):
        heights = np.full((120, 120), 200.0)
        heights[:, :4] = sea
        cells.append(
            gravgis.grid_anomalies(
                stations, dem=write_dem(tmp_path / "dem.tif", heights), bounds="100,30,101,31"
            ).cells.iloc[0]
        )
    assert cells[0]["mean_height_m"] == pytest.approx(120)
    added = np.sqrt(cells[1]["error_mgal"] ** 2 - cells[0]["error_mgal"] ** 2)
    assert added == pytest.approx(cells[1]["free_air_mgal"] - cells[0]["free_air_mgal"], rel=0.01)
