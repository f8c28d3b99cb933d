import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from scipy import ndimage
from scipy.spatial.distance import pdist

import gravgis
from gravgis.terrain.classes import classify
from tests.support import found
from tests.support.fields import MountainField, write_dem

TABLE_2 = {
    "low_mountain": (6, 6, 4),
    "medium_mountain": (9, 9, 6),
    "high_mountain": (12, 9, 9),
    "extreme_mountain": (16, 12, 9),
}


@pytest.fixture(scope="module")
def mountains(tmp_path_factory):
    field = MountainField(seed=2, degrees=1)
    return field, write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", field.height)


def side_km(polygon):
    return np.sqrt(abs(Geod(ellps="GRS80").geometry_area_perimeter(shapely.segmentize(polygon, 0.01))[0])) / 1000


def srtm_land(path):
    """The tile from its raw bytes, with NaN for voids and for the sea."""

    with zipfile.ZipFile(path) as archive:
        heights = np.frombuffer(archive.read(archive.namelist()[0]), ">i2").reshape(1201, 1201).astype(float)
    zeros, _ = ndimage.label(heights == 0)
    sea = (zeros > 0) & (np.bincount(zeros.ravel())[zeros] > 10_000)
    return np.where(sea | (heights == -32768), np.nan, heights)


@pytest.mark.parametrize(("cell", "access"), [(5, 1), (30, 1), (30, 2), (30, 3)])
@pytest.mark.parametrize(("tile", "west", "north"), [("N42E001", 1, 43), ("N41E001", 1, 42), ("N52E008", 8, 53)])
def test_plans_on_srtm_meet_the_standard(reference_data, tile, west, north, cell, access):
    path = reference_data / "srtm" / f"{tile}.hgt.zip"
    land, plan = srtm_land(path), gravgis.plan_stations(path, cell=cell, access=access)

    def block(shape):
        left, bottom, right, top = np.round((np.array(shape.bounds) - [west, north] * 2) * 1200).astype(int)
        return land[-top : -bottom + 1, left : right + 1]

    def coefficient(box):
        heights = block(box)
        return (
            np.nan
            if np.isnan(heights).all()
            else (np.nanmax(heights) - np.nanmin(heights)) / 90 / np.sqrt(side_km(box))
        )

    heights = land[
        np.round((north - plan.points["lat"]) * 1200).astype(int),
        np.round((plan.points["lon"] - west) * 1200).astype(int),
    ]
    assert heights.tolist() == plan.points["height_m"].tolist(), "a point stands on a void, at sea or at another height"
    assert plan.points["station"].is_unique
    side = 20 * cell
    with_land = sum(
        np.isfinite(land[r : r + side + 1, c : c + side + 1]).any()
        for r in range(0, 1200, side)
        for c in range(0, 1200, side)
    )
    assert len(plan.cells) == with_land
    for row in plan.cells.itertuples():
        zone, inside = block(row.geometry), plan.points.within(row.geometry).to_numpy()
        left, bottom = row.geometry.bounds[:2]
        parts = [
            shapely.box(*(np.array([i, j, i + 1, j + 1]) / 12 + [left, bottom] * 2))
            for i, j in np.ndindex(cell // 5, cell // 5)
        ]
        assert row.relief_m == np.nanmax(zone) - np.nanmin(zone)
        assert row.coefficient == pytest.approx(np.nanmean([coefficient(part) for part in parts]), rel=1e-5)
        assert abs(heights[inside].mean() - np.nanmean(zone)) <= 200
        assert inside.sum() == row.points_planned >= row.points_required
        if cell == 5:
            assert row.points_required == 1
            by_class = {"medium_mountain": 2, "high_mountain": 2, "extreme_mountain": 3}
            assert row.points_planned == by_class.get(row.terrain_class, 1)
        elif row.terrain_class in TABLE_2:
            assert row.points_planned == row.points_required == TABLE_2[row.terrain_class][access - 1]
        else:
            assert row.predicted_error_mgal <= 3.0
    assert not [finding for finding in plan.findings if finding.severity == "fail"]
    assert not found(plan, "point_spread")


def test_table_1_holds_upper_bounds():
    bounds = np.array([0.5, 0.8, 1.4, 2.3, 3.5, 5.0])
    assert classify(bounds).tolist() == [0, 1, 2, 3, 4, 5]
    assert classify(bounds + 1e-6).tolist() == [1, 2, 3, 4, 5, 5]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("coefficient", "terrain", "counts"),
    [
        (0.2, "plain", (4, 4, 4)),
        (0.7, "hill", (6, 6, 6)),
        *zip((1.0, 2.0, 3.0, 9.0), TABLE_2, TABLE_2.values(), strict=True),
    ],
)
def test_points_for_each_class_and_access_category(tmp_path, coefficient, terrain, counts):
    """The cell's side is 51.5 km, so (2 C √d / 3)^(4/3) is 3.2 on a plain and 5.01 in hills."""
    ramp = np.tile(np.linspace(0, coefficient * 90 * np.sqrt(8.57), 10), (60, 6)) + 100
    dem = write_dem(tmp_path / "dem.tif", ramp)
    plans = [gravgis.plan_stations(dem, cell=30, access=access) for access in (1, 2, 3)]
    assert plans[0].cells["terrain_class"][0] == terrain
    assert plans[0].cells["coefficient"][0] == pytest.approx(coefficient, rel=2e-3)
    assert tuple(len(plan.points) for plan in plans) == counts


