import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.instruments import PIER_UGAL, PLACES, POLE, SITE, book, drops


def failed(table, **options):
    result = gravgis.compute_absolute(table, **SITE | POLE | options)
    return {finding.code for finding in result.findings if finding.severity != "pass"}


@pytest.mark.slow
def test_simulated_drops_return_their_truth_within_the_stated_error():
    rows = pd.concat(gravgis.compute_absolute(drops(seed), **SITE | POLE).result for seed in range(40))
    misses_ugal = rows["corrected_ugal"] - (PIER_UGAL - 360)
    assert abs(misses_ugal.mean()) < 0.15
    assert 0.75 < np.sqrt(np.mean((misses_ugal / rows["error_ugal"]) ** 2)) < 1.25
    assert rows["gravity_mgal"].mean() == pytest.approx(PIER_UGAL / 1000, abs=2e-4)
    assert rows["above_pier_mgal"].mean() == pytest.approx(PIER_UGAL / 1000 - 0.39, abs=2e-4)


@pytest.mark.slow
def test_the_result_is_control_for_a_network(tmp_path):
    result = gravgis.compute_absolute(drops(), **SITE | POLE | {"station": "A", "meter_sd": 2})
    assert not [finding for finding in result.findings if finding.severity != "pass"]
    result.write(tmp_path)
    network = gravgis.adjust_network(
        book("ABA", {"A": 0, "B": 10}), stations=PLACES, control=tmp_path / "absolute_control.csv"
    )
    assert network.stations["gravity_mgal"][1] == pytest.approx(PIER_UGAL / 1000 + 10, abs=0.001)
    assert network.control["gravity_sd_mgal"]["A"] == pytest.approx(np.hypot(2.76, 2) / 1000, abs=1e-4)
    assert found(network, "control_order", "pass")
    assert not found(network, "column_unused")


@pytest.mark.slow
def test_the_rules_of_6_4_1():
    whole = drops(sets=60)
    sets, number = whole.index // 100, whole.index % 100
    assert failed(whole[sets < 47]) == {"absolute_sets"}
    assert failed(whole.assign(active=1 - ((sets < 8) & (number < 21)))) == set()
    assert failed(whole.assign(active=1 - ((sets < 9) & (number < 21)))) == {"absolute_restart"}
    assert failed(whole[(sets < 20) | (sets > 28)]) == {"absolute_restart"}
    assert "absolute_tide" in failed(whole.assign(time_utc=whole["time_utc"] + pd.Timedelta(hours=8)))


def test_a_wild_set_is_named_and_does_not_hide_a_wrong_hour():
    table = drops()
    table["gravity (µGal)"] += 200 * (table.index // 100 == 5)
    assert failed(table) == {"absolute_outlier"}
    assert "absolute_tide" in failed(table.assign(time_utc=table["time_utc"] + pd.Timedelta(hours=1)))


def test_pressures_that_are_missing_stuck_or_impossible():
    table, short = drops(sets=14, each=20), {"absolute_sets", "absolute_restart"}
    is_junk = table.index == 45
    junk = table.assign(pressure_hpa=table["pressure_hpa"].mask(is_junk, 500))
    assert failed(junk) - short == {"pressure_unusable"}
    assert failed(junk.assign(active=1 - is_junk)) == short
    assert failed(table.assign(pressure_hpa=975)) - short == {"pressure_placeholder"}
    assert failed(table.drop(columns="pressure_hpa")) - short == {"absolute_uncorrected"}
    assert failed(table, height=700) - short == {"absolute_uncorrected"}
    with pytest.raises(gravgis.InputError, match="do not fit this height: they are about 977 hPa, and 795"):
        failed(table, height=2000)


@pytest.mark.parametrize("wrong_h", [0, 1])
def test_an_hour_cannot_test_the_zone(wrong_h):
    table = drops(sets=3)
    truth_ugal = gravgis.compute_absolute(table, **SITE | POLE).result["corrected_ugal"][0]
    table["time_utc"] += pd.Timedelta(hours=wrong_h)
    result = gravgis.compute_absolute(table, **SITE | POLE)
    (finding,) = found(result, "absolute_unchecked", "warning")
    assert finding.measured >= abs(result.result["corrected_ugal"][0] - truth_ugal) - 0.2


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("", "26 5{day:2} {mjd}.00 I  {x:.6f} 0.000091  0.350000 0.000090  I 0.0312345 0.0000210"),
        ("# YR  MM  DD  HH       MJD", "2026   5 {day:3}   0  {mjd}.00    {x:.6f}    0.350000   0.0312345"),
        ("EOP (IERS) 14 C04", "2026   5 {day:3}  {mjd}   {x:.6f}   0.350000   0.0312345"),
        ("MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole", "{mjd};2026;05;0{day};final;{x:.6f};0.00009;0.350000"),
    ],
)
def test_iers_files(tmp_path, heading, line):
    (file := tmp_path / "pole.txt").write_text(
        "\n".join([heading, *(line.format(day=d, mjd=61160 + d, x=0.1 * d) for d in (1, 2, 3))])
    )
    result = gravgis.compute_absolute(drops(sets=49), **SITE, pole_file=file)
    assert result.drops["pole_ugal"][4800] == pytest.approx(7.05, abs=0.01)  # a day on, x is 0.2″
    with pytest.raises(gravgis.InputError, match="2026-05-01 to 2026-05-03, and does not cover 2026-05-03"):
        gravgis.compute_absolute(drops(sets=100, each=2), **SITE, pole_file=file)


@pytest.mark.parametrize("site", ["1089", "1253"])
def test_real_gradients_against_a_regression_on_the_files_own_columns(reference_data, site):
    files = sorted((reference_data / "scintrex" / "cg6_gradient").glob(f"*{site}*"))
    result = gravgis.measure_gradient(files)
    for file, meter in zip(files, result.meters.itertuples(), strict=True):
        rows = pd.DataFrame(line.split("\t") for line in file.read_text().splitlines() if line[:1].isdigit())
        hours = pd.to_timedelta(rows[2]) / pd.Timedelta(hours=1)
        design = np.column_stack([-rows[16].astype(float), hours**0, hours, hours**2])
        fitted = np.linalg.lstsq(design, rows[3].astype(float))[0][0]
        assert abs(meter.gradient_mgal_m - fitted) < 2 * meter.gradient_sd_mgal_m
        assert meter.differences == 6
    assert found(result, "gradient_heights", "fail")  # no level is 1.3 m above another


def test_two_piers_are_not_mixed(reference_data):
    with pytest.raises(gravgis.InputError, match="one pier at a time"):
        gravgis.measure_gradient(sorted((reference_data / "scintrex" / "cg6_gradient").iterdir()))


def test_eq_8_to_11_with_a_plate():
    errors = np.zeros(11)
    errors[1::2] = [0.002, -0.002, 0.004, -0.004, 0]
    books = [
        book(route * 5 + route[0], {"A": 0, "B": -0.39}, route, errors_mgal=errors, step_h=0.2)
        for route in ("AB", "BA")
    ]
    result = gravgis.measure_gradient(
        [b.assign(instrument_height_m=0.21) for b in books], stations=PLACES, plate_height=1.3
    )
    assert result.gradient.loc[0, ["gradient_mgal_m", "error_ugal"]].tolist() == pytest.approx([0.3, np.sqrt(80 / 90)])
    assert not [finding for finding in result.findings if finding.severity == "fail"]
    with pytest.raises(gravgis.InputError, match="`plate_height`"):
        gravgis.measure_gradient(books, stations=PLACES)
