from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import Geod

import gravgis
from gravgis.geodesy.map_sheets import gauss_kruger_m, sheet_number
from tests.support import found
from tests.support.fields import write_dem

GRID_CRS = "EPSG:4542"  # metres, on the meridian of 99° E
CONTROL = pd.DataFrame({"station": ["K1", "K2"], "lon": [100.05, 100.95], "lat": [30.05, 30.9], "height_m": 400.0})


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("plain") / "dem.tif", np.full((600, 600), 400, "float32"), step=1 / 600)


def lines(*paths):
    return gpd.GeoDataFrame(geometry=[shapely.LineString(path) for path in paths], crs=4490)


def comb():
    """A road along each row of cells, joined only in the west."""
    return lines([(100.01, 30), (100.01, 31)], *([(100, lat), (101, lat)] for lat in 30.02 + np.arange(12) / 12))


def test_points_stay_near_roads_and_out_of_excluded_areas(plain, tmp_path):
    roads, lake = comb()[:-1].to_crs(GRID_CRS), gpd.GeoSeries([shapely.box(100.2, 30.2, 100.45, 30.45)], crs=4490)
    roads.to_file(tmp_path / "roads.shp")
    plan = gravgis.plan_stations(plain, roads=tmp_path / "roads.shp", walk=0.5, exclude=lake)
    walks = plan.points.to_crs(GRID_CRS).distance(comb()[:-1].segmentize(0.01).to_crs(GRID_CRS).union_all())
    assert 300 < walks.max() < 700  # the projected roads are chords of the parallels
    assert plan.points.to_crs(GRID_CRS).distance(roads.union_all()).max() <= 502
    assert not plan.points.intersects(lake[0]).any()
    short = plan.cells["cell_id"][plan.cells["points_planned"] == 0]
    assert len(short) == 11 + 6
    assert set(found(plan, "cell_unreachable", "fail")[0].subject.split(", ")) == set(short)


def test_a_road_without_a_shape_is_reported(plain):
    roads = gpd.GeoSeries([None, comb().geometry[0], shapely.Point(100, 30)], crs=4490)
    plan = gravgis.plan_stations(plain, bounds=(100, 30, 100.08, 30.08), roads=roads)
    assert "number 1, 3" in found(plan, "rows_ignored")[0].message
    with pytest.raises(gravgis.InputError, match="holds no polygon"):
        gravgis.plan_stations(plain, exclude=roads)


def test_points_confined_to_a_corner_do_not_promise_the_error_of_even_ones(plain):
    options = {"bounds": (100, 30, 100.08, 30.08), "target_error": 1.2}
    free = gravgis.plan_stations(plain, **options)
    confined = gravgis.plan_stations(plain, roads=lines([(100, 30.01), (100.01, 30)]), **options)
    assert len(free.points) == len(confined.points) == 4
    assert free.cells["passes"][0]
    assert found(confined, "target_error", "fail")[0].measured == pytest.approx(8.6**0.5, abs=0.02)
    topped_up = gravgis.plan_stations(plain, existing=confined.points, **options)
    assert (len(topped_up.points), topped_up.cells["passes"][0]) == (3, True)


def test_points_avoid_steep_ground(tmp_path):
    heights = np.clip((np.arange(100) - 30) * 40.0, 0, 1600) + np.full((100, 1), 400)
    dem = write_dem(tmp_path / "dem.tif", heights.astype("float32"), step=1 / 1200)
    on_slope = [gravgis.plan_stations(dem, max_slope=limit).points["height_m"].between(401, 1999) for limit in (30, 20)]
    assert on_slope[0].any()
    assert not on_slope[1].any()


def test_preferred_sites_are_used_and_a_levelling_route_gets_its_points(plain):
    marks = pd.DataFrame(
        {"station": ["BM1", "BM2", "BM3"], "lon": [100.02, 100.13, 100.23], "lat": [30.97, 30.801, 30.9]}
    )
    lake = gpd.GeoSeries([shapely.Point(100.23, 30.9).buffer(0.01)], crs=4490)
    route = lines([(100.01, 30.8), (100.1, 30.8)], [(100.1, 30.8), (100.24, 30.8)])
    plan = gravgis.plan_stations(
        plain,
        bounds=(100, 30.75, 100.25, 31),
        preferred=marks,
        exclude=lake,
        levelling_route=route,
        levelling_spacing=4,
    )
    sited = plan.points[plan.points["site"] != ""].set_index("site")
    assert sited[["lon", "lat", "purpose"]].T.to_dict("list") == {
        "BM1": [100.02, 30.97, "cell"],
        "BM2": [100.13, 30.801, "levelling"],
    }
    assert (plan.points["purpose"] == "levelling").sum() == 7  # 22 km
    assert (plan.points["purpose"] == "cell").sum() == 6


