"""The limits of the dynamic and consistency tests, from just inside and just outside."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.meter_limits import INSIDE, OUTSIDE, broken, clauses, passing, rounds, with_error

CODES = "dynamic_layout", "dynamic_error"


@pytest.mark.parametrize(
    ("order", "edition", "most_mgal", "clause"),
    [
        ("dense", 2018, 0.60, "GB/T 17944-2018 6.3.3 c"),
        ("second", 2018, 0.25, "GB/T 17944-2018 6.3.3 d"),
        # 4.4.3 limits only the consistency. Holding each meter to the same figure, of 3.3.1, is our own rule.
        ("dense", 2000, 0.60, ""),
        ("second", 2000, 0.30, ""),
    ],
)
def test_a_meter_makes_three_rounds_over_50_mgal_within_its_error(order, edition, most_mgal, clause):
    # GB/T 17944-2018 6.3.3 a; GB/T 17944-2000 4.4.3.1
    book = [
        rounds("wide", [50.1] * 3),
        rounds("narrow", [49.9] * 3),
        rounds("twice", [50.1] * 2),
        rounds("steady", with_error(60, 3, most_mgal * INSIDE)),
        rounds("unsteady", with_error(60, 3, most_mgal * OUTSIDE)),
    ]
    result = gravgis.run_dynamic_test(pd.concat(book), order=order, edition=edition)
    assert broken(result, "dynamic_layout") == {("dynamic_layout", "narrow", 50), ("dynamic_layout", "twice", 3)}
    severity = "fail" if clause else "warning"
    assert broken(result, "dynamic_error", severity=severity) == {("dynamic_error", "unsteady", most_mgal)}
    assert passing(result.meters) == {"wide", "steady"} | (set() if clause else {"unsteady"})
    assert clauses(result, "dynamic_error") == {clause}


@pytest.mark.parametrize("order", ["first", "basic"])
def test_a_national_test_also_has_ten_stations_and_rounds_of_eight_hours(order):
    def tested(meter, differences=(50.1,) * 3, round_h=8.02, stations=10):  # GB/T 20256-2006 7.3.2 a
        return rounds(meter, differences, round_h, stations)

    book = [
        tested("good"),
        tested("narrow", [49.9] * 3),
        tested("twice", [50.1] * 2),
        tested("hasty", round_h=7.98),
        tested("nine", stations=9),
    ]
    result = gravgis.run_dynamic_test(pd.concat(book), order=order)
    assert broken(result, *CODES) == {
        ("dynamic_layout", "narrow", 50),
        ("dynamic_layout", "twice", 3),
        ("dynamic_layout", "hasty", 8),
        ("dynamic_layout", "nine", 10),
    }
    assert passing(result.meters) == {"good"}
    assert clauses(result, "dynamic_layout") == {"GB/T 20256-2006 7.3.2 a"}


@pytest.mark.parametrize(
    ("chi_square", "share", "severity"),
    [(24.054, 0.995, "pass"), (24.054, 1.005, "warning"), (39.134, 0.995, "warning"), (39.134, 1.005, "fail")],
)
def test_a_national_meter_is_held_to_its_nominal_precision_by_a_test_of_our_own(chi_square, share, severity):
    # Eq. 12 has no limit. These are the tables' χ² of 12 degrees, two thirds of 18, for 2 in 100 and 1 in 10 000.
    precision_mgal = 0.02 * np.sqrt(chi_square / 12) * share
    book = rounds("M1", 60 + 9 * precision_mgal * np.array([-1, 0, 1]), 8.02, 10)  # on each of nine segments
    result = gravgis.run_dynamic_test(book, order="basic")
    assert [(f.severity, f.clause) for f in result.findings if f.code == "dynamic_error"] == [(severity, "")]
    assert result.meters["passes"].tolist() == [severity != "fail"]


def test_drift_is_linear_while_differences_agree_within_two_and_a_half_times_the_precision():
    def spread_by(meter, times):
        # Residuals of ±1, ±x and 0 have a spread of 2, and by eq. 12 a precision of √((1 + x²) / 2).
        x = np.sqrt(8 / times**2 - 1)
        return rounds(meter, 60 + 0.01 * np.array([1, -1, x, -x, 0]))

    book = [spread_by("linear", 2.5 * INSIDE), spread_by("curved", 2.5 * OUTSIDE)]  # GB/T 20256-2006 7.3.2
    meters = gravgis.run_dynamic_test(pd.concat(book), order="first").meters
    assert meters.set_index("meter")["is_linear"].to_dict() == {"linear": True, "curved": False}


@pytest.mark.parametrize(
    ("order", "edition", "most_mgal", "clause"),
    [
        ("dense", 2018, 0.60, "GB/T 17944-2018 6.3.4 b 1"),
        ("second", 2018, 0.25, "GB/T 17944-2018 6.3.4 b 2"),
        ("dense", 2000, 0.60, "GB/T 17944-2000 4.4.3.3"),  # with 3.3.1
        ("second", 2000, 0.30, "GB/T 17944-2000 4.4.3.3"),
        ("first", 2018, 2 * 0.025, "GB/T 20256-2006 7.3.3"),  # twice table 1
        ("basic", 2018, 2 * 0.010, "GB/T 20256-2006 7.3.3"),
    ],
)
@pytest.mark.parametrize("share", [INSIDE, OUTSIDE])
def test_meters_are_consistent(order, edition, most_mgal, clause, share):
    # With one round each, eq. 3 and eq. 13 both give the gap between two meters over √2.
    book = [rounds("M1", [60]), rounds("M2", [60 + np.sqrt(2) * most_mgal * share])]
    result = gravgis.run_dynamic_test(pd.concat(book), order=order, edition=edition)
    assert [limit for *_, limit in broken(result, "consistency")] == ([] if share == INSIDE else [most_mgal])
    assert result.consistency["passes"].tolist() == [share == INSIDE]
    assert clauses(result, "consistency") == {clause}
