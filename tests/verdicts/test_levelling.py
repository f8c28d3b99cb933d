"""The verdicts on levelling: each shall-rule broken alone, and sound nets with realistic noise."""

from collections import Counter
from itertools import islice, pairwise

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.standards.register import levelling as register
from gravgis.standards.register.rule import FOURTH, THIRD
from tests.support import level_checks as books
from tests.support.breaches import assert_fails_alone, failed_rules, shall_cases
from tests.support.levelling import known
from tests.support.levelling_rows import crossing, leap_frog, line, loop, reciprocal, rounds_of, section, set_up

pytestmark = pytest.mark.slow

ORDERS = {THIRD: 3, FOURTH: 4}
RULES = [rule for topic in register.TOPICS for rule in topic.rules if rule.key]
# Table 9 in mm for 4 km, and table 1.
LIMIT_MM, EARLIER_MM, ACCIDENTAL_MM, TOTAL_MM = {3: 24, 4: 40}, {3: 40, 4: 60}, {3: 3, 4: 5}, {3: 6, 4: 10}


def book(end="P", **first):
    """Forward and back over two set-ups of level ground."""
    level = {"fore_black": 1500, "fore_red": 6287}
    ways = (("A", end), (end, "A"))
    rows = [
        set_up(end, setup=number, **level) | {"from": start, "to": stop} for start, stop in ways for number in (1, 2)
    ]
    return [rows[0] | first, *rows[1:]]


def sides(turning_mm):
    rows = [row | {"side": side} for side in ("right", "left") for row in book()[:2]]
    raised = {"back_black": 1500 + turning_mm, "back_red": 6187 + turning_mm}
    return [*rows[:3], rows[3] | raised | {"fore_black": 1500 + turning_mm, "fore_red": 6287 + turning_mm}]


def traverse(end="T", slope_m=400, discrepancy_mm=0, rise_mm=0, count=4, **columns):
    sights = reciprocal("A", end, slope_m, discrepancy_mm, rise_mm)
    return [row for own in sights for row in rounds_of(own | {"order": 4} | columns, count)]


def trigonometric(end="T", **errors):
    return traverse(end, 3000, method="trigonometric", **errors)


def survey(order, *tables, **options):
    """A sound route from A to B with an old section at each known mark, and these tables. All marks are level."""
    old = [row for mark in "ABK" for row in line(mark, f"{mark}0", 1, earlier_m=0)]
    tables = [pd.DataFrame(rows) for rows in (line("A", "B", setups=40) + old, *tables)]
    benchmarks = known(**dict.fromkeys("ABK", 100))
    return gravgis.adjust_levelling(tables, benchmarks=benchmarks, order=order, refraction=0, **options)


CHECKS = {
    "bend": ("staff_bend", books.bend, 9),
    "zeros": ("staff_pair", books.zeros, 1.1),
    "metre": ("metre_length", books.metre, 0.6),
    "decimetres": ("decimetres", books.decimetres, 1.1),
    "i_angle": ("i_angle", books.i_angle, 21),
    "focus": ("focus", books.focus, 1.1),
    "setup": ("setup_error", books.setup_error, 1.6),
    "axis": ("setup_error", books.vertical_axis, 0.6),
    "micrometer": ("micrometer", books.micrometer, 2.1),
    "angle": ("vertical_angle", books.vertical_angle, 3.1),
    "stadia": ("stadia", books.stadia, 0.4),
}


def instruments(order, spoilt=""):
    rows = {check: build(0.1 * size) for check, build, size in CHECKS.values()}
    if spoilt:
        check, build, size = CHECKS[spoilt]
        rows[check] = build(size)
    records = [record for check, own in rows.items() for record in books.records("X", check, own)]
    return gravgis.check_level(pd.DataFrame(records), order=order)


def wide_loops(order):
    """Each closes within table 9, which is twice MW."""
    halves = [row for number in range(21) for row in loop("A", f"L{number}", 1.2 * TOTAL_MM[order] * 2, rise_m=0)]
    return [row | {"back_m": -row["difference_m"]} for row in halves]


# The table that breaks each rule, for an order.
BREACHES = {
    "level_length": lambda order: line("A", "K", {3: 19, 4: 11}[order], 8),
    "level_spacing": lambda order: line("A", "K", 1, 16),
    "level_ends": lambda order: line("A", "S", 7, 8),
    "section_single": lambda order: [section("A", "S", difference_m=0)],
    "section_single.sides": lambda order: [section("A", "K", left_m=0, right_m=0)],
    "level_setup.sights": lambda order: book(back_sight_m=34),
    "level_setup.height": lambda order: book(back_black=100, back_red=4787, fore_black=100, fore_red=4887),
    "level_setup.faces": lambda order: book(back_red=6191, fore_red=6291),
    "level_setup.turning": lambda order: sides(5),
    "level_odd_setups": lambda order: line("A", "K", setups=41),
    "section_discrepancy": lambda order: line("A", "S", 1, discrepancy_mm=1.1 * LIMIT_MM[order]),
    "section_discrepancy.line": lambda order: line(
        "A", "K", 4, **dict.fromkeys(("difference_m", "back_m"), 0.3 * LIMIT_MM[order] / 1000)
    ),
    "section_moved": lambda order: line("A", "S", 1, earlier_m=1.1 * EARLIER_MM[order] / 1000),
    "level_misclosure": lambda order: line("A", "K", 1, difference_m=0.05, back_m=-0.05),
    "level_mean_error.accidental": lambda order: line("A", "K", 20, 1, 2.2 * ACCIDENTAL_MM[order]),
    "level_mean_error.total": wide_loops,
    "section_reobserved": lambda order: line("A", "S", 1) + line("A", "S", 1, difference_m=0.1, back_m=-0.1),
    "river_crossing.ordinary": lambda order: crossing("R", "ordinary", 0.15, 2, 8),
    "river_crossing": lambda order: crossing("R", "direct", 0.25, 2, 17),
    "traverse_order": lambda order: traverse(order=3),
    "traverse_sight": lambda order: traverse(slope_m=1100),
    "traverse_sight.unequal": lambda order: leap_frog("T", 300, 410),
    "section_single.traverse": lambda order: traverse()[:4],
    "traverse_sight.rounds": lambda order: traverse(count=3),
    "section_discrepancy.traverse": lambda order: traverse(discrepancy_mm=30),
    "level_misclosure.traverse": lambda order: traverse("K", rise_mm=14),
    "section_single.trigonometric": lambda order: trigonometric()[:4],
    "traverse_sight.trigonometric": lambda order: trigonometric(count=3),
    "section_discrepancy.trigonometric": lambda order: trigonometric(discrepancy_mm=330),
    "level_misclosure.trigonometric": lambda order: trigonometric("K", rise_mm=160),
}


