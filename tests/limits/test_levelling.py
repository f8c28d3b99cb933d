"""The limits of levelling, typed from GB 12898-91 and, for long sights, GB/T 17942-2000."""

from math import cos, radians, sin, sqrt

import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.levelling import gsi_line, known
from tests.support.levelling_rows import (
    EARTH_RADIUS_M,
    crossing,
    leap_frog,
    level,
    line,
    loop,
    reciprocal,
    rounds_of,
    section,
    set_up,
    sight,
)
from tests.support.margins import SIDES, breaches, verdicts

STANDARD = "GB 12898-91"


def broken(result, code):
    """As `breaches`, without what was only not checked."""
    return [row for row, f in zip(breaches(result, code), found(result, code), strict=True) if f.outcome != "unchecked"]


def failed(table):
    return table["stations" if "stations" in table else "to_station"][~table["passes"]].tolist()


@pytest.mark.parametrize(("order", "back_mm", "left_mm", "earlier_mm"), [(3, 12, 8, 20), (4, 20, 14, 30)])
def test_a_sections_runs_agree_as_table_9_says(order, back_mm, left_mm, earlier_mm):
    rows = []
    for side, share in SIDES.items():
        m_per_mm = share * sqrt(4) / 1000
        rows += [
            section("A", f"back-{side}", difference_m=1, back_m=-1 + back_mm * m_per_mm),
            section("A", f"left-{side}", right_m=1, left_m=1 + left_mm * m_per_mm),
            section("A", f"earlier-{side}", difference_m=1, earlier_m=1 + earlier_mm * m_per_mm),
        ]
    net = level(rows, order=order)
    assert failed(net.sections) == ["back-outside", "left-outside"]
    (finding,) = found(net, "section_discrepancy", "fail")
    assert set(finding.subject.split(", ")) == {"A → back-outside", "A → left-outside"}
    assert (finding.measured, finding.clause) == (pytest.approx(SIDES["outside"]), f"{STANDARD} table 9")
    assert breaches(net, "section_moved") == [("fail", "A → earlier-outside", 1, f"{STANDARD} 6.7.2")]


@pytest.mark.parametrize(("order", "plain_mm", "mountain_mm"), [(3, 12, 15), (4, 20, 25)])
def test_a_loop_closes_as_table_9_says_for_its_terrain(order, plain_mm, mountain_mm):
    # The table's note: mountains are above 1000 m, or rise by over 400 m. These are the start, the rise and the limit.
    grounds = {
        "low": (998.9, 1, plain_mm),
        "high": (999.1, 1, mountain_mm),
        "gentle": (100, 399.9, plain_mm),
        "steep": (100, 400.1, mountain_mm),
    }
    rows = [
        row
        for name, (_, rise_m, limit_mm) in grounds.items()
        for side, share in SIDES.items()
        for row in loop(name, f"{name}-{side}", share * limit_mm * sqrt(4), rise_m)
    ]
    net = level(rows, {name: ground[0] for name, ground in grounds.items()}, order=order)
    assert net.loops["passes"].tolist() == ["inside" in stations for stations in net.loops["stations"]]
    assert sorted((f.limit, f.clause) for f in found(net, "level_misclosure", "fail")) == [
        (pytest.approx(limit_mm * sqrt(4)), f"{STANDARD} table 9") for limit_mm in [plain_mm] * 2 + [mountain_mm] * 2
    ]


@pytest.mark.parametrize(
    ("side", "count", "severity"), [("inside", 20, "pass"), ("outside", 20, "fail"), ("outside", 19, "warning")]
)
def test_the_accidental_error_of_twenty_sections_is_within_table_1(side, count, severity):
    """9.5.2 computes none from fewer; that gravgis then warns is its own choice."""
    limits_mm = {3: 3.0, 4: 5.0}
    rows = [
        # By eq. 5, a discrepancy of 2 M √R in each section gives M.
        section("A", f"{order}/{n}", order=order, difference_m=1, back_m=-1 + SIDES[side] * 2 * mm * sqrt(4) / 1000)
        for order, mm in limits_mm.items()
        for n in range(count)
    ]
    assert verdicts(level(rows), "level_mean_error") == [
        (severity, mm, f"{STANDARD} 3.6, 9.5.2") for mm in limits_mm.values()
    ]


