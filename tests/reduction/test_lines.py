import numpy as np
import pytest

from tests.support import found
from tests.support.books import adjust, book, control, errors_mgal


def shapes(network):
    routes = network.line_sheets.groupby("line", sort=False)["station"].sum()
    return list(zip(network.lines["kind"], routes, strict=True))


def test_a_line_with_a_rest_closes():
    """As printed, the 2018 edition miscloses this line by -0.090 mGal and the 2000 edition by -0.240."""
    readings = book("ABCCBA", hours=[0, 2, 4, 16, 18, 20])
    readings["reading"] = [1000.00, 1010.02, 1025.04, 1025.07, 1010.09, 1000.11]
    network = adjust(readings, known="")
    np.testing.assert_allclose(network.line_sheets["corrected_mgal"] - 1000, [0, 10, 25, 25, 10, 0], atol=1e-9)
    np.testing.assert_allclose(network.stations["gravity_mgal"], [0, 10, 25], atol=1e-9)
    assert network.lines["drift_mgal_h"][0] == pytest.approx(0.010)


@pytest.mark.parametrize(
    ("route", "known", "expected"),
    [
        ("ABCADEA", "A", [("closed", "ABCA"), ("closed", "ADEA")]),
        ("ABCDEA", "AD", [("connected", "ABCD"), ("connected", "DEA")]),
        ("ABCBA", "AC", [("closed", "ABCBA")]),
        ("BCADB", "A", [("closed", "BCADB")]),
        ("ABCDCB", "A", [("open", "AB"), ("closed", "BCDCB")]),
        ("ABAB", "A", [("closed", "ABA"), ("closed", "BAB")]),
        ("ABABCBCDCD", "AD", [("closed", leg) for leg in ("ABA", "BAB", "BCB", "CBC", "CDC", "DCD")]),
        ("ABABCBCACA", "A", [("closed", leg) for leg in ("ABA", "BAB", "BCB", "CBC", "CAC", "ACA")]),
        ("ABACD", "A", [("closed", "ABA"), ("open", "ACD")]),
    ],
)
def test_lines_are_found_and_recover_the_truth(route, known, expected):
    network = adjust(book(route, drift=0.03), known=known)
    assert shapes(network) == expected
    assert errors_mgal(network).abs().max() < 1e-8
    assert len(found(network, "line_open")) == sum(kind == "open" for kind, _ in expected)


def test_a_line_that_the_book_names_stays_whole():
    assert shapes(adjust(book("ABACA", line="7"))) == [("closed", "ABACA")]


@pytest.mark.parametrize(
    ("pause_h", "edition", "rests"), [(1.99, 2018, 0), (2, 2018, 1), (2.99, 2000, 0), (3, 2000, 1)]
)
def test_a_rest_starts_at_the_editions_limit(pause_h, edition, rests):
    network = adjust(book("ABBA", hours=[0, 1, 1 + pause_h, 2 + pause_h]), edition=edition)
    assert (network.lines["rests"][0], len(network.setups)) == (rests, 3 + rests)


def test_a_break_in_the_book_takes_a_tare_out():
    readings = book("ABBCA", hours=[0, 1, 1.1, 2, 3], errors=dict.fromkeys([2, 3, 4], 0.7), after_break=[0, 0, 1, 0, 0])
    assert errors_mgal(adjust(readings)).abs().max() < 1e-8


def test_no_difference_is_carried_over_a_night_between_two_closed_days():
    network = adjust(book("ABA"), book("CBC", start=24).assign(reading=lambda table: table["reading"] + 5))
    assert shapes(network) == [("closed", "ABA"), ("closed", "CBC")]
    assert errors_mgal(network).abs().max() < 1e-8


def test_a_night_inside_a_line_without_a_repeated_reading_is_reported():
    network = adjust(book("ABCA", hours=[0, 1, 15, 16]))
    assert shapes(network) == [("closed", "ABCA")]
    assert found(network, "rest_unobserved")


def test_an_open_line_with_no_drift_to_borrow_fails():
    assert found(adjust(book("ABC")), "line_open", "fail")


def test_a_set_up_joined_to_nothing_is_reported():
    assert found(adjust(book("ABA"), book("D", meter="M2")), "setup_unused")[0].subject == "D"


def test_a_wrong_control_value_cannot_hide_in_the_drift_of_a_connected_line():
    assert not found(adjust(book("ABC", drift=0.05), known="AC"), "line_drift")
    network = adjust(book("ABC", drift=0.05), control=control("AC", C=0.5))
    assert found(network, "line_drift")
    assert found(network, "loop_unchecked")


def test_a_lines_name_need_stand_only_on_its_first_row():
    network = adjust(book("ABAACA", line=["1", "", "", "2", "", ""]))
    assert shapes(network) == [("closed", "ABA"), ("closed", "ACA")]


def test_a_station_seen_again_next_day_does_not_swallow_the_loops_from_the_base():
    """From P to P would be one line of 26 h, and leave P-F-G-A open."""
    route = "PABCADEA" + "APFGAHIA"
    network = adjust(book(route, hours=[*range(8), *range(24, 32)], drift=0.02))
    assert shapes(network) == [("open", "PA"), *(("closed", loop) for loop in ("ABCA", "ADEA", "APFGA", "AHIA"))]
    assert errors_mgal(network).abs().max() < 1e-8


@pytest.mark.parametrize("names", ["111222333", "011022033", "111122233"])
@pytest.mark.parametrize("method", ["standard", "joint"])
def test_a_base_reading_under_one_lines_name_closes_its_neighbour_too(names, method):
    network = adjust(book("ABCADEAFGA", drift=0.03, line=[*names, "0" if names[0] == "0" else "3"]), method=method)
    assert shapes(network) == [("closed", "ABCA"), ("closed", "ADEA"), ("closed", "AFGA")]
    assert errors_mgal(network).abs().max() < 1e-6


def test_named_lines_that_close_by_themselves_are_not_joined():
    network = adjust(book("ABACBC", line=list("111222"), errors=dict.fromkeys((3, 4, 5), 50)))
    assert network.lines["line"].tolist() == ["M1/1", "M1/2"]
    assert errors_mgal(network).abs().max() < 1e-8


def test_rounds_whose_legs_take_a_night_are_all_kept():
    network = adjust(book("ABABABABA", hours=8.05 * np.arange(9), drift=0.01))
    assert shapes(network) == [("closed", "ABA")] * 4


@pytest.mark.parametrize("start", "AP")
def test_a_route_that_has_closed_stays_whole_when_the_next_ties_to_it(start):
    route = book("ABCCDEP", hours=[0, 1, 2, 24, 25, 26, 27])
    network = adjust(route, book(f"{start}FGHBH", start=48), known="AP")
    assert shapes(network)[0] == ("connected", "ABCCDEP")
