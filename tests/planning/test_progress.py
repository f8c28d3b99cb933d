"""Stations set against a plan, the next work, and re-planning."""

import xml.etree.ElementTree as ET

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import gravgis
from tests.released.releases import RELEASES
from tests.support import found
from tests.support.books import adjust, book
from tests.support.fields import MountainField, fractal, write_dem

BOUNDS = (100, 30.5, 100.5, 31)
CONTROL = pd.DataFrame({"station": ["K"], "lon": 100.25, "lat": 30.75, "order": "second"})
LAKE = shapely.box(100.3, 30.5, 100.37, 30.56)


@pytest.fixture(scope="module")
def field():
    return MountainField(3, degrees=1)


@pytest.fixture(scope="module")
def plan(field, tmp_path_factory):
    dem = write_dem(tmp_path_factory.mktemp("plan") / "dem.tif", field.height)
    lake = gpd.GeoDataFrame(geometry=[LAKE], crs=4490)
    return gravgis.plan_stations(dem, bounds=BOUNDS, control=CONTROL, exclude=lake)


def observed(points, field=None, bouguer_mgal=0):
    """With the gravity of a field whose Bouguer anomaly varies by that much."""
    table = pd.DataFrame(points[["station", "lon", "lat", "height_m"]]).reset_index(drop=True)
    if field is None:
        return table
    field.free_air = bouguer_mgal * fractal(np.random.default_rng(1), field.height.shape, 1.6, 100)
    field.free_air += 0.1119 * field.height
    rows, columns = ((31 - table["lat"]) * 120).astype(int), ((table["lon"] - 100) * 120).astype(int)
    return table.assign(gravity_mgal=field.stations_at(rows.to_numpy(), columns.to_numpy(), 0.05)["gravity_mgal"])


def states(progress):
    return progress.points.set_index("station")["state"]


def test_a_station_is_matched_by_its_id_wherever_it_is_and_else_by_its_place(plan):
    stations, ids = (
        observed(plan.points[[n in (0, 20, 40, 60) for n in range(len(plan.points))]]),
        plan.points["station"],
    )
    stations["lat"] += np.array([-1.5, 0, 0, 0]) / 111
    stations.loc[1:, "station"] = ["near", "twin", "unplaced"]
    stations.loc[3, ["station", "lon", "lat"]] = [ids[60], np.nan, np.nan]
    stations = pd.concat([stations, stations[2:3].assign(station="nearly", lon=lambda t: t["lon"] + 1e-4)])
    progress = gravgis.track_progress(plan, stations=stations)
    done = progress.points.query("state == 'done'").set_index("station")["observed_as"].to_dict()
    assert done == {ids[0]: ids[0], ids[20]: "near", ids[40]: "twin", ids[60]: ids[60], "nearly": "nearly"}
    assert [(f.subject, round(f.measured, 1)) for f in found(progress, "point_displaced")] == [(ids[0], 1.5)]
    assert [f.subject for f in found(progress, "station_incomplete")] == [ids[60]]
    assert progress.cells["points_observed"].sum() == 4


@pytest.mark.parametrize(("away_km", "within", "is_done"), [(0.29, 0.3, True), (0.31, 0.3, False), (12, 50, False)])
def test_a_place_matches_only_within_the_distance_and_the_cell(plan, away_km, within, is_done):
    point = plan.points.iloc[[(plan.points["lat"] * 12 % 1 - 0.5).abs().argmin()]]
    station = observed(point).assign(station="own", lat=lambda table: table["lat"] + away_km / 111)
    progress = gravgis.track_progress(plan, stations=station, within=within)
    assert (states(progress)[point["station"].item()] == "done") == is_done


def test_a_station_on_another_point_is_that_point_and_its_ids_own_point_gets_a_new_id(plan):
    first, other = plan.points["station"][[0, 50]]
    progress = gravgis.track_progress(plan, stations=observed(plan.points[50:51]).assign(station=first))
    assert progress.points.query("state == 'done'")[["station", "observed_as"]].values.tolist() == [[other, first]]
    assert first not in set(progress.field_sheet["station"]) and progress.points["station"].is_unique
    assert len(progress.points) == len(plan.points) and not found(progress, "point_displaced")


def test_a_station_counts_only_with_its_gravity_and_its_height(plan):
    stations = observed(plan.points[:3]).assign(gravity_mgal=[979_000, np.nan, 979_000])
    stations.loc[2, "height_m"] = np.nan
    progress = gravgis.track_progress(plan, stations=stations)
    assert states(progress)[stations["station"]].tolist() == ["done", "to_do", "done"]
    assert progress.cells["points_observed"].sum() == 1
    named = [found(progress, code)[0].subject for code in ("station_left_out", "station_incomplete")]
    assert named == stations["station"][1:].tolist()


