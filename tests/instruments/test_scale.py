import io

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.instruments import PLACES, book

GRAVITY = {"A": 0, "B": 300}
KNOWN = pd.DataFrame({"station": ["A", "B"], "gravity_mgal": [979_400, 979_700]})


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def calibrate(route="ABABA", errors_mgal=0.0, **options):
    return gravgis.calibrate_scale(
        book(route, GRAVITY, scale=1.0005, errors_mgal=errors_mgal), stations=PLACES, control=KNOWN, **options
    )


def test_real_cg6_scales_against_a_regression_on_the_files_own_columns(reference_data):
    folder = reference_data / "scintrex" / "cg6_calibration"
    known = pd.read_csv(folder / "absolute.csv", index_col=0).rename_axis("station")
    rise_ugal = known["a"] * (0.21 - known["h_eff"]) + known["b"] * (0.21**2 - known["h_eff"] ** 2)
    at_meter_mgal = (known["gravity_eff"] + rise_ugal) / 1000
    control = pd.DataFrame({"gravity_mgal": at_meter_mgal + 0.21 * 0.3086, "gravity_sd_mgal": known["ste_eff"] / 1000})
    files = sorted(folder.glob("*.dat"))
    scales = gravgis.calibrate_scale(files, control=control)
    for file, row in zip(files, scales.meters.itertuples(), strict=True):
        rows = pd.DataFrame(line.split("\t")[:4] for line in file.read_text().splitlines() if line.startswith("P0"))
        hours = (pd.to_datetime(rows[1] + " " + rows[2]) - pd.Timestamp("2025-07-06")) / pd.Timedelta(hours=1)
        design = np.column_stack([rows[3].astype(float), hours, np.ones(len(rows))])
        fitted = np.linalg.lstsq(design, at_meter_mgal[rows[0]])[0][0]
        assert abs(row.scale - fitted) < min(2 * row.scale_sd, 5e-5)
    assert found(scales, "scale_differences", "fail")  # one round, where the standard asks for two


def test_eq_4_and_its_error():
    scales = calibrate(errors_mgal=[0, 0.01, 0, -0.01, 0])
    assert scales.meters.loc[0, ["scale", "scale_sd"]].tolist() == pytest.approx([1.0005, 0.01 / 300], abs=3e-7)
    assert scales.meters["passes"][0]


@pytest.mark.parametrize(
    ("options", "apart_mgal", "passes"),
    [
        ({}, 0.038, True),
        ({}, 0.042, False),
        ({"order": "basic"}, 0.03, False),
        ({"order": "basic", "by_air": True}, 0.03, True),
        ({"edition": 2000, "meters": table("meter,type\nM1,LCR-G")}, 0.028, True),
        ({"edition": 2000, "meters": table("meter,type\nM1,LCR-G")}, 0.032, False),
        ({"edition": 2000, "meters": table("meter,type\nM1,LCR-D")}, 0, False),
    ],
)
def test_each_standards_limits(options, apart_mgal, passes):
    assert calibrate(errors_mgal=[0, apart_mgal, 0, 0, 0], **options).meters["passes"][0] == passes


@pytest.mark.parametrize(("given", "passes"), [(1.00035, True), (1.00025, False)])
def test_a_recheck(given, passes):
    scales = calibrate("ABABABABA", recheck=True, meters=table(f"meter,scale\nM1,{given}"))
    assert scales.entries.loc[0, ["event", "passes"]].tolist() == ["recheck", passes]


@pytest.mark.parametrize(("lines", "passes"), [(["01:00"], True), (["01:00", "02:00"], False)])
def test_a_third_may_be_rejected(lines, passes):
    rows = "".join(f"line,M1,B,2026-05-01 {time.replace(':00', ':30')},knocked\n" for time in lines)
    scales = calibrate("ABABABABA", rejections=table(f"kind,meter,station,time_utc,reason\n{rows}"))
    assert scales.legs["rejected"].tolist() == [len(lines)]
    assert scales.meters["passes"][0] == passes


