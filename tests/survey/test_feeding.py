"""What one step finds, the next uses; and a value that the user gives wins, with a finding."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import GRAVITY, adjust, book, control, errors_mgal, sites

AT_PIER_MGAL, GRADIENT = 979_456.0, 0.25
SURVEY = """
[gradient]
files = "levels.csv"
stations = "{piers}"
[absolute]
drops = "drops.csv"
station = "A"
lon = 108.2
lat = 34
height = 400
drop_height = 1.2
light_speed = 0
pole_x = 0
pole_y = 0
{more}
[network]
files = "book.csv"
stations = "stations.csv"
tide = false
"""


@pytest.fixture
def with_absolute(tmp_path):
    def run(more="", piers="stations.csv", pier="A"):
        heights_m = np.resize([0.2, 1.2], 7)
        levels = book("A" * 7, hours=np.arange(7) / 60, instrument_height_m=heights_m)
        levels.assign(station=pier, reading=3000 - GRADIENT * heights_m).to_csv(tmp_path / "levels.csv", index=False)
        times = pd.date_range("2024-02-01", periods=360, freq="10s", tz="UTC")
        drops = pd.DataFrame({"time": times, "gravity_mgal": AT_PIER_MGAL, "pressure_hpa": 966.1})
        drops.to_csv(tmp_path / "drops.csv", index=False)
        book("ABA", instrument_height_m=1.0).to_csv(tmp_path / "book.csv", index=False)
        sites("AB").to_csv(tmp_path / "stations.csv", index=False)
        sites("BA").to_csv(tmp_path / "far.csv", index=False)
        (tmp_path / "survey.toml").write_text(SURVEY.format(more=more, piers=piers))
        return gravgis.run_survey(tmp_path / "survey.toml")

    return run


def test_a_gradient_gives_absolute_gravity_at_the_pier_and_that_gives_the_network_its_control(with_absolute):
    survey = with_absolute()
    result, stations = survey.absolute.result.iloc[0], survey.network.stations.set_index("station")
    assert result["gravity_mgal"] - result["corrected_ugal"] / 1000 == pytest.approx(1.2 * GRADIENT, abs=0.002)
    assert stations["gravity_mgal"]["A"] == pytest.approx(result["gravity_mgal"], abs=1e-4)
    # The meter stood 1 m above both marks, and only at A is the gradient not the normal one.
    rise_mgal = GRAVITY["B"] - GRAVITY["A"] + 0.3086 - GRADIENT
    assert stations["gravity_mgal"].diff()["B"] == pytest.approx(rise_mgal, abs=0.002)
    # Neither short series meets the standard, and all that rests on them says so.
    assert found(survey.absolute, "source_failed", "fail") and stations["is_doubtful"]["B"]
    assert found(survey.network, "control_doubtful", "fail")[0].cause == survey.gradient.findings[0].label


@pytest.mark.parametrize(("piers", "words"), [("stations.csv", "file's 0.3000 is used"), ("far.csv", "km away")])
def test_a_given_gradient_wins_and_one_from_another_place_is_no_rival(with_absolute, piers, words):
    absolute = with_absolute("gradient = 0.3", piers).absolute
    assert absolute.entries["gradient_mgal_m"].tolist() == [0.3] and not found(absolute, "source_failed")
    assert words in found(absolute, "gradient_found")[0].message


@pytest.mark.parametrize(("other", "words"), [({"piers": "far.csv"}, "km away"), ({"pier": "B"}, "at B and not A")])
def test_a_gradient_from_another_pier_is_not_taken(with_absolute, other, words):
    with pytest.raises(gravgis.InputError, match=rf"\[absolute\]: give 'gradient'.*{words}"):
        with_absolute(**other)


@pytest.mark.parametrize(("off_mgal", "warnings"), [(0.029, 0), (0.031, 1)])
def test_listed_control_wins_over_an_absolute_station_and_three_errors_apart_is_a_finding(off_mgal, warnings):
    network = adjust(book("ABA"), absolute=control("A", sd=0.01, A=off_mgal))
    assert errors_mgal(network).abs().max() < 1e-6 and len(found(network, "absolute_found")) == warnings


def test_an_absolute_station_is_not_mixed_into_a_relative_datum_nor_lost_by_its_id():
    relative = control("A").assign(gravity_mgal=100)
    network = adjust(book("ABA"), control=relative, absolute=control("BC"))
    assert network.stations["is_control"].tolist() == [True, False]
    assert ["not absolute" in f.message for f in found(network, "absolute_found")] == [True, False]


def test_a_scale_for_raw_readings_is_not_applied_on_top_of_a_counter_table(tmp_path):
    (tmp_path / "table.csv").write_text("counter_reading,value_mgal,interval_factor\n0,0,1\n5000,5000,1\n")
    (tmp_path / "meters.csv").write_text("meter,table\nM1,table.csv\n")
    rows = pd.DataFrame({"meter": ["M1"], "date": "2024-01-01", "scale": 1.05, "after_table": False})
    network = adjust(book("ABA"), meters=tmp_path / "meters.csv", calibrations=rows)
    assert errors_mgal(network).abs().max() < 1e-6
    assert "counter table" in found(network, "calibration_found")[0].message
    taken = adjust(book("ABA"), meters=tmp_path / "meters.csv", calibrations=rows.assign(after_table=True))
    assert errors_mgal(taken)["B"] == pytest.approx(0.05 * (GRAVITY["B"] - GRAVITY["A"]))


def test_a_calibration_after_a_later_repair_is_not_applied_to_the_work_before():
    meters = pd.DataFrame({"meter": ["M1"], "date": "2024-06-01", "event": "repair"})
    later = pd.DataFrame({"meter": ["M1"], "date": "2024-09-01", "scale": 1.05})
    network = adjust(book("ABA"), meters=meters, calibrations=later)
    assert errors_mgal(network).abs().max() < 1e-6 and "repaired" in found(network, "calibration_found")[0].message


def test_calibrations_hold_only_dated_rows():
    with pytest.raises(gravgis.InputError, match="more of M1 than dated events"):
        adjust(book("ABA"), calibrations=pd.DataFrame({"meter": ["M1"], "scale": 1.05}))


def test_levelling_gives_the_station_list_its_heights_and_a_step_that_is_overruled_is_named(tmp_path):
    book("ABA").to_csv(tmp_path / "book.csv", index=False)
    sites("AB").drop(columns="height_m").to_csv(tmp_path / "stations.csv", index=False)
    control("A").assign(height_m=400).to_csv(tmp_path / "known.csv", index=False)
    (tmp_path / "sections.csv").write_text("from,to,difference_m,length_km\nA,B,12.5,2\nB,A,-12.5,2\n")
    (tmp_path / "survey.toml").write_text(
        '[level]\nsections = "sections.csv"\nbenchmarks = "known.csv"\n[anomalies]\n'
        '[network]\nfiles = "book.csv"\nstations = "stations.csv"\ncontrol = "known.csv"\ntide = false\n'
    )
    survey = gravgis.run_survey(tmp_path / "survey.toml")
    for step in (survey.network, survey.anomalies):
        assert step.stations["height_m"].tolist() == pytest.approx([400, 412.5], abs=1e-3)
    assert gravgis.survey_status(tmp_path / "survey.toml").findings == ()
    gravgis.edit_survey(tmp_path / "survey.toml", "network.heights", "known.csv")
    (note,) = gravgis.survey_status(tmp_path / "survey.toml").findings
    assert note.message == "[network] takes its 'heights' from the survey file, and not from [level]."