def observed(plan, order, control, **options):
    """The network of a crew that keeps to the field sheet, and reads before and after each night."""
    rows, routes = [], plan.routes[plan.routes["order"] == order]
    for number, route in enumerate(routes["route"]):
        stops = plan.field_sheet[plan.field_sheet["route"] == route]
        rows += [(stop.station, route, 100 * number + stop.elapsed_h) for stop in stops.itertuples()]
    book = pd.DataFrame(rows, columns=["station", "line", "hours"]).assign(meter="M1", reading=4000.0)
    book["time"] = pd.Timestamp("2024-03-01T00:00Z") + pd.to_timedelta(book.pop("hours"), unit="h")
    known = pd.DataFrame({"station": control, "gravity_mgal": 979_000.0})
    return gravgis.adjust_network(book, control=known, order=order, tide=False, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("difficult", "day", "limit"), [(False, 8, 60), (True, 8, 84), (False, 14, 60), (False, 24, 60)]
)
def test_every_route_passes_the_networks_closing_time(plain, difficult, day, limit):
    plan = gravgis.plan_stations(plain, control=CONTROL, difficult=difficult, working_day=day)
    new = plan.field_sheet[~plan.field_sheet["is_control"]]
    assert sorted(new["station"]) == sorted(plan.points["station"])
    assert limit - 8 < plan.routes["duration_h"].max() <= limit
    network = observed(plan, "dense", CONTROL["station"], difficult=difficult)
    assert len(network.lines) == len(plan.routes)
    assert found(network, "closing_time", "pass")
    assert found(network, "line_open", "pass") or not found(network, "line_open")
    # From the stated speeds alone, and with no more lines than the work needs.
    length_km = np.array([Geod(ellps="GRS80").geometry_length(way) * 1.5e-3 for way in plan.routes.geometry])
    np.testing.assert_allclose(plan.routes["length_km"], length_km, rtol=0.005)
    work_h = plan.routes["length_km"] / 30 + (plan.routes["points"] + 2) / 3
    assert (work_h <= day * plan.routes["days"]).all()
    assert work_h.sum() < 1.5 * 144 * (8.6 * 1.5 / 30 + 1 / 3)


def test_routes_follow_the_roads_and_an_island_is_reported(plain):
    roads = pd.concat([comb()[:-1], lines([(100.1, 30.96), (101, 30.96)])])
    plan = gravgis.plan_stations(plain, roads=roads, walk=0.3, control=CONTROL[:1], speed=40)
    assert (
        shapely.buffer(roads.union_all(), 0.004)
        .union(shapely.Point(100.05, 30.05).buffer(0.04))
        .contains(plan.routes.union_all())
    )
    left = found(plan, "route_reach", "fail")[0].subject.split(", ")
    assert set(left) == set(
        plan.points["station"][plan.points["lat"].between(30.95, 30.97) & (plan.points["lon"] > 100.09)]
    )
    assert set(plan.field_sheet["station"][plan.field_sheet["route"] == ""]) == set(left)
    assert set(plan.cells["cell_id"][~plan.cells["passes"]]) == {name[:-3] for name in left}


@pytest.mark.slow
@pytest.mark.parametrize(("lat", "planned"), [(29.9, True), (28.9, False)])
def test_second_order_stations_are_proposed_where_control_is_too_far(plain, lat, planned):
    control = pd.DataFrame({"station": ["K"], "lon": 100.5, "lat": lat})
    plan = gravgis.plan_stations(plain, control=control, speed=13 if planned else 22)
    proposed = plan.control["station"][plan.control["is_proposed"]]
    assert found(plan, "route_reach", "pass")
    assert found(plan, "second_order_proposed")[0].measured == len(proposed) <= 3
    assert proposed.isin(plan.points["station"][plan.points["order"] == "second"]).all() == planned
    second = observed(plan, "second", ["K"])
    assert found(second, "closing_time", "pass")[0].limit == 36
    assert found(second, "new_points", "pass")
    assert found(observed(plan, "dense", ["K", *proposed]), "closing_time", "pass")


@pytest.mark.slow
def test_second_order_lines_take_four_points_and_only_higher_control(plain, tmp_path):
    control = CONTROL.assign(order=["一等", "second"])
    plan = gravgis.plan_stations(plain, bounds=(100.25, 30.5, 101, 30.58), control=control, roads=comb(), speed=120)
    plan.write(tmp_path)
    routes = gravgis.recheck_plan(tmp_path / "plan.gpkg", points=plan.points.assign(order="second")).routes
    assert (routes["points"].max(), routes["points"].sum()) == (4, 9)
    assert {*routes["from_station"], *routes["to_station"]} == {"K1"}
    pd.testing.assert_frame_equal(gravgis.recheck_plan(tmp_path / "plan.gpkg").routes, plan.routes)


