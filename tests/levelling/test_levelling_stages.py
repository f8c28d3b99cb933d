"""Each stage of levelling by itself."""

import numpy as np
import pandas as pd
import pytest

from gravgis import InputError
from gravgis.levelling.checks.traverses import check_traverse
from gravgis.levelling.closures import close_net
from gravgis.levelling.crossings import Crossing, check_crossing, reduce_crossing
from gravgis.levelling.graph import join_sections
from gravgis.levelling.heights import adjust_heights
from gravgis.levelling.runs import Run
from gravgis.levelling.sections import sections_of
from gravgis.levelling.traverses import Air, reduce_traverse

KNOWN = pd.DataFrame({"lon": np.nan, "lat": np.nan, "height_m": [100.0, 103.0], "height_sd_m": 0.0}, index=["A", "B"])


def joined(*sections):
    return join_sections(sections_of([Run(*section, 4, "book", 1) for section in sections], 0).table, KNOWN)


@pytest.fixture(scope="module")
def route_with_spur():
    """Four kilometres from A to B that rise 20 mm too much."""
    return joined(("A", "P", 1.0, 1.0), ("P", "B", 2.02, 3.0), ("P", "S", 5.0, 1.0))


def test_marks_that_no_known_height_reaches_are_refused():
    with pytest.raises(InputError, match="X, Y"):
        joined(("A", "B", 3.0, 1.0), ("X", "Y", 1.0, 1.0))


def test_a_misclosure_is_shared_in_proportion_to_length(route_with_spur):
    heights = adjust_heights(route_with_spur)
    assert heights.residual_m == pytest.approx([-0.005, -0.015, 0], abs=1e-9)
    assert heights.height_m == pytest.approx([100, 100.995, 103, 105.995])
    assert heights.redundancy == 1


def test_a_route_closes_against_table_9_and_a_spur_on_nothing(route_with_spur):
    closures = close_net(route_with_spur, adjust_heights(route_with_spur))
    (route,) = closures.loops.itertuples()
    assert (abs(route.misclosure_mm), route.limit_mm) == pytest.approx((20, 20 * np.sqrt(4)))
    assert closures.is_spur.tolist() == [False, False, True]


def test_the_two_banks_of_a_crossing_cancel_a_tilted_line_of_sight():
    tilt_m = 0.02
    halves = pd.DataFrame(
        {"from_station": ["A", "B"], "to_station": ["B", "A"], "difference_m": [1.5 + tilt_m, -1.5 + tilt_m]}
    ).assign(sight_m=250.0, method="direct", order=4, file="book", row=1)
    assert reduce_crossing(halves).run.difference_m == pytest.approx(1.5)


@pytest.mark.parametrize(("spread_m", "severity"), [(0.015, "pass"), (0.017, "fail")])
def test_a_crossings_rounds_agree_within_the_16_mm_of_table_10(spread_m, severity):
    crossing = Crossing(Run("A", "B", 1.5, 0.25, 4, "book", 1, "river"), "direct", np.array([1.5, 1.5 + spread_m]))
    assert [finding.severity for finding in check_crossing(crossing)] == ["pass", "pass", severity]


def test_unequal_leap_frog_sights_leave_the_earths_curvature_and_fail():
    rounds = pd.DataFrame({"sight": [0, 1], "to_station": ["A", "B"], "slope_m": [100.0, 300.0]}).assign(
        from_station="T", side="left", file="book", row=1, angle_deg=0.0, index_deg=0.0, target_height_m=1.5
    )
    rounds = rounds.assign(order=4, is_trigonometric=False)
    unused = ["instrument_height_m", "scale_ppm", "temperature_c", "correction_mm", "additive_mm"]
    traverse = reduce_traverse(rounds.assign(**dict.fromkeys(unused, np.nan)), Air(None, None, 0.14))
    (run,) = traverse.runs
    assert (run.from_station, run.to_station) == ("A", "B")
    assert run.difference_m == pytest.approx((300**2 - 100**2) / (2 * 6_371_000), rel=1e-3)
    assert [(f.subject, f.measured) for f in check_traverse(traverse) if f.severity == "fail"] == [("T left", 200)]