@pytest.mark.parametrize(("count", "failing"), [(20, ["MΔ N1"]), (19, [])])
def test_a_line_of_twenty_sections_cannot_hide_among_better_ones(count, failing):
    rows = line("A", "B", count, discrepancy_mm=2 * 3.3 * sqrt(4)) + line("B", "C", 19)
    net = level(rows, dict.fromkeys("ABC", 100), order=3)
    assert [finding.subject for finding in found(net, "level_mean_error")] == failing


@pytest.mark.parametrize(
    ("side", "count", "severity"),
    [("inside", 21, "pass"), ("outside", 21, "fail"), ("inside", 20, "pass"), ("outside", 20, "warning")],
)
def test_the_total_error_of_over_twenty_loops_is_within_table_1(side, count, severity):
    """9.5.3 computes none from fewer. Then gravgis tests it as χ², whose 1 % point for 20 is 37.566."""
    factor, clause = (1, f"{STANDARD} 3.6, 9.5.3") if count > 20 else (sqrt(37.566 / 20), "")
    limits_mm = {3: 6.0 * factor, 4: 10.0 * factor}
    rows = [
        row
        for order, mm in limits_mm.items()
        for n in range(count)
        for row in loop("A", f"{order}/{n}", SIDES[side] * mm * sqrt(4), order=order)  # eq. 6
    ]
    expected = [(severity, pytest.approx(mm, rel=1e-5), clause) for mm in limits_mm.values()]
    assert verdicts(level(rows), "level_mean_error") == expected


@pytest.mark.parametrize(("order", "route_km", "loop_km", "link_km"), [(3, 150, 200, 70), (4, 80, 100, 30)])
def test_lines_are_no_longer_than_3_1_allows(order, route_km, loop_km, link_km):
    rows = []
    for side, share in SIDES.items():
        rows += [
            section("A", f"known-{side}", share * route_km, difference_m=0),
            *loop("A", f"far-{side}", length_km=share * loop_km),
            section("A", f"junction-{side}", share * link_km, difference_m=1),
            *loop("A", f"junction-{side}"),
        ]
    net = level(rows, {"A": 100, "known-inside": 100, "known-outside": 100}, order=order)
    lengths_km = net.lines.set_index("line")["length_km"]
    assert sorted((f.limit, lengths_km[f.subject], f.severity, f.clause) for f in found(net, "level_length")) == [
        (km, pytest.approx(SIDES["outside"] * km), "fail", f"{STANDARD} 3.1.{order - 1}")
        for km in (link_km, route_km, loop_km)
    ]


def test_spurs_and_the_spacing_of_marks_are_within_3_1_4_and_3_2():
    rows, ends = [], {"A": 100}
    for side, share in SIDES.items():
        rows += line("A", f"third-{side}", 4, share * 20 / 4) + line("A", f"open-{side}", 10, share * 50 / 10, order=3)
        rows += line("A", f"bare-{side}", 1, share * 15)
        rows += line("A", f"sparse-{side}", 1, share * 10) + line(f"sparse-{side}", f"tip-{side}", 1, 6)
        rows += line("A", f"usual-{side}", 1, share * 8)
        ends[f"usual-{side}"] = 100
    net = level(rows, ends)
    assert breaches(net, "level_spacing") == [
        ("fail", "A → bare-outside", 15, f"{STANDARD} 3.2"),
        ("warning", "A → usual-outside", 8, f"{STANDARD} 3.2"),  # it may be in a desert
        ("warning", "A → sparse-outside", 10, f"{STANDARD} 3.2"),  # "about" 10 km
    ]
    for code, verdict, name, count in (
        ("level_spur", ("warning", 20, f"{STANDARD} 3.1.4"), "third-outside", 4),
        ("level_ends", ("fail", 50, f"{STANDARD} 3.4.1"), "open-outside", 10),
    ):
        (finding,) = found(net, code)
        assert (finding.severity, finding.limit, finding.clause) == verdict
        assert [name in own for own in finding.subject.split(", ")] == [True] * count