def test_control_ids_are_unique_and_no_point_takes_one(plain):
    bounds = (100, 30, 100.08, 30.08)
    plan = gravgis.plan_stations(plain, bounds=bounds, control=CONTROL.assign(station=["N3000E10000-01", "K"]))
    assert plan.points["station"].tolist() == ["N3000E10000-02"]
    with pytest.raises(gravgis.InputError, match="K is listed at two places"):
        gravgis.plan_stations(plain, bounds=bounds, control=CONTROL.assign(station="K"))
    with pytest.raises(gravgis.InputError, match="'third' is not one of"):
        gravgis.plan_stations(plain, bounds=bounds, control=CONTROL.assign(order=["II", "third"]))


def test_a_recheck_keeps_proposed_stations_and_forgets_a_site_that_was_left(plain, tmp_path):
    marks = pd.DataFrame({"station": ["BM1", "BM2"], "lon": [100.02, 100.12], "lat": 30.97})
    control = pd.DataFrame({"station": ["K"], "lon": 100.1, "lat": [29.0]})
    plan = gravgis.plan_stations(plain, bounds=(100, 30.92, 100.16, 31), preferred=marks, control=control, speed=22)
    plan.write(tmp_path)
    moved = plan.points.set_geometry(gpd.points_from_xy([100.06, 100.12], [30.93, 30.97], crs=4490))
    again = gravgis.recheck_plan(tmp_path / "plan.gpkg", points=moved.drop(columns=["lon", "lat"]))
    assert (plan.points["site"].tolist(), again.points["site"].tolist()) == (["BM1", "BM2"], ["", "BM2"])
    assert again.control["station"].tolist() == ["K", "II-01"]
    assert again.control.geometry.equals(plan.control.geometry)


@pytest.mark.parametrize(("target", "wide", "added"), [(2.0, 0.001, 1), (0.38, 0.04, 8)])
def test_many_stations_in_one_part_do_not_stand_for_the_rest(plain, target, wide, added):
    lon, lat = np.meshgrid(np.linspace(0.001, wide, 10), np.linspace(0.001, 2 * wide, 10))
    existing = pd.DataFrame({"lon": 100 + lon.ravel(), "lat": 30 + lat.ravel()})
    plan = gravgis.plan_stations(plain, bounds=(100, 30, 100.08, 30.08), existing=existing, target_error=target)
    assert len(plan.points) == added
    assert 0.85 * target < plan.cells["predicted_error_mgal"][0] <= target


def test_gdal_reads_the_gpx_and_kml(plain, tmp_path):
    plan = gravgis.plan_stations(plain, bounds=(100, 30, 100.5, 30.5), control=CONTROL[:1].assign(station="甲<&1"))
    plan.write(tmp_path)
    sheet = pd.read_csv(tmp_path / "plan_field_sheet.csv")
    for file, layer in (("plan.gpx", "waypoints"), ("plan.kml", "points")):
        points = pyogrio.read_dataframe(tmp_path / file, layer=layer).rename(columns=str.lower).set_index("name")
        np.testing.assert_allclose(shapely.get_coordinates(points.geometry[sheet["station"]]), sheet[["lon", "lat"]])
        assert len(pyogrio.read_dataframe(tmp_path / file, layer="routes")) == len(plan.routes)
        assert ElementTree.parse(tmp_path / file).getroot().tag.startswith("{http")
    assert sheet.loc[0, ["station", "sheet_100k", "sheet_50k", "gk_zone"]].tolist() == [
        "甲<&1",
        "H47D006009",
        "H47E012017",
        17,
    ]


def test_map_sheets_and_gauss_kruger():
    lon, lat = 114 + 33 / 60 + 45 / 3600, 39 + 22 / 60 + 30 / 3600  # the worked example of GB/T 13989
    assert [sheet_number(lon, lat, scale) for scale in (100_000, 50_000)] == ["J50D002002", "J50E004003"]
    assert [sheet_number(114, 36, 50_000), sheet_number(113.9999, 35.9999, 50_000)] == ["J50E024001", "I49E001024"]
    assert sheet_number(28, -25, 50_000) == ""
    zone, north, east = gauss_kruger_m(np.array([lon]), np.array([lat]))
    expected = gpd.GeoSeries([shapely.Point(lon, lat)], crs=4490).to_crs(4498)[0]
    assert (zone[0], north[0], east[0]) == pytest.approx((20, expected.y, expected.x), abs=1e-3)