def test_an_existing_station_that_is_observed_under_a_new_id_counts_once(plan):
    existing = observed(plan.points[:4]).assign(station=list("abcd"))
    second = gravgis.plan_stations(plan.provenance.given["dem"], bounds=BOUNDS, existing=existing)
    again = existing.assign(station=list("ABCD"), lat=existing["lat"] + 3e-4)
    assert gravgis.track_progress(second, stations=again).cells["points_observed"].sum() == 4


def test_stations_in_the_wrong_zone_are_noticed(plan):
    stations = pd.concat([observed(plan.points[:2]).assign(station=["a", "b"]), CONTROL.assign(height_m=0)])
    progress = gravgis.track_progress(plan, stations=stations.assign(lon=stations["lon"] + 3))
    assert [finding.subject for finding in found(progress, "point_displaced")] == ["K, a, b"]


def test_a_cell_shows_its_count_its_mean_height_and_its_error_today(plan):
    cell = plan.cells.loc[plan.cells["points_planned"].idxmax()]
    own = observed(plan.points[plan.points["cell_id"] == cell["cell_id"]])

    def today(stations):
        progress = gravgis.track_progress(plan, stations=stations)
        assert progress.cells["error_today_mgal"].count() == 1
        return progress.cells.set_index("cell_id").loc[cell["cell_id"]], progress

    (one, _), (every, progress) = (today(t.assign(height_m=cell["mean_height_m"] + 201)) for t in (own[:1], own))
    assert (one["points_observed"], one["points_left"], one["is_met"]) == (1, len(own) - 1, False)
    assert one["error_today_mgal"] / every["error_today_mgal"] == pytest.approx(len(own) ** 0.75)
    assert (every["height_offset_m"], every["meets_height"], every["is_met"]) == (pytest.approx(201), False, True)
    assert "(+201 m)" in found(progress, "cell_short")[0].message


def test_the_next_work_has_the_reobservations_first_and_every_point_once(plan, tmp_path):
    stations = observed(plan.points[:30]).assign(is_doubtful=lambda table: table.index.isin([4, 17]))
    stations.loc[17, "station"] = "ours"
    progress = gravgis.track_progress(plan, stations=stations)
    stops = progress.field_sheet[~progress.field_sheet["is_control"]]
    assert set(stops["station"][:2]) == {stations["station"][4], "ours"}
    assert sorted(stops["station"][2:]) == sorted(plan.points["station"][30:])
    assert progress.routes["state"].tolist() == ["reobserve"] + ["to_do"] * (len(progress.routes) - 1)
    assert set(progress.routes["from_station"]) == set(progress.routes["to_station"]) == {"K"}
    assert progress.cells["points_observed"].sum() == 28
    progress.write(tmp_path, lang="zh")
    sheet = pd.read_csv(tmp_path / "progress_field_sheet.csv")
    assert sheet["state"].dropna().tolist()[:3] == ["重测", "重测", "待测"]
    gpx = [name.text for name in ET.parse(tmp_path / "progress.gpx").findall("{*}rte/{*}rtept/{*}name")]
    assert gpx == sheet["station"].tolist()
    assert len(pyogrio.read_dataframe(tmp_path / "progress.gpkg", layer="next_work")) == len(stops)


def test_a_finished_plan_leaves_no_work_and_says_so(plan, tmp_path):
    progress = gravgis.track_progress(plan, stations=observed(plan.points))
    assert progress.field_sheet.empty and found(progress, "plan_unfinished", "pass")
    assert tmp_path / "progress.gpx" in progress.write(tmp_path)


def test_replanning_a_smooth_field_drops_points_but_leaves_each_cell_its_own(plan, field):
    stations = observed(plan.points[::3], field, 3)
    progress = gravgis.track_progress(plan, stations=stations, replan=True)
    points, before = progress.points.set_index("station"), plan.points.set_index("station")
    assert set(points.index[points["state"] == "done"]) == set(stations["station"])
    assert sorted([*points.index, *progress.dropped["station"]]) == sorted(before.index)
    assert points["lon"].equals(before["lon"][points.index]) and len(progress.dropped) > len(before) / 3
    assert set(points["cell_id"]) == set(plan.cells["cell_id"]) and progress.cells["will_be_met"].all()
    off_m = points.groupby("cell_id")["height_m"].mean() - plan.cells.set_index("cell_id")["mean_height_m"]
    assert off_m.abs().max() <= 200