def test_staffs_whose_metre_is_over_table_5_are_not_used():
    rows = [row for side, share in SIDES.items() for row in line("A", side, 1, staff_error_mm_m=-0.5 * share)]
    assert breaches(level(rows), "level_instrument") == [
        ("fail", "A → outside, outside → A", 0.5, f"{STANDARD} table 5, B5")
    ]


def test_a_single_run_serves_only_between_known_marks_of_the_fourth_order():
    rows = [section("A", end, order=order, difference_m=0) for end, order in (("third", 3), ("fourth", 4), ("spur", 4))]
    net = level(rows, {"A": 100, "third": 100, "fourth": 100})
    assert breaches(net, "section_single") == [
        ("fail", "A → third", None, f"{STANDARD} 6.1.1"),
        ("fail", "A → spur", None, f"{STANDARD} 6.1.2"),
    ]


@pytest.mark.parametrize(
    ("order", "kind", "micrometer", "table_6_m", "table_8_mm"),
    [
        # Table 8 has no turning point for the third order without a micrometer, since 6.1.1 allows no sides.
        (3, "ds3", False, (75, 2.0, 5.0), (2.0, 3.0, None)),
        (3, "ds1", True, (100, 2.0, 5.0), (1.0, 1.5, 1.5)),
        (3, "ds05", False, (100, 2.0, 5.0), (2.0, 3.0, None)),
        (4, "ds3", False, (100, 3.0, 10.0), (3.0, 5.0, 4.0)),
        (4, "ds1", True, (150, 3.0, 10.0), (3.0, 5.0, 4.0)),
    ],
)
def test_a_set_up_is_within_tables_6_and_8(order, kind, micrometer, table_6_m, table_8_mm):
    rows = []
    for side, share in SIDES.items():
        sight, unequal, running, faces, differences, turning = (
            share * (most or 9) for most in (*table_6_m, *table_8_mm)
        )
        rows += [
            set_up(f"sight-{side}", sight, sight, setup=1),
            set_up(f"unequal-{side}", 30 + unequal, setup=1),
            *(set_up(f"running-{side}", 30 + running / 4, setup=n) for n in (1, 2, 3, 4)),
            set_up(f"faces-{side}", back_mm=faces, fore_mm=faces, setup=1),
            set_up(f"differences-{side}", back_mm=differences / 2, fore_mm=-differences / 2, setup=1),
            *(set_up(f"turning-{side}", side="right", setup=n) for n in (1, 2)),
            set_up(f"turning-{side}", side="left", setup=1),
            set_up(f"turning-{side}", back_mm=turning, back_black=1500 + turning, side="left", setup=2),
        ]
    places = ("sight", 1), ("unequal", 1), ("running", 4), ("faces", 1), ("differences", 1), ("turning", 2)
    assert breaches(level(rows, order=order, level=kind, micrometer=micrometer), "level_setup") == [
        ("fail", f"A → {name}-outside #{number}", most, f"{STANDARD} table {table}")
        for (name, number), most, table in zip(places, (*table_6_m, *table_8_mm), (6, 6, 6, 8, 8, 8), strict=True)
        if most
    ]


@pytest.mark.parametrize(
    ("order", "table_6_m", "table_8_mm"), [(3, (75, 2.0, 5.0), (2.0, 3.0)), (4, (100, 3.0, 10.0), (3.0, 5.0))]
)
def test_a_digital_levels_set_up_is_within_them_too(tmp_path, order, table_6_m, table_8_mm):
    text = ""
    for side, share in SIDES.items():
        sight, unequal, running = (share * most for most in table_6_m)
        twice, differences = (most + (0.02 if share > 1 else -0.02) for most in table_8_mm)  # it records 0.01 mm
        text += (
            gsi_line(f"A sight-{side}", sights_m=(sight, sight))
            + gsi_line(f"A unequal-{side}", sights_m=(30 + unequal, 30))
            + gsi_line(f"A 1 2 3 running-{side}", sights_m=(30 + running / 4, 30))
            + gsi_line(f"A twice-{side}", second_mm=(twice, twice))
            + gsi_line(f"A rises-{side}", second_mm=(differences / 2, -differences / 2))
        )
    (tmp_path / "job.gsi").write_text(text)
    net = gravgis.adjust_levelling(tmp_path / "job.gsi", benchmarks=known(A=100), order=order)
    places = ("sight", 1), ("unequal", 1), ("running", 4), ("twice", 1), ("rises", 1)
    assert breaches(net, "level_setup") == [
        ("fail", f"A → {name}-outside #{number}", most, f"{STANDARD} table {table}")
        for (name, number), most, table in zip(places, (*table_6_m, *table_8_mm), (6, 6, 6, 8, 8), strict=True)
    ]


