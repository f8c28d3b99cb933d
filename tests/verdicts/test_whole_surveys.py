"""What only the steps of a survey together can show, and what its papers then say."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gravgis
from gravgis.core.findings import work_items
from gravgis.report.compliance import answers
from gravgis.report.verdict import headline
from tests.support import found
from tests.support.breaches import failed_rules
from tests.support.surveys import Survey, triangle

pytestmark = pytest.mark.slow

SHARED = 'stations = "stations.csv"\ncontrol = "control.csv"\nmeters = "meters.csv"\n'


@pytest.fixture
def run(tmp_path):
    def run(survey, sections="", edition=2018, **changes):
        tables = survey.tables()
        tables |= {name: change(tables[name]) if callable(change) else change for name, change in changes.items()}
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        network = f'[network]\nfiles = ["files.csv"]\norder = "{survey.order}"\n{SHARED}'
        (tmp_path / "survey.toml").write_text(f"edition = {edition}\n{network}{sections}")
        return gravgis.run_survey(tmp_path / "survey.toml")

    return run


def remarks(survey, folder):
    survey.write(folder)
    headings, *rows = openpyxl.load_workbook(folder / "results.xlsx")["Results"].values
    return {row[2]: row[headings.index("Remarks")] or "" for row in rows}


def states(survey):
    checked = answers({step.job: step.findings for step in survey.steps()}, survey.network.limits, None)
    return {answer.rule.key: (answer.state, answer.source.citation) for answer in checked}, checked


def with_short_readings(run, meters, calibrated_on_day=0):
    """They are 0.5 % short: 0.05 mGal at NEAR, and 0.5 at FAR, of 0.6 that are permitted."""
    gravity = {"K": 979_500, "NEAR": 979_510, "FAR": 979_600, "K2": 979_700}
    truth = {name: (108.9, 34.2, 979_500 + (value - 979_500) / 1.005) for name, value in gravity.items()}
    calibration = Survey("dense", truth=truth, day=calibrated_on_day).line("K K2 K").line("K K2 K").tables()["files"]
    survey = run(
        Survey("dense", truth=truth, day=5).line("K NEAR FAR K"),
        f'[meter_scale]\nfiles = ["calibration.csv"]\n{SHARED}[anomalies]\n',
        calibration=calibration,
        control=pd.DataFrame({"station": ["K", "K2"], "gravity_mgal": [979_500, 979_700], "order": "basic"}),
        meters=meters,
    )
    return survey, survey.anomalies.stations.set_index("station")["gravity_mgal"]["FAR"] - gravity["FAR"]


@pytest.mark.parametrize(("listed_scale", "notes"), [(1.0, 1), (1.005, 0)])
def test_the_scale_that_a_survey_finds_is_the_one_that_it_uses(run, listed_scale, notes):
    survey, miss_mgal = with_short_readings(run, lambda meters: meters.assign(scale=listed_scale))
    assert faults(survey) == [] and abs(miss_mgal) < 0.003
    assert len(found(survey.network, "calibration_found")) == notes


def test_the_tables_own_row_of_that_day_wins_and_fails_and_marks_what_it_moves(run):
    survey, miss_mgal = with_short_readings(run, lambda meters: meters.assign(date="2024-03-02"))
    assert faults(survey) == [("calibration_unused", ["source_failed"])]
    assert miss_mgal == pytest.approx(-0.5, abs=0.01) and survey.network.lines["is_doubtful"].all()
    for step in (survey.network, survey.anomalies):
        assert step.stations.query("is_doubtful")["station"].tolist() == ["FAR"]
    assert not survey.network.stations["to_reobserve"].any()  # it is mended at the desk


def test_a_calibration_that_a_later_one_has_replaced_says_nothing_of_the_work(run):
    survey, _ = with_short_readings(run, lambda meters: meters.assign(date="2024-03-04"))
    assert faults(survey) == [] and survey.network.meters["calibrated_on"].tolist() == ["2024-03-04"]


def test_a_calibration_after_the_work_does_not_replace_the_factor_that_held(run):
    survey, miss_mgal = with_short_readings(run, lambda meters: meters, calibrated_on_day=20)
    assert miss_mgal == pytest.approx(-0.5, abs=0.01)
    assert "after the work" in found(survey.network, "calibration_unused")[0].message


def with_static_test(run, order, hours, more="", day=5, edition=2018):
    readings = 2 * hours + 1
    at_rest = Survey("dense", truth={"K": (108.9, 34.2, 979_500)}).line("K " * readings, hours=np.arange(readings) / 2)
    sections = f'[meter_static]\nfiles = ["static.csv"]\nstations = "stations.csv"\n{more}'
    work = Survey(order, truth=at_rest.truth, day=day).line("K A B A K").line("K B K")
    return run(work, sections, edition, static=at_rest.tables()["files"])


def faults(survey):
    return [(f.code, [e.code for e in effects]) for f, effects in work_items(survey.findings) if f.severity == "fail"]


@pytest.mark.parametrize(("order", "hours"), [("dense", 4), ("first", 25)])
def test_a_static_test_too_short_for_the_networks_order_is_one_fault_that_leaves_the_meter_unfit(run, order, hours):
    assert faults(with_static_test(run, order, hours)) == [("static_duration", ["meter_unfit"])]


def test_a_test_that_was_held_to_a_lower_order_passes_nothing(run):
    survey = with_static_test(run, "first", 25, 'order = "dense"\n')
    assert [finding.subject for finding in found(survey.network, "static_duration")] == ["G101, G102, G103"]


@pytest.mark.parametrize(("day", "failed"), [(300, []), (400, [("meter_unfit", [])])])
def test_the_2000_edition_wants_the_surveys_tests_within_a_year(run, day, failed):
    assert faults(with_static_test(run, "dense", 25, day=day, edition=2000)) == failed


def with_calibration(run, order, more="", scale=1.0, spread=0.0, far_mgal=979_550):
    """Of G101 alone, between 979,500 and 979,600 mGal."""
    truth = {name: (108.9, 34.2, value) for name, value in {"K": 979_500, "K2": 979_600, "A": far_mgal}.items()}
    book = Survey("dense", truth=truth).line("K K2 K", times=4).tables()["files"]
    book.loc[4, "reading"] += spread
    return run(
        Survey(order, truth=truth, day=9).line("K A K"),
        f'[meter_scale]\nfiles = ["calibration.csv"]\n{SHARED}{more}',
        calibration=book,
        control=lambda control: control.assign(order="basic"),
        meters=lambda meters: meters.assign(scale=scale),
    )


def test_a_failed_recheck_ends_the_scale_and_marks_what_it_moves(run):
    survey = with_calibration(run, "second", "recheck = true\n", scale=1.005)
    assert faults(survey) == [("scale_recheck", ["meter_out_of_date"])]
    assert survey.network.stations.query("is_doubtful")["station"].tolist() == ["A"]


def test_a_calibration_speaks_only_for_its_own_meter_and_range(run):
    by_rule, _ = states(with_calibration(run, "first", far_mgal=979_700))
    assert (by_rule["scale_differences"][0], by_rule["scale_extrapolated"][0]) == ("unchecked", "fail")


def test_a_calibration_keeps_the_rules_on_readings(run):
    assert faults(with_calibration(run, "dense", spread=0.04))[0][0] == "reading_spread"


def test_stations_listed_with_a_higher_order_are_not_passed_by_a_lower_ones_limits(run):
    survey = run(triangle("dense"), stations=lambda stations: stations.assign(order=["", "二等重力点", "加密点"]))
    assert [finding.subject for finding in found(survey, "order_unchecked")] == ["A"]
    assert states(survey)[0]["difference_count"][0] == "unchecked"


def poor_height(stations):
    return stations.assign(height_sd_m=stations["station"].map({"A": 5.0}).fillna(0.1))


@pytest.mark.parametrize("sections", ["", "[anomalies]\n"])
def test_a_poor_height_is_one_fault_and_one_remark_whichever_steps_run(run, sections, tmp_path):
    survey = run(triangle("dense"), sections, stations=poor_height)
    assert [(f.code, f.subject) for f in survey.findings if f.severity == "fail"] == [("height_error", "A")]
    assert {name for name, remark in remarks(survey, tmp_path / "out").items() if "height's error" in remark} == {"A"}


def test_a_levelled_height_is_judged_in_place_of_the_listed_one(run, tmp_path):
    levelled = pd.DataFrame({"station": ["A"], "height_m": 401.0, "height_sd_m": 0.02})
    survey = run(triangle("dense"), '[anomalies]\nheights = "levelled.csv"\n', stations=poor_height, levelled=levelled)
    assert failed_rules(survey) == set()
    assert remarks(survey, tmp_path / "out")["A"] == ""


def test_so_it_is_where_the_jobs_are_run_apart(tmp_path):
    network = triangle("dense").adjust(stations=poor_height)
    network.write(tmp_path)
    levelled = pd.DataFrame({"station": ["A"], "height_m": 401.0, "height_sd_m": 0.02})
    for stations in (network.stations, tmp_path / "network.gpkg"):
        assert failed_rules(gravgis.compute_anomalies(stations)) == failed_rules(network) != set()
        assert failed_rules(gravgis.compute_anomalies(stations, heights=levelled)) == set()
        assert found(gravgis.compare_campaigns(stations, stations), "source_failed", "fail")


def test_a_listed_doubt_stays_unless_it_was_of_an_earlier_value_of_gravity():
    def marked(stations):
        return stations.assign(is_doubtful=stations["station"] == "A")

    assert triangle("dense").adjust(stations=marked).stations.query("is_doubtful")["station"].tolist() == ["A"]
    again = triangle("dense").adjust(stations=lambda stations: marked(stations).assign(gravity_mgal=979_500))
    assert not again.stations["is_doubtful"].any()


def test_the_report_answers_each_rule_that_binds_and_counts_what_it_could_not_check(run):
    survey = run(triangle("basic"), stations=lambda stations: stations.assign(height_sd_m=[0.1, None, 0.1]))
    by_rule, checked = states(survey)
    assert by_rule["line_symmetry"] == ("pass", "GB/T 20256-2006 7.5.1 f")
    assert by_rule["height_error"][0] == by_rule["static_duration"][0] == by_rule["position_error"][0] == "unchecked"
    assert not [answer for answer in checked if "17944" in answer.source.citation]
    unchecked, papers = (sum(answer.state == state for answer in checked) for state in ("unchecked", "papers"))
    said = headline(survey.findings, checked)
    assert (
        said.startswith("No check has failed") and f"lack of data: {unchecked}. Left to an inspector: {papers}" in said
    )


@pytest.mark.parametrize("edition", [2018, 2000])
def test_a_dense_survey_is_held_to_its_own_edition_alone(run, edition):
    by_rule, checked = states(run(triangle("dense"), edition=edition))
    assert {answer.source.standard for answer in checked} == {f"GB/T 17944-{edition}"}
    assert ("point_count.basic" in by_rule) == (edition == 2000)
    assert "loop_misclosure" not in by_rule


def test_one_misreading_is_one_fault_in_the_headline_and_a_remark_in_the_table(run, tmp_path):
    survey = Survey("first").line("K A B A K", errors={2: 10}).line("K B K").line("K C K")
    survey = run(survey, "[anomalies]\n")
    assert sum(finding.severity == "fail" for finding in survey.findings) > 3
    assert headline(survey.findings, states(survey)[1]).startswith("Not ready to hand in: 1 fault")
    said = remarks(survey, tmp_path / "out")
    assert "misreading" in said["B"] and said["C"] == ""
    assert found(gravgis.compute_anomalies(tmp_path / "out" / "results.xlsx"), "source_failed", "fail")
