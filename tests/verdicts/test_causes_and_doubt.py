"""One fault is one item of work, and marks the stations that it moves."""

import pandas as pd
import pyogrio
import pytest

from gravgis.core.findings import work_items
from tests.support import MISREAD_STATION, TRUTH, found
from tests.support.surveys import Survey, triangle


def failures(network):
    return [(cause, effects) for cause, effects in work_items(network.findings) if cause.severity == "fail"]


def two_districts(errors=None, other_errors=None, order="dense"):
    survey = Survey(order, setup_sd_mgal=0.005)
    for base, (a, b, c, d), wrong in (("K1", "ABCD", errors), ("K2", "EFGH", other_errors)):
        survey.line(f"{base} {a} {b} {c} {d} {base}", errors=wrong).line(f"{base} {b} {a} {d} {c} {base}")
        survey.line(f"{base} {a} {b} {c} {base}").line(f"{base} {d} {b} {base}")
    return survey


def test_the_samples_misreading_is_one_item_with_its_loops_and_statistics(sample_survey):
    ((cause, effects),) = failures(sample_survey.network)
    assert (cause.code, cause.subject, cause.clause) == ("suspect_setup", MISREAD_STATION, "")
    assert sorted(f.code for f in effects) == ["global_test", *["loop_misclosure"] * 2, "mean_error", "repeat_error"]
    assert sample_survey.findings[0] == cause


def test_the_sample_marks_the_stations_that_are_wrong_and_no_others(sample_survey):
    stations = sample_survey.network.stations.set_index("station")
    misses = (stations["gravity_mgal"] - pd.read_csv(TRUTH / "stations.csv", index_col="station")["gravity_mgal"]).abs()
    # A third of the 0.6 mGal of GB/T 17944-2018 4.2.1, give or take the stations' own 0.025.
    assert stations["is_doubtful"][misses > 0.225].all()
    assert not stations["is_doubtful"][misses < 0.175].any()
    assert MISREAD_STATION in stations["doubt"][MISREAD_STATION]


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_two_misreadings_are_two_items_each_with_its_own_effects_and_stations(method):
    survey = two_districts({2: 10}, {3: -8})
    network = survey.adjust(method=method)
    items = {cause.subject: effects for cause, effects in failures(network)}
    assert set(items) == {"B", "G"}
    loops = network.loops.set_index("loop")["stations"]
    for station, effects in items.items():
        places = [loops.get(f.subject, f.subject) for f in effects if f.code in ("loop_misclosure", "connection_error")]
        assert places and all(station in place for place in places)
    doubts = network.stations.set_index("station")["doubt"]
    assert "on B" in doubts["B"] and "on G" not in doubts["B"] and "on G" in doubts["G"]
    assert (doubts[survey.misses_mgal(network).abs() > 0.25] != "").all()


def test_a_failure_that_the_misreading_does_not_explain_stays_an_item():
    network = two_districts({2: 10}).line("K2 X Y").adjust()
    assert [cause.code for cause, _ in failures(network)] == ["suspect_setup", "line_open"]
    assert set(network.stations["station"][network.stations["is_doubtful"]]) & set("EFGHXY") == set("XY")


def test_a_misreading_that_breaks_no_limit_only_warns_and_marks_nothing():
    network = two_districts({2: 0.5}).adjust()
    assert [finding.severity for finding in found(network, "suspect_setup")] == ["warning"]
    assert not failures(network) and not network.stations["is_doubtful"].any()
    assert found(network, "global_test")[0].cause == "suspect_setup: B"


def test_passes_that_differ_do_not_fail_a_segment_whose_meters_agree():
    survey = triangle("basic").line("A B A")
    for book in survey.books[:4]:
        book.loc[3:5, "reading"] += 0.03
        book.loc[9:11, "reading"] -= 0.03
    network = survey.adjust()
    assert not failures(network) and network.segments["passes"].all()


def test_stations_beyond_a_failed_line_are_doubtful_too_but_not_one_that_a_sound_line_confirms():
    network = Survey("dense").line("K A K").line("K A B", ["G2"]).line("B C B", ["G3"]).adjust()
    assert network.stations["station"][network.stations["is_doubtful"]].tolist() == ["B", "C"]


def test_doubt_is_written_in_the_files_language_and_passes_to_a_survey_that_takes_it_as_control(tmp_path):
    survey = Survey("second").line("K A K").line("K B C", times=1)
    survey.adjust().write(tmp_path, lang="zh")
    stations = pyogrio.read_dataframe(tmp_path / "network.gpkg", layer="stations").set_index("station")
    assert "未闭合" in stations["doubt"]["C"] and stations["doubt"]["A"] == ""
    later = Survey("dense", truth=survey.truth).line("C D C").line("A E A").adjust(control=tmp_path / "network.gpkg")
    assert found(later, "control_doubtful", "fail")[0].subject == "C"
    assert later.stations["station"][later.stations["is_doubtful"]].tolist() == ["C", "D"]