def test_a_sight_of_60_m_has_its_lowest_wire_on_the_staff_from_300_mm():
    rows = [set_up(name, 60, 60, fore_black=mm, fore_red=4787 + mm) for name, mm in (("inside", 300), ("outside", 299))]
    assert breaches(level(rows), "level_setup") == [("fail", "A → outside #1", 0, f"{STANDARD} table 6")]


def test_a_run_has_an_even_number_of_set_ups():
    rows = [set_up(end, setup=n + 1) for end, count in (("two", 2), ("three", 3)) for n in range(count)]
    assert breaches(level(rows), "level_odd_setups") == [("fail", "A → three", None, f"{STANDARD} 6.6.6")]


@pytest.mark.parametrize(
    ("method", "order", "longest_km", "rounds", "spread_mm"),
    [
        # 7.1 and table 10. The spreads are for s = 0.16 km.
        ("ordinary", 3, 0.2, 2, 7),
        ("ordinary", 4, 0.2, 2, 7),
        ("direct", 3, 0.3, 2, 8),
        ("direct", 4, 0.3, 2, 16),
        ("target", 3, 0.5, 4, 30 * 0.16),
        ("target", 4, 1.0, 4, 50 * 0.16),
        ("angles", 3, 2.0, 8, 24 * sqrt(0.16)),
        ("angles", 4, 2.0, 8, 40 * sqrt(0.16)),
    ],
)
def test_a_river_crossing_is_within_table_10(method, order, longest_km, rounds, spread_mm):
    rows = crossing("few", method, 0.16, rounds - 1)
    for side, share in SIDES.items():
        rows += crossing(f"sight-{side}", method, share * longest_km, rounds)
        rows += crossing(f"spread-{side}", method, 0.16, rounds, share * spread_mm)
    assert breaches(level(rows, order=order), "river_crossing") == [
        ("fail", f"A → {name}", pytest.approx(limit), f"{STANDARD} {'7.1' if method == 'ordinary' else 'table 10'}")
        for name, limit in (("few", rounds), ("sight-outside", longest_km), ("spread-outside", spread_mm))
    ]


def test_a_traverses_sights_are_within_8_2():
    rows = []
    for side, share in SIDES.items():
        rows += [
            sight("A", f"steep-{side}", angle_deg=-15 * share),
            *leap_frog(f"unequal-{side}", 400, 400 + 100 * share),
            sight("A", f"usual-{side}", 700 * share),
        ]
    assert broken(level(rows), "traverse_sight") == [
        ("fail", "A → steep-outside", 15, f"{STANDARD} 8.2.1"),
        ("fail", "to-unequal-outside left, to-unequal-outside right", 100, f"{STANDARD} 8.2.2"),
        ("warning", "A → usual-outside", 700, f"{STANDARD} 8.2.1"),
    ]
    rows = []
    for side, share in SIDES.items():
        rows += [
            *leap_frog(f"long-{side}", 950, 1000 + (share - 1) * 100),
            sight("A", f"far-{side}", 1000 + (share - 1) * 100),
        ]
    (finding,) = found(level(rows), "traverse_sight", "fail")
    assert (finding.subject, finding.limit) == ("to-long-outside → long-outside, A → far-outside", 1000)


