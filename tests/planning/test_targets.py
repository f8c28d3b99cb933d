"""Plans that promise an accuracy, followed on fields whose true means are known."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gravgis
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.planning.cells import predicted_errors_mgal
from tests.support import found
from tests.support.fields import MountainField, fractal, write_dem

# The spread of the heights in metres, and of the Bouguer anomaly in mGal.
CLASSES = {
    "plain": (30, 12),
    "hill": (65, 17),
    "low_mountain": (105, 20),
    "medium_mountain": (180, 25),
    "high_mountain": (285, 32),
    "extreme_mountain": (480, 40),
}


def landscape(folder, terrain_class, seed=1, degrees=2):
    field = MountainField(seed, degrees)
    (height_m, bouguer_mgal), shape = CLASSES[terrain_class], field.height.shape
    field.height = (2500 + (field.height - 2500) * height_m / 500).astype("float32")
    field.free_air = -200 + bouguer_mgal * fractal(field.random, shape, 1.9, 100) + 0.1119 * field.height
    existing = field.stations_at(
        *np.divmod(field.random.choice(shape[0] ** 2, 100 * degrees**2, replace=False), shape[0])
    )
    return field, existing, write_dem(folder / "dem.tif", field.height)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def saving(plan):
    """The share of points saved against the coarsest even lattice that does as well in the worst cell."""
    cells, draft = plan.cells, plan._draft
    west, south, east, north = draft.grid.bounds
    for across in range(draft.grid.columns, 10 * draft.grid.columns):
        down = round(across * draft.grid.rows / draft.grid.columns)
        lon, lat = np.meshgrid(
            west + (np.arange(across) + 0.5) / across * (east - west),
            south + (np.arange(down) + 0.5) / down * (north - south),
        )
        even = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()})
        even = even.assign(
            cell_id=np.array(draft.grid.ids())[draft.grid.locate(even["lon"].to_numpy(), even["lat"].to_numpy())]
        )
        even["height_m"] = even["cell_id"].map(cells.set_index("cell_id")["mean_height_m"])
        if predicted_errors_mgal(cells, even, draft.known, draft.grid).max() <= cells["predicted_error_mgal"].max():
            return 1 - len(plan.points) / len(even)
    raise AssertionError("no lattice does as well")


@pytest.mark.slow
@pytest.mark.parametrize("terrain_class", CLASSES)
def test_following_the_plan_achieves_the_promised_error(tmp_path, terrain_class):
    field, existing, dem = landscape(tmp_path, terrain_class, seed=list(CLASSES).index(terrain_class))
    target = CLASSES[terrain_class][1] / 10
    plan = gravgis.plan_stations(dem, existing=existing, target_error=target)
    assert plan.cells["terrain_class"].mode()[0] == terrain_class
    assert plan.cells["predicted_error_mgal"].max() <= target
    assert (plan.points["purpose"] == "infill").sum() > 50
    rows, columns = ((31 - plan.points["lat"]) * 120).astype(int), ((plan.points["lon"] - 100) * 120).astype(int)
    observed = pd.concat([existing, field.stations_at(rows, columns)], ignore_index=True)
    misses = gravgis.grid_anomalies(observed, dem=dem, surface_pixel=0).cells["free_air_mgal"] - field.true_means(5)
    assert 0.7 <= rms(misses) / rms(plan.cells["predicted_error_mgal"]) <= 1.2
    assert saving(plan) >= 0.25


def test_a_thinned_bushveld_achieves_the_promised_error(reference_data):
    """Only the other real stations can be observed, and the means of all stations stand for the truth."""
    dem, bounds = reference_data / "bushveld" / "dem.tif", (26.5, -26.5, 30.5, -24)
    stations = gravgis.compute_anomalies(reference_data / "bushveld" / "stations.csv").stations
    truth = gravgis.grid_anomalies(stations, dem=dem, bounds=bounds, cell=30, surface_pixel=0).cells
    paths = gpd.GeoSeries(
        shapely.linestrings(stations[["lon", "lat"]].to_numpy()[:, None] + [[0, 0], [0, 1e-6]]), crs=4490
    )
    misses, promised = [], []
    for first in range(3):
        existing = stations[first::12]
        plan = gravgis.plan_stations(
            dem, bounds=bounds, cell=30, existing=existing, preferred=stations, roads=paths, walk=0.001
        )
        observed = pd.concat([existing, stations[stations["station"].isin(plan.points["site"])]])
        assert len(observed) == len(existing) + len(plan.points)
        grid = gravgis.grid_anomalies(observed, dem=dem, bounds=bounds, cell=30, surface_pixel=0)
        misses += list(grid.cells["free_air_mgal"] - truth["free_air_mgal"])
        promised += list(plan.cells["predicted_error_mgal"])
    assert 0.7 <= rms(misses) / rms(promised) <= 1.2


def test_the_infill_beats_even_densification_on_bushveld(reference_data):
    folder = reference_data / "bushveld"
    plan = gravgis.plan_stations(
        folder / "dem.tif", bounds=(27, -26, 29, -24.5), existing=folder / "stations.csv", target_error=1.5
    )
    assert found(plan, "target_error", "pass")
    assert saving(plan) >= 0.25


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return landscape(tmp_path_factory.mktemp("small"), "medium_mountain", degrees=1)


@pytest.mark.slow
def test_the_error_before_is_the_grids_and_the_curve_runs_from_it_to_the_target(small):
    _, existing, dem = small
    plan = gravgis.plan_stations(dem, existing=existing, target_error=2)
    grid = gravgis.grid_anomalies(existing, dem=dem, bounds=(100, 30, 101, 31), surface_pixel=0)
    np.testing.assert_allclose(plan.cells["error_before_mgal"], grid.cells["error_mgal"], rtol=1e-3)
    first, last = plan.curve.iloc[0], plan.curve.iloc[-1]
    assert (first["points_planned"], last["points_planned"], last["cells_over_target"]) == (0, len(plan.points), 0)
    assert first["worst_error_mgal"] == pytest.approx(grid.cells["error_mgal"].max(), rel=1e-3)
    assert plan.curve["rms_error_mgal"].is_monotonic_decreasing
    assert plan.classes[["cells", "points_planned"]].sum().tolist() == [144, len(plan.points)]
    assert plan.classes["land_km2"].sum() == pytest.approx(
        CellGrid.covering(Bounds(100, 30, 101, 31), 60).areas_km2()[0]
    )
    assert (plan.cells["points_existing"] + plan.cells["points_planned"]).min() >= 1


@pytest.mark.slow
def test_a_recheck_keeps_the_forecast_and_misses_deleted_points(small, tmp_path):
    _, existing, dem = small
    plan = gravgis.plan_stations(dem, bounds=(100.25, 30.25, 100.75, 30.75), existing=existing, target_error=1.5)
    plan.write(tmp_path)
    same = gravgis.recheck_plan(tmp_path / "plan.gpkg")
    np.testing.assert_allclose(same.cells["predicted_error_mgal"], plan.cells["predicted_error_mgal"], rtol=1e-6)
    fewer = gravgis.recheck_plan(tmp_path / "plan.gpkg", points=plan.points[plan.points["purpose"] != "infill"])
    assert found(fewer, "target_error", "fail")


def test_a_target_beyond_reach_fails_and_is_not_chased(small):
    _, existing, dem = small
    plan = gravgis.plan_stations(dem, bounds=(100.25, 30.25, 100.5, 30.5), existing=existing, target_error=0.01)
    assert not plan.cells["passes"].any()
    assert found(plan, "target_error", "fail")
    assert len(plan.points) <= 9


@pytest.mark.parametrize(
    ("options", "count"),
    [({}, 2), ({"difficult": True}, 1), ({"target_error": 2.0}, 5), ({"cell": 30, "target_error": 2.0}, 14)],
)
def test_without_gravity_the_class_rule_gives_the_count(small, options, count):
    """n = (2 C √d / m)^(4/3), with C = 1 and d = 8.6 or 51.6 km."""
    plan = gravgis.plan_stations(small[2], **options)
    assert set(plan.cells["points_planned"][plan.cells["terrain_class"] == "medium_mountain"]) == {count}
    assert found(plan, "target_error", "pass")


def test_table_2_stands_unless_a_target_is_stated(small):
    plan = gravgis.plan_stations(small[2], cell=30, access=3, existing=small[1][:3])
    assert (plan.cells["points_planned"] + plan.cells["points_existing"] == plan.cells["points_required"]).all()
    assert found(plan, "target_error", "warning")
    assert found(plan, "forecast_by_class")


def test_a_station_file_joined_to_itself_changes_no_error(small):
    _, existing, dem = small
    options, twice = {"dem": dem, "bounds": (100.25, 30.25, 100.5, 30.5)}, pd.concat([existing, existing])
    plans = [gravgis.plan_stations(existing=stations, **options).cells for stations in (existing, twice)]
    grids = [gravgis.grid_anomalies(stations, **options) for stations in (existing, twice)]
    pd.testing.assert_frame_equal(*plans)
    pd.testing.assert_frame_equal(grids[0].cells, grids[1].cells)
    assert found(grids[1], "station_listed_twice")[0].measured == len(existing)
