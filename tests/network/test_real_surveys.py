from itertools import product

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.real import misfit_ugal, north_china


def test_okataina_agrees_with_gsolve(reference_data):
    folder = reference_data / "okataina_lcr"
    tables = {name: folder / f"{name}.csv" for name in ("stations", "control", "meters")}
    network = gravgis.adjust_network(folder / "book.csv", **tables, timezone="UTC", method="joint")
    assert misfit_ugal(network, folder / "expected.csv")[0] <= 3
    assert not found(network, "clock_error"), "a misreading of 0.1 mGal on one day is no wrong clock"


def test_burris_agrees_with_gsolve(reference_data, tmp_path):
    folder = reference_data / "usgs_burris"
    network = gravgis.adjust_network(
        sorted(folder.glob("B*")), control=folder / "control.csv", timezone="UTC", method="joint"
    )
    assert misfit_ugal(network, folder / "expected.csv")[0] <= 3
    assert (network.terms["term"] == "drift").sum() == 4, "one drift for each meter and day"
    assert network.write(tmp_path)


def test_absolute_reports_dropped_in_with_the_files_are_control(reference_data):
    network = gravgis.adjust_network(
        sorted((reference_data / "usgs_burris").glob("*.txt")), timezone="UTC", method="joint"
    )
    stations = network.stations.set_index("station")
    assert sorted(stations.index[stations["is_control"]]) == ["rg26", "rg36", "rg37", "rg57"]
    assert stations["gravity_mgal"]["rg37"] == pytest.approx(979_197.987 + 0.300, abs=0.01)


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_the_cg6_triangle(reference_data, method):
    folder = reference_data / "scintrex" / "cg6_triangle"
    network = gravgis.adjust_network(sorted(folder.glob("*.dat")), meters=folder / "meters.csv", method=method)
    gravity = network.stations.set_index("station")["gravity_mgal"]
    assert gravity[["1089", "1253", "1327"]].tolist() == pytest.approx([0, -151.16, -2.75], abs=0.02)
    assert "43.305759" in found(network, "position_mismatch")[0].message
    assert [finding.subject for finding in found(network, "meter_uncalibrated")] == ["22090447"]
    assert found(network, "suspect_scale")[0].subject == "22090447"
    assert found(network, "duplicate_readings")[0].measured == 150


def test_the_lcr_book_agrees_with_the_cg5s_of_the_year_before(reference_data):
    folder = reference_data / "north_china_2015"
    meters = pd.DataFrame({"meter": ["G570"], "scale": 1.0, "table": str(folder / "table.dat")})
    network = north_china(reference_data, [folder / "QSCW201604.570"], meters=meters)
    expected = pd.read_csv(folder / "expected.csv", dtype={"station": str}, index_col="station")["gravity_mgal"]
    change = (network.stations.set_index("station")["gravity_mgal"] - expected).dropna()
    assert len(change) > 25
    assert change.std() < 0.1, "without its counter table the meter is 2 mGal out"


@pytest.mark.parametrize("order", ["dense", "first"])
def test_findings_on_a_real_campaign_fit_on_a_page(reference_data, order):
    assert len(north_china(reference_data, order=order).findings) < 30


def test_a_planted_misreading_is_the_top_suspect(reference_data):
    readings = gravgis.read_readings(
        sorted((reference_data / "north_china_2015").glob("*.09?")), timezone="+08:00"
    ).readings
    assert readings["station"].value_counts().min() > 1
    random, hits, warned = np.random.default_rng(2015), [], []
    for row in random.choice(len(readings), 100, replace=False):
        planted = readings.copy()
        planted.loc[row, "reading"] += random.choice([-0.1, 0.1])
        suspects = [f for f in north_china(reference_data, planted).findings if f.code == "suspect_setup"]
        hits.append(suspects[0].subject.split(", ")[0] == readings["station"][row])
        warned.append(suspects[0].severity != "pass")
    print(sum(hits), "named first;", sum(warned), "with a warning")
    assert np.mean(hits) >= 0.95 and np.mean(warned) >= 0.95


@pytest.mark.parametrize(
    ("date", "severity"),
    [("2015-08-29", "fail"), ("2015-09-21", "warning")],
    ids=["at full moon the tide shows it", "at the first quarter little but the hours do"],
)
def test_one_wrong_day_of_a_real_campaign_is_named(reference_data, date, severity):
    files = sorted((reference_data / "north_china_2015").glob("*.09?"))
    readings = gravgis.read_readings(files, timezone="+08:00").readings
    assert not found(north_china(reference_data, readings), "clock_error")
    day = readings["time_utc"].dt.tz_convert("+08:00").dt.strftime("%Y-%m-%d")
    readings.loc[(day == date) & (readings["meter"] == "C098"), "time_utc"] += pd.Timedelta(hours=8)
    (finding,) = found(north_china(reference_data, readings), "clock_error")
    assert (finding.severity, finding.subject, finding.measured) == (severity, "C098", -8)
    assert f"date={date}" in finding.message


@pytest.mark.parametrize(
    ("fast_by_h", "named", "exact", "wrong_sign", "most_missed_ugal"),
    [((8, -8), 40, 34, 0, 17), ((3,), 13, 11, 0, 18), ((12, -12), 25, 16, 3, 33)],
)
def test_each_day_of_a_real_campaign_moved_in_turn_is_named_as_often_as_the_manual_says(
    reference_data, fast_by_h, named, exact, wrong_sign, most_missed_ugal
):
    """The figures are those measured, so this guards against getting worse."""
    files = sorted((reference_data / "north_china_2015").glob("*.09?"))
    readings = gravgis.read_readings(files, timezone="+08:00").readings
    right_mgal = north_china(reference_data, readings).stations.set_index("station")["gravity_mgal"]
    own = readings[readings["meter"] == "C098"]
    days = own.groupby(own["time_utc"].dt.tz_convert("+08:00").dt.date).groups
    misses_h, missed_mgal = [], [0.0]
    for fast_h, rows in product(fast_by_h, days.values()):
        planted = readings.copy()
        planted.loc[rows, "time_utc"] += pd.Timedelta(hours=fast_h)
        network = north_china(reference_data, planted)
        if findings := found(network, "clock_error"):
            (finding,) = findings
            misses_h.append(abs(finding.measured + fast_h))
            assert finding.subject == "C098"
            assert misses_h[-1] <= 1 or finding.severity == "warning"
        else:
            missed_mgal.append((network.stations.set_index("station")["gravity_mgal"] - right_mgal).abs().max())
    assert len(misses_h) >= named
    assert misses_h.count(0) >= exact
    assert sum(miss_h > 1 for miss_h in misses_h) <= wrong_sign
    assert round(1000 * max(missed_mgal)) <= most_missed_ugal
