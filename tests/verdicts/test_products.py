"""Each clause on a finished survey's stations and cells fails the survey that it binds, and no other."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.reduction.station_accuracy import check_station_accuracy
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.standards.register import products
from tests.support import found
from tests.support.breaches import assert_fails_alone, failed_rules, shall_cases
from tests.support.cells import HEIGHT_M, bounds_of_row, observed, places_in_row, row_of_cells
from tests.support.fields import MountainField, write_dem

PLAIN, MEDIUM_MOUNTAIN = 0.1, 2.0
TABLE_2 = ("point_count", "point_spread", "mean_height")


def grid(folder, counts, cell=30, coefficient=MEDIUM_MOUNTAIN, offsets_m=0, shares=1, pixels=6, **options):
    options = {
        "dem": row_of_cells(folder, [coefficient] * len(counts), cell, pixels),
        "bounds": bounds_of_row(len(counts), cell),
        "cell": cell,
    } | options
    return gravgis.grid_anomalies(observed(places_in_row(counts, cell, offsets_m, shares)), surface_pixel=0, **options)


def two_stations(**columns):
    return observed(places_in_row([2], 30)).assign(**columns)


def of_stations(**columns):
    return lambda _, order, edition: gravgis.compute_anomalies(two_stations(order=order, **columns), edition=edition)


def of_cells(counts, **options):
    return lambda folder, _, edition: grid(folder, counts, edition=edition, **options)


BREACHES = {
    "station_id_shared": of_stations(station="A"),
    "height_error": of_stations(height_sd_m=[0.5, 1.5]),
    "position_error": of_stations(position_sd_m=[0.5, 150]),
    "cell_error": of_cells([16, 16], cell=5, coefficient=PLAIN, dem_error=50),
    "cell_error.30": of_cells([16, 16], dem_error=30),
    "point_count": of_cells([25, 8]),
    "point_spread": of_cells([25, 9], shares=[1, 0.3]),
    "mean_height": of_cells([25, 9], offsets_m=[0, 210]),
    "point_count.basic": of_cells([16, 0, 16], cell=5, coefficient=PLAIN),
}


def outcomes(result, *rules):
    return {finding.rule: finding.outcome for finding in result.findings if finding.rule in rules}


@pytest.mark.parametrize(("key", "order", "edition", "clause"), shall_cases(products))
def test_each_shall_rule_fails_a_survey_alone(tmp_path, key, order, edition, clause):
    result = BREACHES[key](tmp_path, order, edition)
    assert_fails_alone(result, key, clause)
    if result.job == "grid":
        assert not result.cells["passes"][1] and result.cells["is_doubtful"][1]


@pytest.mark.parametrize(
    ("order", "is_control", "clauses"),
    [
        (["一等", "一等引点"], False, {"GB/T 20256-2006 8.1"}),
        (["basic", ""], False, {"GB/T 20256-2006 8.1"}),
        (["basic", "dense"], [True, False], set()),
        (["first", "second"], [True, False], set()),
    ],
)
def test_a_station_is_held_to_its_own_order_and_control_to_the_surveys(order, is_control, clauses):
    stations = two_stations(order=order, is_control=is_control, height_sd_m=1.8, position_sd_m=50)
    failed = failed_rules(gravgis.compute_anomalies(stations, difficult=True))
    assert failed == {(rule, clause) for rule in ("height_error", "position_error") for clause in clauses}


@pytest.mark.parametrize("order", ["basic", "first", "second", "dense"])
def test_a_job_that_knows_the_order_and_one_that_reads_it_say_the_same(tmp_path, order):
    stations = two_stations(order=["datum", order], is_control=[True, False], height_sd_m=[1.8, 2.5])
    told = list(check_station_accuracy(stations.assign(order=["datum", ""]), Limits(order, EDITIONS[2018], True)))
    stations.to_csv(tmp_path / "stations.csv", index=False)
    assert found(gravgis.compute_anomalies(tmp_path / "stations.csv", difficult=True), "height_error") == told
    assert [finding.subject for finding in told] == ["S1, S0" if order in ("basic", "first") else "S1"]


@pytest.mark.parametrize("order", [["dense", "dense"], ["dense", "first"]])
def test_errors_that_are_given_for_only_some_stations_are_not_a_pass(order):
    (finding,) = found(gravgis.compute_anomalies(two_stations(order=order, height_sd_m=[0.1, np.nan])), "height_error")
    assert (finding.outcome, finding.subject) == ("unchecked", "S1")


@pytest.mark.parametrize("heading", ["平面点位中误差(cm)", "点位中误差（厘米）", "平面中误差/cm"])
def test_a_positions_error_is_read_under_its_chinese_names(heading):
    result = gravgis.compute_anomalies(two_stations(**{heading: [50, 150]}))
    assert result.stations["position_sd_m"].tolist() == [0.5, 1.5]
    assert outcomes(result, "position_error") == {"position_error": "met"}


def test_a_station_that_was_observed_twice_shares_no_id():
    twice = two_stations(station="A", lon=100.1, lat=0.1, gravity_mgal=[977_400.0, 977_400.1])
    assert outcomes(gravgis.compute_anomalies(twice), "station_id_shared") == {"station_id_shared": "met"}


@pytest.mark.parametrize("coefficient", [PLAIN, MEDIUM_MOUNTAIN])
def test_a_sound_survey_meets_each_rule_in_so_many_words(tmp_path, coefficient):
    result = grid(tmp_path, [25, 9], coefficient=coefficient)
    assert outcomes(result, *TABLE_2, "cell_error.30") == dict.fromkeys((*TABLE_2, "cell_error.30"), "met")
    assert result.cells["passes"].tolist() == [True, True]


def test_table_2_and_the_200_m_rule_do_not_bind_a_plain(tmp_path):
    result = grid(tmp_path, [30, 3], coefficient=0.79, offsets_m=[0, 210], shares=[1, 0.1])
    assert not {rule for rule, _ in failed_rules(result)} & set(TABLE_2)


def test_stations_at_one_place_count_once(tmp_path):
    stations = observed(places_in_row([25, 8], 30))
    again = stations[-1:].assign(station="again", gravity_mgal=stations["gravity_mgal"].iloc[-1] + 0.01)
    dem = row_of_cells(tmp_path, [MEDIUM_MOUNTAIN] * 2, 30)
    result = gravgis.grid_anomalies(pd.concat([stations, again]), dem=dem, cell=30, surface_pixel=0)
    assert result.cells[["stations", "points_observed"]].values.tolist() == [[25, 25], [9, 8]]
    assert outcomes(result, "point_count") == {"point_count": "broken"}


def test_a_cell_that_the_survey_only_touches_neither_fails_nor_passes(tmp_path):
    unbounded = grid(tmp_path, [30, 2], shares=[1, 0.3], bounds=None)
    assert unbounded.cells["passes"].tolist() == [True, pd.NA]
    assert outcomes(unbounded, "point_count") == {"point_count": "unchecked"}
    assert outcomes(grid(tmp_path, [30, 2], shares=[1, 0.3]), "point_count") == {"point_count": "broken"}


def test_a_cell_outside_the_survey_is_not_held_against_it_but_a_hole_in_it_is(tmp_path):
    stations = observed(places_in_row([25, 0, 25], 30))
    options = {"dem": row_of_cells(tmp_path, [MEDIUM_MOUNTAIN] * 3, 30), "cell": 30, "surface_pixel": 0}
    beside = gravgis.grid_anomalies(observed(places_in_row([30], 30)), bounds=(100, 0, 100.6, 0.5), **options)
    assert outcomes(beside, "point_count") == {"point_count": "met"}
    assert beside.cells["passes"].tolist() == [True, pd.NA]
    (hole,) = found(gravgis.grid_anomalies(stations, **options), "point_count", "fail")
    assert (hole.subject, hole.measured) == ("N0000E10030", 9)


@pytest.mark.parametrize("options", [{"dem": None}, {"pixels": 2, "coefficient": PLAIN}, {"pixels": 2}])
def test_without_a_dem_that_shows_the_terrain_nothing_is_passed(tmp_path, options):
    result = grid(tmp_path, [25, 9], **options)
    assert outcomes(result, *TABLE_2) == dict.fromkeys(TABLE_2, "unchecked")
    assert result.cells["passes"].isna().all()


def test_a_5_minute_grid_in_mountains_says_that_it_does_not_judge_table_2(tmp_path):
    result = grid(tmp_path, [16, 16], cell=5, offsets_m=[0, 210])
    assert outcomes(result, *TABLE_2) == {"point_count": "unchecked"}
    assert not failed_rules(result)


@pytest.mark.parametrize(("options", "severities"), [({}, []), ({"edition": 2000, "difficult": True}, ["warning"])])
def test_an_empty_5_minute_cell_passes_in_2018_and_in_a_difficult_area(tmp_path, options, severities):
    result = grid(tmp_path, [16, 0, 16], cell=5, coefficient=PLAIN, **options)
    assert [finding.severity for finding in found(result, "point_count")] == severities
    assert result.cells["passes"].all()


def test_a_5_minute_cell_at_sea_needs_no_station(tmp_path):
    heights_m = np.tile(np.repeat([20.0, 0.0, 20.0], 6), (6, 1))
    dem = write_dem(tmp_path / "coast.tif", heights_m, north=5 / 60, step=5 / 360)
    result = grid(tmp_path, [16, 0, 16], cell=5, offsets_m=20 - HEIGHT_M, dem=dem, edition=2000)
    assert outcomes(result, "point_count.basic") == {"point_count.basic": "met"}


def test_a_cell_of_the_survey_with_no_answer_leaves_the_errors_unchecked(tmp_path):
    result = grid(tmp_path, [32, *[0] * 6], cell=5, coefficient=PLAIN)
    assert outcomes(result, "cell_error") == {"cell_error": "unchecked"}


@pytest.mark.slow
def test_sound_surveys_are_failed_by_nothing_and_seldom_warned_by_a_test_of_ours(tmp_path):
    warned = 0
    for seed in range(40):
        field = MountainField(seed, degrees=1)
        stations = field.stations_at(*np.divmod(field.random.choice(120 * 120, 600, replace=False), 120))
        result = gravgis.grid_anomalies(
            stations, dem=write_dem(tmp_path / f"{seed}.tif", field.height), surface_pixel=0
        )
        assert not failed_rules(result)
        warned += any(finding.outcome in ("broken", "unsure") for finding in result.findings)
    assert warned < 40 / 20


def with_second_cell(folder, change):
    """Its nine stations are just what table 2 asks."""
    stations = observed(places_in_row([25, 9], 30))
    stations = pd.concat([stations[:25], change(stations[25:])])
    dem, bounds = row_of_cells(folder, [MEDIUM_MOUNTAIN] * 2, 30), bounds_of_row(2, 30)
    return gravgis.grid_anomalies(stations, dem=dem, bounds=bounds, cell=30, surface_pixel=0), dem, stations


def test_a_station_that_was_observed_again_counts_once_in_a_grid_and_in_a_plan(tmp_path):
    result, dem, stations = with_second_cell(
        tmp_path, lambda nine: pd.concat([nine[:8], nine[:1].assign(lat=nine["lat"][:1] + 1e-5)])
    )
    assert result.cells["points_observed"].tolist() == [25, 8] and found(result, "point_count", "fail")
    assert (gravgis.plan_stations(dem, cell=30, existing=stations).points["lon"] > 100.5).sum() == 1


def test_a_plan_does_not_count_on_a_doubtful_station(tmp_path):
    stations = observed(places_in_row([9], 30)).assign(is_doubtful=np.arange(9) < 2)
    plan = gravgis.plan_stations(row_of_cells(tmp_path, [MEDIUM_MOUNTAIN], 30), cell=30, existing=stations)
    assert len(plan.points) == 2 and found(plan, "station_left_out")[0].subject == "S0, S1"


def test_stations_in_a_row_are_not_spread_though_they_hold_enough_blocks(tmp_path):
    along_a_boundary = 1 / 6 + 1e-3 * (-1.0) ** np.arange(9)
    result, *_ = with_second_cell(tmp_path, lambda nine: observed(nine.assign(lat=along_a_boundary)))
    assert result.cells["bunched"].tolist() == [False, True]


def test_in_mountains_the_2000_edition_goes_by_table_2_and_an_empty_5_arcmin_cell_only_warns(tmp_path):
    result = grid(tmp_path, [16, 0, 16], cell=5, edition=2000)
    assert [f.severity for f in result.findings if f.rule == "point_count.basic" and f.outcome != "met"] == ["warning"]