@pytest.mark.parametrize(
    ("method", "clause", "limits"),
    [
        ("", f"{STANDARD} 8.2.3", {"distance": 15, "angle": 5, "index": 5, "height": 2}),
        ("三角高程", "GB/T 17942-2000 7.1.4, 7.1.6", {"angle": 10, "index": 15}),
    ],
)
def test_a_sights_four_rounds_agree(method, clause, limits):
    def rounds(end, **errors):
        return rounds_of(sight("A", end) | {"method": method}, **errors)

    rows = rounds("few", count=3)
    for side, share in SIDES.items():
        size = {name: share * limits.get(name, 99) for name in ("distance", "angle", "index", "height")}
        rows += [
            *rounds(f"distance-{side}", slope_m=400 + size["distance"] / 1000),
            *rounds(f"angle-{side}", angle_arcsec=size["angle"]),
            *rounds(f"index-{side}", index_arcsec=size["index"]),
            *rounds(f"height-{side}", instrument_height_m=1.5 + size["height"] / 1000),
        ]
    expected = [("fail", f"A → {name}-outside", limit, clause) for name, limit in limits.items()]
    assert breaches(level(rows), "traverse_sight") == [*expected, ("fail", "A → few", 4, clause)]


def test_a_traverses_runs_agree_as_table_12_says_and_longer_ones_as_gbt_17942_does():
    rows = []
    for side, share in SIDES.items():
        rows += [
            *leap_frog(f"leap-{side}", 320, 320, share * 14 * sqrt(0.64)),
            *reciprocal("A", f"both-{side}", 640, share * 45 * sqrt(0.64)),
            *reciprocal("A", f"long-{side}", 3000, share * 1000 * 0.1 * 3),  # 8.2.6 a: 0.1 D metres
        ]
    assert breaches(level(rows, refraction=0), "section_discrepancy") == [
        ("fail", "A → both-outside, A → leap-outside", 1, f"{STANDARD} table 12"),
        ("fail", "A → long-outside", 1, "GB/T 17942-2000 8.2.6 a"),
    ]


def test_a_route_of_trigonometric_heights_closes_as_gbt_17942_says():
    limit_mm = 1000 * 0.05 * sqrt(3**2 + 4**2)  # 8.2.6 b
    rows = []
    for side, share in SIDES.items():
        rows += reciprocal("A", f"by-{side}", 3000) + reciprocal(f"by-{side}", side, 4000, rise_mm=share * limit_mm)
    net = level(rows, {"A": 100, "inside": 100, "outside": 100}, refraction=0)
    (stations,) = failed(net.loops)
    assert "outside" in stations
    assert breaches(net, "level_misclosure")[0][2:] == (pytest.approx(limit_mm), "GB/T 17942-2000 8.2.6 b")


def test_a_sight_rises_as_eq_2_says():
    row = sight("A", "B", 990, 5) | {"target_height_m": 1.2}
    rise_m = 990 * sin(radians(5)) + (990 * cos(radians(5))) ** 2 / (2 * EARTH_RADIUS_M) + 1.5 - 1.2
    assert level([row], refraction=0).sections["difference_m"].item() == pytest.approx(rise_m, abs=1e-10)


def test_the_normal_height_correction_has_the_coefficient_of_table_d5():
    marks = pd.DataFrame({"station": ["A", "B"], "lon": 108, "lat": [45 - 1 / 60, 45 + 1 / 60]})
    net = level([section("A", "B", difference_m=0)], {"A": 1000}, stations=marks)
    assert net.sections["normal_correction_mm"].item() == pytest.approx(-1537e-6 * 1000 * 2, abs=0.001)  # D3, at 45°


@pytest.mark.parametrize(("difficult", "limit_m"), [(False, 1.0), (True, 2.0)])
def test_a_levelled_height_serves_a_gravity_station_within_its_limit(difficult, limit_m):
    benchmarks = known(inside=100, outside=100).assign(height_sd_m=[share * limit_m for share in SIDES.values()])
    sections = pd.DataFrame([section("inside", "outside", difference_m=0)])
    net = gravgis.adjust_levelling(sections, benchmarks=benchmarks, difficult=difficult)
    assert breaches(net, "height_error") == [("fail", "outside", limit_m, "GB/T 17944-2018 8.2")]
