"""What counts as a line, and what is not passed for want of data."""

import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support import level_checks as books
from tests.support.levelling import I_ANGLE, table
from tests.support.levelling_rows import level, line, reciprocal, section, set_up

ENDS = {"A": 100, "B": 100}


def outcomes(result, key):
    return {finding.outcome for finding in result.findings if finding.rule == key}


@pytest.mark.parametrize(("count", "limits"), [(18, []), (19, [150])])
def test_neither_a_spur_nor_a_lower_order_parts_a_route(count, limits):
    rows = line("A", "B", count, 8) + line("AB1", "S") + line("AB2", "A", order=4)
    assert [finding.limit for finding in found(level(rows, ENDS, order=3), "level_length")] == limits


def test_a_spur_does_not_part_a_lines_discrepancy():
    rows = line("A", "B", 4, difference_m=0.007, back_m=0.007) + line("AB2", "S", 1)
    assert [finding.subject for finding in found(level(rows, ENDS, order=3), "section_discrepancy")] == ["N1+N2"]


@pytest.mark.parametrize(("order", "count", "severity"), [(3, 19, "fail"), (4, 11, "warning")])
def test_mountains_relax_the_length_of_the_fourth_order_only(order, count, severity):
    result = level(line("A", "B", count, 8), {"A": 2000, "B": 2000}, order=order)
    assert [finding.severity for finding in found(result, "level_length")] == [severity]


@pytest.mark.parametrize(
    ("orders", "outcome"), [((3, 3, 3), set()), ((4, 3, 4), {"broken"}), ((3, 4, 4), {"unsure"}), ((4, 4, 4), set())]
)
def test_the_fourth_order_cannot_carry_a_line_of_the_third(orders, outcome):
    rows = [row | {"order": order} for row, order in zip(line("A", "B", 3), orders, strict=True)]
    assert outcomes(level(rows, ENDS), "level_ends") - {"met"} == outcome


def test_a_winding_spur_is_judged_by_how_far_its_end_lies():
    marks = pd.DataFrame({"station": ["A", "S"], "lon": 108, "lat": [34, 34.4]})  # 44 km
    assert outcomes(level(line("A", "S", 7, 8), stations=marks, order=3), "level_ends") == {"met"}


@pytest.mark.parametrize(("order", "micrometer", "clauses"), [(3, False, ["6.1.1"]), (3, True, []), (4, False, [])])
def test_left_and_right_lines_of_the_third_order_need_a_micrometer(order, micrometer, clauses):
    result = level([section("A", "S", left_m=1, right_m=1)], order=order, micrometer=micrometer)
    assert [finding.clause.split()[-1] for finding in found(result, "section_single", "fail")] == clauses
    assert bool(found(result, "section_single", "pass")) != bool(clauses)


def test_two_ways_of_a_trigonometric_height_may_differ_if_their_mean_closes():
    rows = [row | {"method": "trigonometric"} for row in reciprocal("A", "B", 3000, 400, -200)]
    result = level(rows, ENDS, refraction=0)
    assert outcomes(result, "section_discrepancy.trigonometric") == {"unsure"}
    assert not [finding for finding in result.findings if finding.severity == "fail"]


def test_data_for_some_subjects_pass_no_rule():
    sections = pd.DataFrame([section("A", "B", mean_m=0, earlier_m=0), *line("B", "C")])
    book = pd.DataFrame([set_up("P", setup=number) for number in (1, 2)])
    benchmarks = pd.DataFrame({"station": [*"ABC"], "height_m": 100})
    result = gravgis.adjust_levelling([sections, book], benchmarks=benchmarks)
    for key in ("level_setup.sights", "level_setup.faces", "level_odd_setups", "section_moved", "section_discrepancy"):
        assert outcomes(result, key) == {"unchecked"}, key


def test_one_distance_shows_no_agreement_of_rounds():
    rows = [row | {"slope_m": None} if n else row for row in reciprocal("A", "B", 400) for n in range(4)]
    assert {f.outcome for f in level(rows).findings if f.limit == 15 and f.unit == "mm"} == set()
    assert "unchecked" in outcomes(level(rows), "traverse_sight.rounds")


def test_the_checks_that_table_4_asks_for_are_missed():
    others = books.records("DS1", "focus", books.focus(0)) + books.records("T2", "micrometer", books.micrometer(0))
    result = gravgis.check_level(pd.concat([table(I_ANGLE), pd.DataFrame(others)], ignore_index=True))
    (lack,) = found(result, "level_checks_lacking")
    assert {f.rule.partition(".")[2]: f.subject for f in result.findings if f.cause == lack.label} == {
        **dict.fromkeys(("bend", "zeros", "constant", "metre", "decimetres"), "all"),
        "i_angle": "DS1",
        "angle": "T2",
    }
