"""The static test's limits, from just inside and just outside."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.meter_limits import INSIDE, OUTSIDE, broken, passing, readings


def at_rest(meter, length_h):
    """Read at least every half hour."""
    return readings(meter, "A", np.linspace(0, length_h, int(2 * length_h) + 2), 0.0)


@pytest.mark.parametrize(
    ("order", "edition", "kind", "least_h", "clause"),
    [
        ("dense", 2018, "LCR", 16, "GB/T 17944-2018 6.3.2 b"),
        ("second", 2018, "Burris", 16, "GB/T 17944-2018 6.3.2 b"),
        ("dense", 2018, "CG-5", 24, "GB/T 17944-2018 6.2.2.3 a"),
        ("dense", 2000, "CG-5", 16, "GB/T 17944-2000 4.4.2.2"),
        ("first", 2018, "CG-6", 48, "GB/T 20256-2006 7.3.1 b"),
        ("basic", 2000, "LCR", 48, "GB/T 20256-2006 7.3.1 b"),
    ],
)
def test_a_static_test_lasts_long_enough(order, edition, kind, least_h, clause):
    book = pd.concat([at_rest("long", least_h + 0.02), at_rest("short", least_h - 0.02)])
    meters = pd.DataFrame({"meter": ["long", "short"], "type": kind})
    result = gravgis.run_static_test(book, meters=meters, order=order, edition=edition)
    assert broken(result, "static_duration", "static_interval") == {("static_duration", "short", least_h)}
    assert passing(result.meters) == {"long"}
    assert [finding.clause for finding in found(result, "static_duration")] == [clause]


@pytest.mark.parametrize(("edition", "expected"), [(2018, set()), (2000, {"M1"})])
def test_exactly_16_hours_are_enough_only_in_the_2000_edition(edition, expected):
    assert passing(gravgis.run_static_test(at_rest("M1", 16), edition=edition).meters) == expected  # 长于; 以上


def test_readings_may_not_be_late_as_a_rule():
    # Allowing a tenth more is our own figure.
    paces_min = {"slack": 33 * INSIDE, "slow": 33 * OUTSIDE}
    singles = [readings(name, "A", np.arange(50) * pace / 60, 0.0) for name, pace in paces_min.items()]
    assert broken(gravgis.run_static_test(singles), "static_interval") == {("static_interval", "slow", 33)}
    in_threes = readings("M1", "A", np.add.outer(np.arange(50) * 40, [0, 1, 2]).ravel() / 60, 0.0)
    assert broken(gravgis.run_static_test(in_threes), "static_interval") == {("static_interval", "M1", 33)}


def test_a_half_hourly_reading_may_be_late_but_not_missed():
    # All three texts say every 30 min. Allowing half as much again is our own figure.
    hours = np.arange(0, 16.6, 0.5)
    gaps_min = {"punctual": 30, "late": 45 * INSIDE, "missed": 45 * OUTSIDE}
    result = gravgis.run_static_test(
        pd.concat(readings(name, "A", hours + (hours > 8) * (gap - 30) / 60, 0.0) for name, gap in gaps_min.items())
    )
    assert broken(result, "static_interval") == {("static_interval", "missed", 45)}
    assert passing(result.meters) == {"punctual", "late"}
    assert result.curve.query("meter == 'punctual'")["elapsed_h"].tolist() == pytest.approx(hours)


def test_drift_that_leaves_its_line_by_the_nominal_precision_is_a_warning():
    # GB/T 20256-2006 7.3.1 c gives no figure. We take the nominal 0.02 mGal of its 7.1.
    bend_mgal = 0.02 * np.repeat([-0.5, 1, -0.5], 5)
    shares = {"straight": INSIDE, "bent": OUTSIDE}
    result = gravgis.run_static_test(
        pd.concat(readings(m, "A", np.arange(15) / 2, k * bend_mgal) for m, k in shares.items())
    )
    assert broken(result, "static_linearity", severity="warning") == {("static_linearity", "bent", 0.02)}
