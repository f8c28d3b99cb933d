import io

import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.instruments import LCR_BOOK


def check(name, **readings):
    return gravgis.check_lcr(pd.DataFrame({"meter": "G1", "check": name, **readings}))


def test_the_printed_examples_of_appendices_f_to_l():
    result = gravgis.check_lcr(pd.read_csv(io.StringIO(LCR_BOOK)))
    assert result.checks["value"].tolist() == pytest.approx([10.5, 0.905, 0.917, 0.1, 15.3, 0.985, 17.0], abs=6e-4)
    assert result.checks["other_value"].dropna().tolist() == pytest.approx([0.990, 16.9], abs=6e-4)
    assert not found(result, "lcr_check")
    assert result.entries.to_numpy().tolist() == [["G1", "2026-05-01", "check", True]]


@pytest.mark.parametrize(
    ("name", "readings", "value", "passes"),
    [
        ("optical_sensitivity", {"dial": [3588.880, 3588.685, 3588.884], "eyepiece": [2.3, 2.1, 2.3]}, 10.15, True),
        ("optical_sensitivity", {"dial": [3794.15, 3793.15], "eyepiece": [3.15, 2.40]}, 7.5, False),
        ("electronic_sensitivity", {"voltage_mv": [7.2, -7.5, 7.3]}, 14.75, True),
        ("electronic_sensitivity", {"voltage_mv": [7.4, -7.5, 7.4]}, 14.9, True),
        ("electronic_sensitivity", {"voltage_mv": [11, -10, 11]}, 21, False),
        ("cross_level", {"dial": [3600.780, 3600.744, 3600.767]}, 0.36, False),  # table M.6, printed as correct
        ("electronic_zero", {"voltage_mv": [0.4, 0.0]}, 0, True),  # repeated after adjusting
        ("long_level", {"voltage_mv": [0, 6.3, 6.1]}, 0.97, True),
        ("long_level", {"eyepiece": [2.2, 2.3, 2.1]}, -1, False),
        ("electronic_linearity", {"voltage_mv": [17, 0, -14, -14, 0, 17]}, 17, False),
    ],
)
def test_single_checks(name, readings, value, passes):
    result = check(name, **readings)
    assert (result.checks["value"][0], result.checks["passes"][0]) == (pytest.approx(value, abs=0.005), passes)
    assert any("lacks" in finding.message for finding in result.findings)


def test_an_incomplete_check_is_refused():
    with pytest.raises(gravgis.InputError, match="takes 3 rows"):
        check("long_level", dial=[1.0, 2.0])
    with pytest.raises(gravgis.InputError, match="cannot be computed"):
        check("optical_sensitivity", dial=[1.0, 2.0])