@pytest.mark.parametrize(("key", "order", "edition", "clause"), shall_cases(register))
def test_each_shall_rule_fails_alone(key, order, edition, clause):
    number, (code, _, item) = ORDERS[order], key.partition(".")
    if code == "level_instrument":
        result = instruments(number, item)
    else:
        result = survey(number, BREACHES[key](number), micrometer=key != "section_single.sides")
    assert_fails_alone(result, key, clause)


@pytest.mark.parametrize("order", ORDERS)
def test_the_unbroken_survey_passes_and_can_meet_every_rule(order):
    number = ORDERS[order]
    tables = (
        [*line("A", "S", 1, difference_m=0.5), section("A", "S", difference_m=0)],
        [row | {"difference_m": 0, "back_m": 0} for row in wide_loops(number)],
        crossing("R1", "ordinary", 0.15, 2) + crossing("R2", "direct", 0.25, 2),
        traverse("K") + trigonometric("B"),
        [row | {"order": 4} for row in leap_frog("T", 300, 300)],
    )
    booked = [
        pd.DataFrame(book("Q")),
        pd.DataFrame(sides(1)),
    ]  # apart, since a run without a book leaves them unchecked
    results = (
        survey(number, *tables, staff_error=0.1),
        gravgis.adjust_levelling(booked, benchmarks=known(A=100), order=number, micrometer=True),
        instruments(number),
    )
    assert [failed_rules(result) for result in results] == [set()] * 3
    assert not results[0].benchmarks["is_doubtful"].any()
    met = {finding.rule for result in results for finding in result.findings if finding.outcome == "met"}
    bound = {rule.key for rule in RULES if rule.source_for(order, None)}
    assert bound - met <= {"traverse_order"}  # it can only be broken


def simulate(order, seed):
    """A route, or a lattice of up to 25 loops with a spur. The work has 40 % to 90 % of table 1's errors.

    Two runs share the part of MW that MΔ does not show. Known heights err by 2 mm, and an office gives the means.
    """
    random = np.random.default_rng([order, seed])
    share, side, steps = random.uniform(0.4, 0.9), random.integers(1, 7), random.integers(1, 4)
    nodes = np.array([[f"{row}.{column}" for column in range(side)] for row in range(side)])
    links = [pair for own in (*nodes, *nodes.T) for pair in pairwise(own)] or [("0.0", "M"), ("M", "Z")]
    fixed = random.choice([*nodes.flat], random.integers(1, 5), replace=False) if side > 1 else ["0.0", "Z"]
    rows = [row for link in links for row in line(*link, steps * (1 + 3 * (side == 1)))]
    table = pd.DataFrame(rows + line("0.0", "S", 2)).assign(length_km=lambda own: random.uniform(1, 3, len(own)))
    is_twice, root_km = (order == 3) | (table.index >= len(rows)), np.sqrt(table["length_km"])
    run_mm = share * ACCIDENTAL_MM[order] * np.sqrt(2)
    shared_mm = np.sqrt((share * TOTAL_MM[order]) ** 2 - run_mm**2 / (2 if order == 3 else 1))
    shared_m, forward_m, back_m = (random.normal(0, mm * root_km) / 1000 for mm in (shared_mm, run_mm, run_mm))
    table["difference_m"] = np.round(shared_m + forward_m, 4)
    table["back_m"] = np.where(is_twice, np.round(-shared_m - back_m, 4), np.nan)
    means_m = ((table["difference_m"] - table["back_m"]) / 2).round(3)
    summary = table[["from", "to", "length_km"]].assign(mean_m=means_m).dropna()
    benchmarks = known(**{str(name): 100 + random.normal(0, 0.002) for name in fixed})
    return gravgis.adjust_levelling([table, summary], benchmarks=benchmarks, order=order)


@pytest.mark.parametrize("order", [3, 4])
def test_our_own_tests_fail_no_sound_net_and_seldom_speak(order):
    nets = (simulate(order, seed) for seed in range(1000))
    sound = list(islice((net for net in nets if not any(clause for _, clause in failed_rules(net))), 200))
    assert len(sound) == 200
    assert not [net for net in sound if failed_rules(net) or net.benchmarks["is_doubtful"].any()]
    ours = {rule.key for rule in RULES if rule.kind == "ours"}
    spoken = Counter(key for net in sound for key in ours & {f.rule for f in net.findings if f.severity != "pass"})
    assert max(spoken.values(), default=0) < len(sound) / 20
