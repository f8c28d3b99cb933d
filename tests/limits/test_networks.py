"""The limits of relative gravity measurement, typed from GB/T 17944 and GB/T 20256-2006."""

from collections import defaultdict
from math import sqrt

import pandas as pd
import pytest

from tests.support import books
from tests.support.margins import SIDES, breaches, verdicts

NATIONAL, NEW, OLD = "GB/T 20256-2006", "GB/T 17944-2018", "GB/T 17944-2000"
MINUTE = 1 / 60


def line(route, meter, **options):
    """Gravity is the same everywhere, so a difference is its error. A is the control station."""
    return books.book(route.split(), meter, gravity=defaultdict(lambda: 979_000.0), **options)


def adjust(*lines, **options):
    return books.adjust(*lines, **{"stations": None} | options)


def two_results(station, error_mgal):
    """Two results that are 2 m apart have the connection error m (eq. 10)."""
    return [line(f"A {station} A", f"{station}{sign}", errors={1: sign * error_mgal}) for sign in (1, -1)]


@pytest.mark.parametrize(
    ("order", "edition", "difficult", "error_mgal", "error_clause", "closing_h", "closing_clause"),
    [
        ("basic", 2018, False, 0.010, f"{NATIONAL} 4.3.2", 24, f"{NATIONAL} 7.5.1 g"),
        ("first", 2000, True, 0.025, f"{NATIONAL} 4.3.2", 48, f"{NATIONAL} 7.5.1 g"),
        ("second", 2018, False, 0.25, f"{NEW} 4.2.1", 36, f"{NEW} 7.1.2 b"),
        ("second", 2018, True, 0.25, f"{NEW} 4.2.1", 48, f"{NEW} 7.1.2 b"),
        ("second", 2000, False, 0.30, f"{OLD} 3.3.1", 36, f"{OLD} 3.5.2"),
        ("dense", 2018, False, 0.60, f"{NEW} 4.2.1", 60, f"{NEW} 7.1.1 b"),
        ("dense", 2018, True, 1.00, f"{NEW} 4.2.1", 84, f"{NEW} 7.1.1 b"),
        ("dense", 2000, True, 1.00, f"{OLD} 3.3.1", 84, f"{OLD} 3.5.2"),
    ],
)
def test_each_order_has_its_connection_error_misclosure_and_closing_time(
    order, edition, difficult, error_mgal, error_clause, closing_h, closing_clause
):
    misclosure_mgal = 2 * error_mgal * sqrt(3)  # GB/T 20256-2006 C.17, for a triangle
    lines = [
        line("A B A", "punctual", hours=[0, 1, closing_h]),
        line("A B A", "late", hours=[0, 1, closing_h + MINUTE]),
    ]
    for side, share in SIDES.items():
        lines += [
            *two_results(side, share * error_mgal),
            line(f"A {side}X A", f"{side}-a"),
            line(f"A {side}Y A", f"{side}-b"),
            line(f"{side}X {side}Y {side}X", f"{side}-c", errors={1: share * misclosure_mgal}),
        ]
    network = adjust(*lines, order=order, edition=edition, difficult=difficult)

    assert breaches(network, "closing_time") == [("fail", "late-01", closing_h, closing_clause)]
    assert breaches(network, "connection_error") == [("fail", "A → outside", error_mgal, error_clause)]
    assert set(network.segments.query("not passes")["to_station"]) == {"outside"}
    (loop,) = network.loops["loop"][network.loops["stations"].str.contains("outside")]
    clause = "" if order == "dense" else f"{NATIONAL} C.17"  # GB/T 20256 is not for dense points
    assert breaches(network, "loop_misclosure") == [("fail", loop, pytest.approx(misclosure_mgal), clause)]


@pytest.mark.parametrize(("order", "limit_mgal"), [("dense", 0.60), ("basic", 0.02 * 3.0233)])
def test_a_lone_lines_passes_agree_within_the_connection_error_or_what_chance_gives(order, limit_mgal):
    """3.0233 standard errors are exceeded by one of four results in one survey of a hundred."""
    lines = [line(f"A {s}P {s}Q {s}P A", s, errors={3: 2 * share * limit_mgal}) for s, share in SIDES.items()]
    network = adjust(*lines, order=order)
    assert verdicts(network, "repeat_error") == [("fail", pytest.approx(limit_mgal, rel=1e-4), "")]
    assert set(network.segments.query("not passes")["to_station"]) == {"outsideP", "outsideQ"}


