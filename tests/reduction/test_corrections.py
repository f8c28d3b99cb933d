import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.reduction.corrections import normal_pressure_hpa
from gravgis.reduction.tide import tide_correction_mgal
from tests.support import found
from tests.support.books import adjust, book, errors_mgal, sites


def test_tide_is_within_2_5_microgal_of_eterna(reference_data):
    table = pd.read_csv(reference_data / "tide_reference.csv", parse_dates=["time_utc"])
    ugal = 1000 * tide_correction_mgal(table["lon"].to_numpy(), table["lat"].to_numpy(), table["time_utc"])
    assert len(table) == 200
    assert np.abs(ugal - table["eterna_ugal"]).max() <= 2.5
    assert np.abs(ugal - table["standard_ugal"]).max() <= 0.01


def test_the_tide_correction_is_greatest_under_an_eclipse():
    """On 2009-07-22 at 02:35 UTC the Sun and a Moon at perigee stood over 144° E, 24° N."""
    time = pd.Series(pd.to_datetime(["2009-07-22T02:35Z"] * 2))
    overhead, horizon = tide_correction_mgal(np.array([144.0, 54.0]), np.array([24.0, 0.0]), time)
    assert 0.20 < overhead < 0.23
    assert -0.12 < horizon < -0.09


def test_normal_pressure_is_the_standard_atmosphere():
    np.testing.assert_allclose(normal_pressure_hpa(np.array([0, 1000, 5000])), [1013.25, 898.75, 540.20], atol=0.02)


def test_high_pressure_and_a_high_meter_both_lower_the_reading():
    normal = 966.11  # at 400 m
    readings = book(
        "ABA",
        errors={1: -0.0003 * 20 - 0.3086 * 0.5},
        pressure_hpa=[normal, normal + 20, normal],
        instrument_height_m=[0.2, 0.7, 0.2],
    )
    assert errors_mgal(adjust(readings)).abs().max() < 1e-5


def test_a_measured_gradient_replaces_the_normal_one():
    readings = book("ABA", errors={0: -0.3086, 1: -0.25, 2: -0.3086}, instrument_height_m=1.0)
    stations = sites("AB").assign(gradient_mgal_m=[None, 0.25])
    assert errors_mgal(adjust(readings, stations=stations)).abs().max() < 1e-6


def test_a_pressure_that_never_changes_is_a_placeholder():
    network = adjust(book("ABCA", pressure_hpa=1000.0))
    assert found(network, "pressure_placeholder")
    assert (network.setups["pressure_mgal"] == 0).all()


def test_a_pressure_that_does_not_fit_the_height_is_not_used():
    network = adjust(book("ABA", pressure_hpa=[966.1, 696.1, 966.1]))
    assert found(network, "pressure_unusable")[0].subject == "B"
    assert errors_mgal(network).abs().max() < 1e-4


def test_a_forgotten_instrument_height_is_not_zero():
    network = adjust(book("ABA", instrument_height_m=[0.21, None, 0.21]))
    assert found(network, "instrument_height_missing")
    assert errors_mgal(network).abs().max() < 1e-6


def test_the_scale_factor_multiplies_the_reading():
    readings = book("AFA").assign(reading=lambda table: table["reading"] / 1.002)
    assert errors_mgal(adjust(readings, meters=pd.DataFrame({"meter": ["M1"], "scale": 1.002}))).abs().max() < 1e-6
    assert found(adjust(readings, meters=None), "meter_uncalibrated")


def test_without_any_position_the_missing_tide_is_a_failure():
    assert found(adjust(book("ABA"), stations=None, tide=True), "tide_missing", "fail")


@pytest.mark.parametrize("layout", ["header", "blocks"])
def test_counter_tables_round_down_to_their_row(tmp_path, layout):
    rows = "3400{0}3500.00{0}1.02000\n3500{0}3602.00{0}1.04000\n"
    text = {
        "header": "counter_reading,value_mgal,interval_factor\n" + rows.format(","),
        "blocks": "G1\n100 1 1\n200 101 1\n88888\n  G7\n" + rows.format("  ") + "88888\n99999\n",
    }
    (tmp_path / "table.txt").write_text(text[layout])
    (tmp_path / "meters.csv").write_text("meter,scale,table\nG7,1.001,table.txt\n")
    readings = book("ABA", meter="G7").assign(reading=[3490.0, 3510.0, 3490.0])
    network = adjust(readings, meters=tmp_path / "meters.csv")
    assert network.segments["difference_mgal"][0] == pytest.approx((10 * 1.02 + 10 * 1.04) * 1.001)
    with pytest.raises(gravgis.InputError, match=r"row 2.*3600\.5 is outside the counter table"):
        adjust(readings.assign(reading=[3490.0, 3600.5, 3490.0]), meters=tmp_path / "meters.csv")
    assert found(adjust(readings), "counter_table_missing")


def test_a_counter_tables_rounding_puts_no_step_into_a_difference(tmp_path):
    (tmp_path / "table.csv").write_text("counter,value,factor\n3300,3449.72,1.04675\n3400,3554.40,1.04685\n")
    meters = pd.DataFrame({"meter": ["G7"], "scale": 1.0, "table": str(tmp_path / "table.csv")})
    network = adjust(book("ABA", meter="G7").assign(reading=[3399.99, 3400.01, 3399.99]), meters=meters)
    assert network.segments["difference_mgal"][0] == pytest.approx(0.02 * 1.0468)
