"""Surveys with known truth, whose crews use LINE in different ways."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.reduction.profiles import check_profiles, identify_points
from tests.support import found
from tests.support.dumps import CG5_HEADER, CG5_STATIONS, cg5_row

SLOPE = [0.1, 0.2, 0.3, 0.4]
RIDGE = [1.0, 2.5, 1.7, 0.8]


def loop(line, values, base_line=None):
    base = (line if base_line is None else base_line, 999, 0.0)
    return [base, *((line, number, mgal) for number, mgal in enumerate(values, 1)), base]


def survey(*days, drift_mgal_h=0.01, overnight_mgal=0.0):
    """Visits of a LINE, a station and its gravity, 20 minutes apart."""
    rows = [(24 * day + n / 3, day, *visit) for day, visits in enumerate(days) for n, visit in enumerate(visits)]
    hours, day, line, station, mgal = np.array(rows).T
    tide = 0.1 * np.sin(hours / 2)
    return pd.DataFrame(
        {
            "meter": "M",
            "station": [f"{number:g}" for number in station],
            "meter_line": [f"{number:g}" for number in line],
            "time_utc": pd.Timestamp("2024-03-01", tz="UTC") + pd.to_timedelta(hours, unit="h"),
            "reading": 4000 + mgal + drift_mgal_h * hours + overnight_mgal * day - tide,
            "meter_tide_mgal": tide,
            **dict.fromkeys(("instrument_height_m", "lon", "lat"), np.nan),
            **dict.fromkeys(("after_break", "rough_position"), False),
        }
    )


def codes(readings, profiles=False, control=()):
    return [finding.code for finding in check_profiles(identify_points(readings, profiles, control), ())]


def stepped(readings, rows, mgal):
    readings.loc[rows, "reading"] += mgal
    return readings


def placed(readings, line_apart_m):
    east_m = line_apart_m * readings["meter_line"].astype(float) * (readings["station"] != "999")
    return readings.assign(lon=east_m / 111_320, lat=readings["station"].astype(float) / 1000)


HIGHER = [mgal + 0.9 for mgal in SLOPE]
TWO_DAYS = loop(1, RIDGE), loop(2, RIDGE)
COUNTED = [(n, station, mgal) for n, (_, station, mgal) in enumerate(loop(0, RIDGE) * 2)]


@pytest.mark.parametrize(
    "readings",
    [
        survey(loop(1, SLOPE, 0) + loop(2, HIGHER, 0)),
        survey(loop(1, SLOPE)[:-1] + loop(2, HIGHER)),
        survey(loop(1, SLOPE, 0), loop(2, HIGHER, 0), overnight_mgal=-0.9),
        survey(loop(1, SLOPE), loop(2, HIGHER)),
        survey(loop(1, SLOPE[:2], 0) + loop(2, RIDGE[:2], 0)),
        survey(loop(1, SLOPE, 0), loop(2, RIDGE, 0)).assign(meter=["M"] * 6 + ["N"] * 6),
        placed(survey(loop(1, SLOPE), loop(2, SLOPE)), 100),
    ],
)
def test_merged_profiles_fail_once(readings):
    assert codes(readings) == ["profiles_merged"]


@pytest.mark.parametrize(
    "readings",
    [
        survey(*TWO_DAYS, drift_mgal_h=0.12, overnight_mgal=3),
        stepped(survey(*TWO_DAYS), [8], 1),
        stepped(survey(*TWO_DAYS), [6], 1),
        stepped(survey(*TWO_DAYS), slice(8, None), 1),
        stepped(survey(loop(1, RIDGE)[:-1], loop(2, RIDGE)[:-1]), slice(8, None), 1),
        survey(loop(1, RIDGE), loop(2, [2.5, 1.0, 1.7, 0.8])),  # two numbers swapped
        survey(COUNTED, drift_mgal_h=0.12),
        stepped(survey(COUNTED), slice(6, None), 1),
        placed(survey(*TWO_DAYS), 20),
    ],
)
def test_lines_that_count_days_or_setups_pass_despite_one_fault(readings):
    assert codes(readings) == []


def test_points_are_named_once():
    readings = survey([(-2.5, 10, 0), (1, -5, 0), (1, 7, 0), (1, 8, 0)])
    readings.loc[2:, ["station", "meter_line"]] = [["20.500E", "3S"], ["K7", ""]]
    named = identify_points(readings, True).readings
    assert named["station"].tolist() == ["-2.5-10", "1--5", "3S-20.5E", "K7"]
    assert identify_points(named, True).readings.equals(named)
    assert codes(readings.assign(meter_line=""), True) == ["profiles_unused"]


def test_a_base_under_each_line_is_noticed_and_the_control_can_join_it():
    readings = survey(loop(1, SLOPE)[:-1] + loop(2, RIDGE))
    assert codes(readings, True) == codes(readings, True, ["1-999"]) == ["base_split"]
    assert codes(readings, True, ["999"]) == ["base_joined"]
    stations = identify_points(readings, True, ["999", "2"]).readings["station"]
    assert {"999", "1-2", "2-2"} <= set(stations)
    assert stations.nunique() == 9


def test_a_network_of_profiles_from_the_dump_and_from_its_table(tmp_path):
    visits = loop(1, SLOPE, 0) + loop(2, RIDGE, 0)[1:]
    rows = (
        cg5_row(f"{line:.7f}", f"{station:.7f}", f"08:{5 * n:02}:00", grav=4000 + mgal, tide=0)
        for n, (line, station, mgal) in enumerate(visits)
    )
    (dump := tmp_path / "dump.txt").write_text(CG5_HEADER + CG5_STATIONS + "".join(rows))
    merged = gravgis.read_readings(dump)
    (finding,) = found(merged, "profiles_merged")
    assert finding.severity == "fail"
    assert "LINE 1 and LINE 2" in finding.message
    assert "`profiles=True`" in finding.message
    assert found(gravgis.adjust_network(dump), "profiles_merged")
    for source in (dump, merged.write(tmp_path / "table.csv")):
        network = gravgis.adjust_network(source, profiles=True, tide=False)
        gravity = network.stations.set_index("station")["gravity_mgal"]
        truth = {f"{line}-{station}": mgal for line, station, mgal in visits}
        assert (gravity - gravity["0-999"]).to_dict() == pytest.approx(truth, abs=1e-6)


def test_a_one_meter_book_takes_the_scale_of_the_only_meter_listed():
    times = [f"2024-03-01T0{hour}:00Z" for hour in range(3)]
    book = pd.DataFrame({"station": list("ABA"), "time": times, "reading": [3000, 3100, 3000]})
    network = gravgis.adjust_network(book, meters=pd.DataFrame({"meter": ["G7"], "scale": [1.01]}), tide=False)
    assert np.ptp(network.stations["gravity_mgal"]) == pytest.approx(101)


@pytest.mark.slow
def test_no_real_survey_is_taken_for_profiles(reference_data):
    for folder in ("cg6_triangle", "cg6_calibration", "cg6_gradient", "cg5_beside_cg6"):
        files = sorted((reference_data / "scintrex" / folder).glob("CG*"))
        assert not found(gravgis.read_readings(files), "profiles_merged"), folder