@pytest.mark.parametrize(("step", "severity"), [(0.001, "pass"), (0.002, "fail")])
def test_readings_are_taken_to_a_thousandth(step, severity):
    route = " ".join(f"{station} {station} {station}" for station in ["A", *range(20), "A"])
    readings = line(route, "M1", errors={place: step * place for place in range(66)}, hours=[n / 60 for n in range(66)])
    assert verdicts(adjust(readings), "reading_resolution") == [(severity, 0.001, f"{NEW} 7.2.3 i")]


@pytest.mark.parametrize(("side", "severity"), [("inside", "pass"), ("outside", "fail")])
def test_the_mean_error_of_the_basic_network_is_within_ten_microgals(side, severity):
    network = adjust(*two_results("B", SIDES[side] * 0.010), order="basic")
    assert verdicts(network, "mean_error") == [(severity, 0.010, f"{NATIONAL} 4.3.3")]


@pytest.mark.parametrize(
    ("order", "edition", "expected"),
    [
        ("dense", 2000, [("fail", "A → outside", 0.60, f"{OLD} 3.3.1")]),  # 7.1.6
        ("dense", 2018, []),  # the note to table 3
        ("first", 2000, []),
    ],
)
def test_only_the_2000_edition_takes_half_the_misclosure_as_a_single_differences_error(order, edition, expected):
    lines = [line(f"A {side} A", side, errors={2: 2 * share * 0.60}) for side, share in SIDES.items()]
    assert breaches(adjust(*lines, order=order, edition=edition), "connection_error") == expected


def set_up(station, minutes, errors_mgal=()):
    """A line to a station that is read at these minutes. A is read three times in four minutes."""
    hours = [m * MINUTE for m in (0, 2, 4, *(30 + m for m in minutes), 60, 62, 64)]
    route = f"A A A {f'{station} ' * len(minutes)} A A A"
    return line(route, station, hours=hours, errors=dict(enumerate(errors_mgal, 3)))


@pytest.mark.parametrize(
    ("order", "edition", "rest_h", "rest_clause", "longest_min", "shortest_min", "clause"),
    [
        # 7.5.3 a says at least 3 min. The 2 is gravgis's own, for times in whole minutes: see docs/departures.md.
        ("first", 2000, 2, f"{NATIONAL} 7.5.1 f", 8, 2, f"{NATIONAL} 7.5.3 a"),
        ("dense", 2018, 2, f"{NEW} 7.2.3 d", 8, None, f"{NEW} 7.2.3 i"),
        ("second", 2000, 3, f"{OLD} 5.3.7", None, None, f"{OLD} 5.4.4"),
    ],
)
def test_readings_and_rests_have_their_limits(order, edition, rest_h, rest_clause, longest_min, shortest_min, clause):
    spread = 0.005  # 7.2.3 i; the other two texts' half a division of a LaCoste & Romberg's dial
    lines = [set_up("two", [0, 4]), set_up("mended", [0, 2, 4, 6], [0, 0.02, 0, 0])]
    lines += [set_up("twice-repeated", [0, 1, 2, 3, 4], [0, 0.006, 0, 0.012, 0])]  # only one extra is allowed
    for side, share in SIDES.items():
        lines += [
            set_up(f"spread-{side}", [0, 2, 4], [0, 0, share * spread]),
            set_up(f"slow-{side}", [0, 4, 8 * share]),
            set_up(f"quick-{side}", [0, 1, 2 / share]),
            set_up(f"rest-{side}", [60 * rest_h * share - 30 + m for m in (0, 2, 4)]),
        ]
        lines[-1].loc[6:, "time"] += pd.Timedelta(hours=rest_h)
    network = adjust(*lines, order=order, edition=edition)

    assert breaches(network, "reading_count") == [("fail", "two", 3, clause)]
    assert breaches(network, "reading_spread") == [("fail", "twice-repeated, spread-outside", spread, clause)]
    assert breaches(network, "reading_duration") == [("fail", "slow-outside", 8, clause)] * bool(longest_min)
    assert breaches(network, "reading_haste") == [("fail", "quick-outside", 2, clause)] * bool(shortest_min)
    assert breaches(network, "rest_unobserved") == [("warning", "rest-outside-01", rest_h, rest_clause)]


def observed(station, kind, meters, differences):
    """So many lines to a station, shared among so many meters."""
    return [line(f"A {station} A", f"{kind}{n % meters}", line=f"{station}{n}") for n in range(differences)]


