"""The limits of a LaCoste & Romberg's checks (GB/T 20256-2006 Appendices F to L), from just inside and just outside."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.meter_limits import INSIDE, OUTSIDE, passing

# The columns of a book in which each check comes out at a given value.
BOOKS = {
    # Small divisions, ten to a numbered one, for a whole turn of the dial (F.1).
    "optical_sensitivity": lambda q: {"dial": [3794.15, 3793.15], "eyepiece": [2.4 + q / 10, 2.4]},
    "long_level": lambda ratio: {"dial": 3600.78 - 0.03 * np.array([0, 1, ratio])},
    "cross_level": lambda ratio: {"dial": 3600.78 - 0.03 * np.array([0, ratio, 1])},
    "electronic_zero": lambda mv: {"voltage_mv": [mv]},
    # Millivolts for 0.1 of the dial (J b to e).
    "electronic_sensitivity": lambda mv: {"dial": [3657.7, 3657.6, 3657.7], "voltage_mv": [-8.4, mv - 8.4, -8.4]},
}


def checked(check, inside, outside):
    books = [pd.DataFrame(columns).assign(meter=name) for name, columns in (("in", inside), ("out", outside))]
    result = gravgis.check_lcr(pd.concat(books).assign(date="2026-05-01", check=check))
    assert passing(result.checks) == {"in"}
    # A finding with nothing measured only lists the checks that these books lack.
    return result, {f.subject: f.severity for f in result.findings if f.code == "lcr_check" and f.measured is not None}


@pytest.mark.parametrize(
    ("check", "limit", "is_least"),
    [
        ("optical_sensitivity", 8, True),  # F.3
        ("long_level", 2 / 3, True),  # G.3
        ("cross_level", 2 / 3, True),  # H gives no ratio, but says to do as for the long level
        ("electronic_zero", 0.1, False),  # I b
        ("electronic_zero", -0.1, False),
        ("electronic_sensitivity", 10, True),  # J f
        ("electronic_sensitivity", 20, False),
    ],
)
def test_a_check_fails_just_beyond_its_limit(check, limit, is_least):
    values = limit * np.array([OUTSIDE, INSIDE] if is_least else [INSIDE, OUTSIDE])
    result, severities = checked(check, *map(BOOKS[check], values))
    assert severities == {"in": "pass", "out": "fail"}
    assert result.checks["value"].tolist() == pytest.approx(values)


@pytest.mark.parametrize(
    ("check", "column", "step", "back", "most"),
    [
        # K and L allow "the observing error" and give no figure, so these are our own: twice a last digit,
        ("optical_linearity", "eyepiece", 0.1, 0, 0.02),
        ("electronic_linearity", "voltage_mv", 17, 0, 0.01),
        # or Student's t times the error that out and back show, but no more than a tenth.
        ("electronic_linearity", "voltage_mv", 17, 0.06 / (5.841 * 1.5**0.5) * 0.97, 0.06),  # a mean step of 0.97
        ("electronic_linearity", "voltage_mv", 17, 0.2, 0.1),
    ],
)
def test_sides_that_differ_by_more_than_the_observing_error_are_a_warning(check, column, step, back, most):
    def book(shortfall):
        out = 2.2 + step * np.array([1, 0, shortfall - 1])
        return {"dial": 3600.7 + 0.1 * np.array([1, 0, -1, -1, 0, 1]), column: [*out, *out[::-1] + step * back]}

    _, severities = checked(check, book(most * INSIDE), book(most * OUTSIDE))
    assert severities == {"in": "pass", "out": "warning"}