def test_points_are_spread_in_plan_and_in_height_and_the_same_on_every_run(mountains):
    field, dem = mountains
    plan, again = (gravgis.plan_stations(dem, cell=30, bounds=(100, 30.5, 100.5, 31)) for _ in range(2))
    pd.testing.assert_frame_equal(plan.points, again.points)
    count = len(plan.points)
    assert pdist(plan.points[["lon", "lat"]]).min() > 0.45 * 0.5 / np.sqrt(count)
    ranks = np.sort([(field.height[:60, :60] < height).mean() for height in plan.points["height_m"]])
    assert np.abs(ranks - (np.arange(count) + 0.5) / count).max() < 0.12


def test_existing_stations_count_and_new_points_make_up_for_their_valleys(mountains):
    field, dem = mountains
    existing = field.valley_stations(block=30)
    plan = gravgis.plan_stations(dem, cell=30, existing=existing.drop(columns="height_m"))
    assert (plan.cells["points_existing"] == 4).all()
    assert (plan.cells["points_planned"] == plan.cells["points_required"] - 4).all()
    everything = pd.concat(
        [plan.points, existing.set_geometry(gpd.points_from_xy(existing["lon"], existing["lat"]), crs=4490)]
    )
    for cell in plan.cells.itertuples():
        assert abs(everything["height_m"][everything.within(cell.geometry)].mean() - cell.mean_height_m) <= 200


def test_a_cell_that_is_full_of_valley_stations_fails_the_height_rule(mountains):
    field, dem = mountains
    plan = gravgis.plan_stations(dem, cell=30, existing=field.valley_stations())
    assert plan.points.empty
    assert found(plan, "mean_height", "fail")
    assert not plan.cells["passes"].any()


def test_new_ids_avoid_those_of_an_earlier_plan(mountains):
    first = gravgis.plan_stations(mountains[1], cell=30).points[::2]
    second = gravgis.plan_stations(mountains[1], cell=30, existing=first).points
    assert len(second) > 0
    assert not set(first["station"]) & set(second["station"])


def test_an_area_in_another_system_limits_cells_and_points(mountains):
    area = gpd.GeoDataFrame(geometry=[shapely.Point(100.5, 30.5).buffer(0.2)], crs=4490)
    plan = gravgis.plan_stations(mountains[1], area=area.to_crs(4495))
    assert plan.points.within(area.geometry[0].buffer(1e-5)).all()
    assert len(plan.cells) == 32


def test_sea_gets_no_points_but_a_depression_does(tmp_path):
    heights = np.full((10, 30), -154, "int16")
    heights[:, 15:] = 0
    heights[:, 10:15] = np.arange(50, 0, -10)
    plan = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", heights))
    assert plan.cells[["relief_m", "mean_height_m", "land_fraction"]].round(6).to_numpy().tolist() == [
        [0, -154, 1],
        [40, 30, 0.5],
    ]
    assert (plan.points["height_m"] != 0).all()
    assert not found(plan, "dem_missing")


def test_a_cliff_with_no_ground_near_its_mean_height_is_a_finding(tmp_path):
    heights = np.repeat([[100] * 5 + [1100] * 5], 10, axis=0).astype("int16")
    one_point = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", heights), difficult=True)
    assert found(one_point, "mean_height", "warning")[0].measured == pytest.approx(500)


def test_cells_beyond_the_dem_are_reported(mountains):
    plan = gravgis.plan_stations(mountains[1], cell=30, bounds=(100, 30, 101.5, 31))
    assert len(plan.cells) == 4
    assert found(plan, "dem_missing")[0].measured == 2


def test_bunched_stations_do_not_pass_for_an_even_spread(mountains):
    existing = pd.DataFrame({"lon": 100.1 + np.arange(16) / 1000, "lat": 30.6})
    plan = gravgis.plan_stations(mountains[1], cell=30, existing=existing)
    assert found(plan, "point_spread")[0].subject == plan.cells["cell_id"][0]
    assert plan.cells["predicted_error_mgal"][0] > 10
    assert not plan.cells["passes"][0]
    assert found(gravgis.plan_stations(mountains[1], existing=existing.assign(lon=10)), "existing_outside")