@pytest.mark.parametrize(
    ("order", "edition", "kind", "meters", "differences", "clause"),
    [
        # Table 2 of GB/T 20256-2006 and table 3 of each edition. G1 is a LaCoste & Romberg, and Z1 is not.
        ("basic", 2018, "G", 4, 4, f"{NATIONAL} 7.5.1 a"),
        ("first", 2000, "Z", 3, 3, f"{NATIONAL} 7.5.1 a"),
        ("second", 2018, "Z", 1, 2, f"{NEW} table 3"),
        ("dense", 2018, "Z", 1, 1, f"{NEW} table 3"),
        ("second", 2000, "G", 1, 2, f"{OLD} table 3"),
        ("second", 2000, "Z", 2, 4, f"{OLD} table 3"),
        ("dense", 2000, "G", 1, 1, f"{OLD} table 3"),
        ("dense", 2000, "Z", 2, 2, f"{OLD} table 3"),
    ],
)
def test_a_segment_needs_its_meters_and_differences(order, edition, kind, meters, differences, clause):
    cases = {"enough": (meters, differences), "few": (max(meters - 1, 1), differences - 1)}
    lines = [book for station, counts in cases.items() for book in observed(station, kind, *counts)]
    lines = [book.assign(time=book["time"] + pd.Timedelta(days=day)) for day, book in enumerate(lines)]
    network = adjust(*lines, order=order, edition=edition)
    for code, least in (("meter_count", meters), ("difference_count", differences)):
        # No segment has less than one.
        assert verdicts(network, code) == [("fail" if least > 1 else "pass", least, clause)]
        assert [subject for _, subject, _, _ in breaches(network, code)] == ["A → few"] * (least > 1)


def test_a_third_of_a_segments_differences_may_be_rejected():
    cases = {"inside": (7, 21), "outside": (7, 20)}
    lines = [line(f"A {side} A", f"{side}{n}") for side, (_, total) in cases.items() for n in range(total)]
    meters = [f"{side}{n}" for side, (rejected, _) in cases.items() for n in range(rejected)]
    exclusions = pd.DataFrame({"kind": "line", "meter": meters, "time_utc": "2024-03-01T01:00Z", "reason": "wind"})
    assert breaches(adjust(*lines, exclusions=exclusions), "rejected_share") == [
        ("fail", "A → outside", pytest.approx(1 / 3), f"{NEW} 7.1.3")  # which refers to 6.4.9 b
    ]


@pytest.mark.parametrize(
    ("edition", "clause", "of_spurs"),
    [(2018, f"{NEW} 7.1.2 c", []), (2000, f"{OLD} 3.5.3", [("fail", "M", 2, f"{OLD} 3.5.3")])],
)
def test_a_second_order_line_has_four_new_points_and_an_old_spur_two(edition, clause, of_spurs):
    routes = {"four": "A B C D E A", "five": "A F G H I J A", "two": "A K L K A", "three": "A M N O N M A"}
    network = adjust(*(line(route, name) for name, route in routes.items()), order="second", edition=edition)
    assert breaches(network, "new_points") == [("fail", "five-01, L1" if edition == 2000 else "five-01", 4, clause)]
    assert breaches(network, "spur_points") == of_spurs


def test_a_national_loop_has_five_segments():
    network = adjust(line("A B C D E A", "five"), line("A F G H I J A", "six"), order="first")
    (six,) = network.loops.query("segments == 6")["loop"]
    assert breaches(network, "loop_segments") == [("warning", six, 5, f"{NATIONAL} 7.5.1 d")]


@pytest.mark.parametrize(
    ("order", "lowest", "clause"),
    [
        ("basic", "datum", f"{NATIONAL} 4.4.2"),
        ("first", "basic", f"{NATIONAL} 4.4.2"),
        ("second", "first", f"{NEW} 7.1.2 a"),
        ("dense", "second", f"{NEW} 7.1.1 a"),
    ],
)
def test_control_is_of_the_next_order_up_or_higher(order, lowest, clause):
    control = pd.DataFrame({"station": list(SIDES), "gravity_mgal": 979_000.0, "order": [lowest, order]})
    network = adjust(line("inside B outside", "M1"), control=control, order=order)
    assert breaches(network, "control_order") == [("fail", "outside", None, clause)]


def test_the_reduction_and_the_nominal_error_use_the_standards_constants():
    normal_hpa = 1.01325e3 * (1 - 0.0065 * 400 / 288.15) ** 5.2559  # GB/T 20256-2006 C.6, at the sites' height
    book = line("A B A", "M1", pressure_hpa=[normal_hpa, normal_hpa + 20, normal_hpa], instrument_height_m=0.25)
    network = adjust(book, stations=books.sites("AB"))
    assert network.setups["pressure_mgal"].tolist() == pytest.approx([0, 0.3e-3 * 20, 0], abs=1e-10)  # C.5
    assert network.setups["instrument_height_mgal"].tolist() == pytest.approx([0.3086 * 0.25] * 3)  # 2000, eq. 6
    # The mean of two differences, each of two readings, errs as one reading does: by 6.1's 0.02 mGal.
    assert network.stations["gravity_sd_mgal"].tolist() == pytest.approx([0, 0.02])
