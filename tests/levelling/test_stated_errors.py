"""A blunder raises the errors of the heights that it may have moved, and of no others."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.levelling.net import solve_net
from gravgis.levelling.runs import Run
from gravgis.levelling.sections import sections_of
from tests.support import found

LATTICE = np.array([[f"{row}{column}" for column in range(5)] for row in range(5)])
# Each has its sections and its known marks. S and T hang from the first of those, out of every loop's reach.
SHAPES = {
    "lattice": ([pair for line in (*LATTICE, *LATTICE.T) for pair in pairwise(line)], ["00", "44", "04", "40"]),
    "route": (list(pairwise("APQRB")), ["A", "B"]),
    "loop": (list(pairwise("APQRA")), ["A"]),
    "junction": ([*pairwise("APJQB"), *pairwise("JRC")], ["A", "B", "C"]),
}


def solve(shape, blunders_m, sd_mm=0.0, seed=0):
    """All true heights are 0, and each section is 1 km of the third order, levelled both ways.

    A blunder is in a known mark, in both runs of a section "A B", or in only the forward run, "A>B".
    """
    (pairs, fixed), random, runs = SHAPES[shape], np.random.default_rng(seed), []
    for start, end in [*pairs, (fixed[0], "S"), ("S", "T")]:
        both_m = blunders_m.get(f"{start} {end}", 0) + random.normal(0, sd_mm / 1000)
        half_m, slip_m = random.normal(0, min(sd_mm, 2) / 1000), blunders_m.get(f"{start}>{end}", 0)
        runs += [Run(start, end, both_m + half_m + slip_m, 1, 3, "", 1), Run(end, start, half_m - both_m, 1, 3, "", 1)]
    marks = pd.DataFrame({"height_m": [float(blunders_m.get(name, 0)) for name in fixed]}, index=fixed)
    net = solve_net(sections_of(runs, 0).table, marks.assign(lon=np.nan, lat=np.nan, height_sd_m=np.nan))
    return net.layers.benchmarks.set_index("station")


@pytest.mark.parametrize(
    ("shape", "blunders_m", "moves_m"),
    [
        # It may be in any section, and the adjustment gave each a quarter.
        ("loop", {"P Q": 4}, {"A": 0, "P": 3, "Q": 2, "R": 3, "S": 0}),
        ("loop", {"P>Q": 8}, {"A": 0, "P": 1, "Q": 2, "R": 1, "S": 0}),  # the section's own runs show where
        ("loop", {"S>T": 8}, {"P": 0, "S": 0, "T": 4}),
        ("route", {"B": 4}, {"A": 4, "P": 3, "Q": 2, "R": 3, "B": 4, "T": 4}),
        ("junction", {"J R": 6}, {"A": 0, "P": 1, "J": 2, "B": 0, "R": 4, "C": 6, "S": 0}),
        ("lattice", {"04": 1}, {"04": 1, "00": 0, "T": 0}),
    ],
)
def test_the_error_is_how_far_a_mark_may_have_moved(shape, blunders_m, moves_m):
    stated_m = solve(shape, blunders_m)["height_sd_m"]
    assert stated_m[list(moves_m)].tolist() == pytest.approx(list(moves_m.values()), abs=0.009)  # 6 mm √2, at T


def test_two_blunders_at_a_junction_may_be_in_any_two_lines():
    for blunders_m in ({"A P": 3, "J Q": 1}, {"J R": -1, "A P": 2}, {"J R": -3, "J Q": -2}):  # the same misclosures
        marks = solve("junction", blunders_m)
        assert (marks["height_m"].abs() <= marks["height_sd_m"] + 1e-9).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "blunders_m", "sd_mm", "spares_spur"),
    [
        ("lattice", {}, 4, True),
        ("lattice", {}, 18, False),  # poor work throughout is no blunder
        ("lattice", {"21 22": 0.03}, 4, True),
        ("lattice", {"21 22": 2}, 4, True),
        ("lattice", {"21>22": 0.5}, 4, True),
        ("lattice", {"S>T": 0.5}, 4, True),
        ("lattice", {"44": 0.3}, 4, True),
        ("lattice", {"21 22": 0.5, "22 23": -0.4}, 4, True),
        ("lattice", {"11 12": 2, "33 34": 0.05}, 4, True),
        ("loop", {}, 6, True),
        ("loop", {"A P": 0.1}, 6, True),
        ("route", {"R B": 0.1}, 6, False),
        ("junction", {"Q B": 0.2}, 6, True),
        ("junction", {"A P": 0.3, "R C": 0.1}, 6, False),
    ],
)
def test_stated_errors_are_honest(shape, blunders_m, sd_mm, spares_spur):
    marks = pd.concat(solve(shape, blunders_m, sd_mm, seed) for seed in range(40)).query("height_sd_m > 0")
    ratios = (marks["height_m"] / marks["height_sd_m"]).abs()
    assert np.sqrt((ratios**2).mean()) < 1.2
    assert (ratios < 2).mean() > 0.9
    if spares_spur:  # elsewhere its known mark is a rival, or the work is poor
        assert np.sqrt((ratios**2).mean()) > 0.6
        assert marks.loc["S", "height_sd_m"].median() == pytest.approx(sd_mm / 1000, rel=0.25)


@pytest.mark.parametrize(
    ("sections", "discrepancy_mm", "share"), [(19, 1, 1), (20, 1, 0.5), (20, 4.8, 0.8), (20, 7, 1)]
)
def test_many_runs_that_agree_lower_the_error_that_is_assumed_without_loops(sections, discrepancy_mm, share):
    """At the third order MΔ may be 3 mm, which is a discrepancy of 6 mm in a kilometre, and MW 6 mm."""
    marks = [f"P{number}" for number in range(sections + 1)]
    runs = [
        run
        for number, (start, end) in enumerate(pairwise(marks))
        for run in ((start, end, (-1) ** number * discrepancy_mm / 1000, 1.0), (end, start, 0.0, 1.0))
    ]
    result = gravgis.adjust_levelling(
        pd.DataFrame(runs, columns=["from", "to", "difference_m", "length_km"]),
        benchmarks=pd.DataFrame({"station": ["P0"], "height_m": 0.0}),
        order=3,
    )
    assert result.benchmarks["height_sd_m"].max() == pytest.approx(share * 0.006 * np.sqrt(sections))


@pytest.mark.parametrize("order", [3, 4])
def test_the_danish_net(reference_data, order):
    folder = reference_data / "denmark_levelling"
    result = gravgis.adjust_levelling(
        folder / "sections.csv", benchmarks=folder / "benchmarks.csv", stations=folder / "marks.csv", order=order
    )
    marks = result.benchmarks.set_index("station").query("not is_control")
    expected_m = pd.read_csv(folder / "expected.csv", index_col="station")["height_m"]
    moved = ["101-02-09043", "101-02-00008"]
    sound = marks.drop(moved)
    assert len(sound) == 60
    assert sound["height_sd_m"].max() < 0.02
    assert sound["height_m"].tolist() == pytest.approx(expected_m[sound.index].tolist(), abs=0.00033)
    # The agency's solution has the mislabelled run in it too, so these two come from their own sections.
    true_m = expected_m["101-02-09006"] + np.cumsum([-2.5964, 8.0011])
    assert (abs(marks["height_m"][moved] - true_m) < marks["height_sd_m"][moved] + 0.001).all()
    assert len(found(result, "level_misclosure", "fail")) == 1
    assert not found(result, "section_reobserved")
