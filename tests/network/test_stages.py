"""The stages of a network, each by itself."""

import numpy as np
import pandas as pd
import pytest

from gravgis.network.changes import gravity_changes
from gravgis.network.clocks.tide_fit import TideFit, fit_tides
from gravgis.network.closures import close_loops, noise_differences, segment_errors
from gravgis.network.layout import lay_out
from gravgis.network.methods import Method, adjust_by
from gravgis.network.residuals import segment_residuals_mgal
from gravgis.reduction.observations import observe
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from tests.support.books import GRAVITY, control, sites
from tests.support.instruments import tide_mgal
from tests.support.setups import setups

FIRST = Limits("first", EDITIONS[2018], False)
PLAIN = Method("standard", 1, 0, (), 1, False)


def laid_out(table):
    observed = observe(table, {"A": GRAVITY["A"]})
    segments = segment_errors(observed, FIRST)
    layout = lay_out(observed.sheets, segments, sites().set_index("station"), control("A").set_index("station"))
    return observed, segments, layout


@pytest.fixture(scope="module")
def triangle():
    """Each side is observed out and back, and C is read 0.09 mGal too high from A."""
    table = setups("ABAACABCB", errors={4: 0.09})
    return laid_out(table.assign(book_line=list("111222333")))


def test_a_segments_error_is_half_the_gap_between_its_two_differences():
    _, segments, _ = laid_out(setups("ABABA", errors={1: 0.06}))
    assert segments["error_mgal"].tolist() == pytest.approx([0.03])
    assert segments["passes"].tolist() == [False]


def test_a_loop_miscloses_by_the_error_in_it(triangle):
    observed, segments, layout = triangle
    loops = close_loops(layout, segments["difference_mgal"].to_numpy(), noise_differences(observed, "A"), 0.025)
    assert loops["misclosure_mgal"].abs().tolist() == pytest.approx([0.09])
    assert loops["limit_mgal"].tolist() == pytest.approx([0.0866], abs=1e-4)
    assert loops[["passes", "independent"]].to_numpy().tolist() == [[False, True]]


def test_a_loop_of_one_line_closes_even_on_noise():
    observed, _, _ = laid_out(setups("ABCA"))
    noise = noise_differences(observed, "A")
    assert np.abs(noise).min() > 0
    assert noise.sum() == pytest.approx(0)


def test_the_adjustment_shares_a_misclosure_among_equal_sides(triangle):
    observed, segments, layout = triangle
    adjusted = adjust_by(PLAIN, observed, layout.known, layout.graph.components(), {}, 2)
    gravity_mgal = adjusted.adjustment.stations["gravity_mgal"].to_numpy()
    residuals_mgal = segment_residuals_mgal(layout.graph, segments["difference_mgal"].to_numpy(), gravity_mgal)
    assert np.abs(residuals_mgal) == pytest.approx([0.03] * 3)


def test_one_control_station_cannot_give_a_scale(triangle):
    observed, _, layout = triangle
    with_scale = Method("standard", 1, 1, (), 1, False)
    adjusted = adjust_by(with_scale, observed, layout.known, layout.graph.components(), {}, 2)
    assert adjusted.calibration.scales == {"M1": "sets_scale"}


@pytest.mark.parametrize("shift_h", [0, 8, None])
def test_the_tide_that_fits_best_is_the_one_that_the_meter_felt(shift_h):
    table = setups("ABCDCBA" + "BCDCBA" * 3, drift=0.02)
    felt_mgal = 0 if shift_h is None else tide_mgal(table["time_utc"] + pd.Timedelta(hours=shift_h))
    table["reduced_mgal"] += tide_mgal(table["time_utc"]) - felt_mgal
    (fit,) = fit_tides(observe(table, {}).differences, table)
    assert fit.best_shift_h == shift_h


@pytest.mark.parametrize(
    ("fit", "is_telling"),
    [
        (TideFit("M1", 20, 0.05, 0.01, 8), True),
        (TideFit("M1", 20, 0.05, 0.01, None), True),
        (TideFit("M1", 20, 0.05, 0.01, 1), True),
        (TideFit("M1", 20, 0.05, 0.01, 0.5), False),
        (TideFit("M1", 20, 0.05, 0.04, 8), False),
    ],
)
def test_only_a_far_better_fit_by_an_hour_or_more_is_telling(fit, is_telling):
    assert fit.is_telling == is_telling


def test_a_change_has_the_errors_of_both_campaigns():
    earlier = control("ABC", sd=0.003).set_index("station").assign(lon=108.0, lat=34.0, is_usable=True)
    later = control("AB", sd=0.004, A=0.009, B=0.01).set_index("station").assign(lon=108.0, lat=34.0, is_usable=True)
    changes = gravity_changes(earlier, later)
    assert changes.stations["change_sd_mgal"].tolist() == pytest.approx([0.005, 0.005])
    assert changes.stations["is_significant"].tolist() == [False, True]
    assert changes.not_compared.tolist() == ["C"]