def test_a_calibration_serves_a_network_and_bounds_its_range(tmp_path):
    calibrate().write(tmp_path)
    for rise_mgal, is_beyond in ((200, False), (350, True)):
        later = book("ABA", {"A": 5, "B": rise_mgal}, scale=1.0005, start="2026-06-01")
        network = gravgis.adjust_network(later, stations=PLACES, meters=tmp_path / "meter_scale_meters.csv")
        assert network.segments["difference_mgal"][0] == pytest.approx(rise_mgal - 5, abs=2e-4)
        assert bool(found(network, "scale_extrapolated")) == is_beyond
        assert found(network, "meter_out_of_date", "pass")


HISTORY = "meter,date,event,scale\nM1,2019-03-01,标定,1.0005\n"


@pytest.mark.parametrize(
    ("more", "day", "edition", "until", "is_valid"),
    [
        ("", "2024-03-01", 2018, "2024-03-01", True),
        ("", "2024-03-02", 2018, "2024-03-01", False),
        ("", "2021-03-02", 2000, "2021-03-01", False),
        ("M1,2024-05-01,recheck,1.0006", "2024-04-01", 2018, "2024-03-01", False),
        ("M1,2024-05-01,recheck,1.0006", "2026-03-01", 2018, "2026-03-01", True),
        ("M1,2024-05-01,recheck,1.0006\nM1,2026-02-01,recheck,1.0005", "2026-03-02", 2018, "2026-03-01", False),
        ("M1,2019-05-01,recheck,1.0005", "2024-03-02", 2018, "2024-03-01", False),
        ("M1,2022-05-01,recheck,1.0008", "2022-06-01", 2018, "2022-04-30", False),
        ("M1,2022-05-01,recheck,1.0008\nM1,2022-05-02,recheck,1.0005", "2022-06-01", 2018, "2024-07-31", True),
        ("M1,2022-05-01,repair,\nM1,2022-05-02,recheck,1.0005", "2022-06-01", 2018, "2022-04-30", False),
        ("M1,2022-05-01,repair,", "2022-06-01", 2018, "2022-04-30", False),
        ("M1,2022-05-01,,1.0009\nM1,2022-05-01,repair,", "2022-06-01", 2018, "2027-05-01", True),
    ],
)
def test_how_long_a_scale_factor_holds(more, day, edition, until, is_valid):
    row = gravgis.review_meters(table(HISTORY + more), on=day, edition=edition).meters.iloc[0]
    assert (row["valid_until"], row["is_valid"]) == (pd.Timestamp(until), is_valid)


def test_a_network_names_the_day_and_takes_the_scale_of_its_time():
    meters = table(HISTORY + "M1,2026-03-20,check,\nM1,2026-08-01,calibration,1.1")
    network = gravgis.adjust_network(book("ABA", GRAVITY, scale=1.0005), stations=PLACES, meters=meters)
    assert network.segments["difference_mgal"][0] == pytest.approx(300, abs=1e-6)
    assert [found(network, code, "fail")[0].subject for code in ("meter_out_of_date", "check_overdue")] == [
        "M1 2026-05-01"
    ] * 2


def test_an_impossible_scale_or_a_failed_test_is_no_pass():
    assert not gravgis.calibrate_scale(book("ABABA", {"A": 0, "B": 650}), stations=PLACES, control=KNOWN).entries[
        "passes"
    ][0]
    history = table("meter,date,event,scale,passes\nM1,2026-01-01,,1,\nM1,2026-04-20,check,,\nM1,2026-04-21,test,,0")
    assert [gravgis.review_meters(history, on=f"2026-04-{day}").meters["passes"][0] for day in (20, 21)] == [
        True,
        False,
    ]


def test_the_control_chart_marks_a_jump():
    drifts = [0.010, 0.011, 0.009, 0.012, 0.010, 0.031, 0.011]
    rows = "".join(f"M1,2025-0{month}-01,test,{drift}\n" for month, drift in enumerate(drifts, 1))
    register = gravgis.review_meters(table(f"meter,date,event,drift_mgal_h\n{rows}"), on="2026-01-01")
    assert found(register, "meter_unstable")[0].subject == "M1 drift_mgal_h 2025-06-01"