@pytest.mark.parametrize(
    ("column", "slip", "words"), [("height_m", 1000, "heights are"), ("gravity_mgal", 200, "raise")]
)
def test_a_station_that_disagrees_is_named_and_a_wrong_height_adds_no_points(plan, field, column, slip, words):
    stations = observed(plan.points[::3], field, 3)
    assert not found(gravgis.track_progress(plan, stations=stations), "station_odd")
    stations.loc[20, column] += slip
    progress = gravgis.track_progress(plan, stations=stations, replan=True)
    (odd,) = found(progress, "station_odd")
    assert odd.subject == stations["station"][20] and words in odd.message
    assert progress.cells["points_observed"].sum() == len(stations) - (column == "height_m")
    assert ("added" in set(progress.points["purpose"])) == (column != "height_m")


def test_replanning_a_rough_field_adds_points_within_reach_under_new_ids(plan, field, tmp_path):
    plan.write(tmp_path)  # the reach is read back from the file
    stations = observed(plan.points[::2], field, 60)
    as_it_is, anew = (gravgis.track_progress(tmp_path / "plan.gpkg", stations=stations, replan=r) for r in (0, 1))
    assert "replan" in found(as_it_is, "cell_short")[0].message and not as_it_is.cells["will_be_met"].all()
    added = anew.points.query("purpose == 'added'")
    assert len(added) and anew.cells["will_be_met"].sum() > as_it_is.cells["will_be_met"].sum()
    assert not added.intersects(LAKE).any() and not added["station"].isin(plan.points["station"]).any()
    assert anew.points["station"].is_unique and set(added["station"]) <= set(anew.field_sheet["station"])


@pytest.mark.slow
def test_replanning_keeps_the_count_and_the_spread_of_table_2(tmp_path):
    field = MountainField(3, degrees=2)
    plan = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", field.height), cell=30, target_error=2)
    progress = gravgis.track_progress(plan, stations=observed(plan.points[::5], field, 2), replan=True)
    left = progress.points.groupby("cell_id").size()[plan.cells["cell_id"]].to_numpy()
    assert len(progress.dropped) and (left >= plan.cells["points_required"]).all()
    assert progress.cells["will_be_met"].all()


def test_replanning_without_enough_gravity_keeps_the_plan_and_says_why(plan, field):
    progress = gravgis.track_progress(plan, stations=observed(plan.points[::20], field, 3), replan=True)
    assert sorted(progress.points["station"]) == sorted(plan.points["station"])
    assert "terrain classes still decide" in found(progress, "replanned")[0].message


def test_a_plan_of_an_earlier_release_is_followed_but_not_added_to(tmp_path):
    stored = RELEASES[0].unpack(tmp_path)
    files = {"stations": stored / "results" / "network.gpkg", "dem": stored / "inputs" / "dem.tif"}
    progress = gravgis.track_progress(stored / "results" / "plan.gpkg", **files, replan=True)
    assert "no point is added" in found(progress, "replanned")[0].message
    assert "added" not in set(progress.points["purpose"]) and len(progress.routes)


@pytest.mark.parametrize("replan", [False, True])
def test_a_plan_that_needs_no_point_and_a_network_without_positions(plan, field, replan, tmp_path):
    existing = observed(plan.points, field, 1).assign(station=lambda table: "old" + table["station"])
    complete = gravgis.plan_stations(plan.provenance.given["dem"], bounds=BOUNDS, existing=existing)
    network = adjust(book("ABA"), stations=None)
    progress = gravgis.track_progress(complete, stations=network.stations, replan=replan)
    assert complete.points.empty and progress.cells["is_met"].all() and progress.field_sheet.empty
    assert found(progress, "station_incomplete")[0].subject == "A, B"
    assert tmp_path / "progress.png" in progress.write(tmp_path)


def test_a_plan_without_control_takes_the_networks_and_a_proposed_station_serves_once_observed(plan):
    dem, bounds = plan.provenance.given["dem"], (100, 30.83, 100.5, 31)
    loose = gravgis.plan_stations(dem, bounds=bounds)
    base = CONTROL.assign(height_m=2500, is_control=True)
    assert set(gravgis.track_progress(loose, stations=base).routes["from_station"]) == {"K"}
    far = gravgis.plan_stations(dem, bounds=bounds, control=CONTROL.assign(lon=99.9, order="first"), speed=8)
    second = far.points.query("order == 'second'")
    assert "second" in set(gravgis.track_progress(far).routes["order"])
    later = gravgis.track_progress(far, stations=observed(second))
    assert set(later.routes["order"]) == {"dense"} and set(later.routes["from_station"]) & set(second["station"])
