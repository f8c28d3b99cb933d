"""A line closes, in time, however its set-ups are cut."""

import pandas as pd
import pytest

from tests.support import found
from tests.support.books import START, adjust, book, errors_mgal


def doubtful(network):
    return "".join(network.stations["station"][network.stations["is_doubtful"]])


def begun(hours_ago, route, meter="M1", **more):
    start_h = (pd.Timestamp.now("UTC") - START) / pd.Timedelta(hours=1) - hours_ago
    return book(route, meter, start=start_h, **more)


def test_an_open_line_fails_but_keeps_its_values():
    network = adjust(book("ABA", drift=0.01), book("ACD", start=24, drift=0.01))
    (finding,) = found(network, "line_open")
    assert (finding.severity, finding.subject, finding.clause) == ("fail", "M1-02", "GB/T 17944-2018 7.1.1 b")
    assert errors_mgal(network).abs().max() < 1e-6
    assert doubtful(network) == "CD"


@pytest.mark.parametrize(("hours_ago", "severity"), [(59.9, "warning"), (60.1, "fail"), (-48, "fail")])
def test_the_latest_line_is_unfinished_until_its_closing_time(hours_ago, severity):
    network = adjust(begun(200, "ABA"), begun(hours_ago, "ACD"))
    assert [finding.severity for finding in network.findings if finding.code == "line_open"] == [severity]
    assert doubtful(network) == "CD" * (severity == "fail")


def test_only_each_meters_latest_line_can_be_unfinished():
    network = adjust(begun(50, "ACD", line="1"), begun(20, "ABA", line="2"), begun(10, "AEF", "M2"))
    assert [(f.severity, f.subject) for f in found(network, "line_open")] == [("fail", "M1/1"), ("warning", "M2-01")]


@pytest.mark.parametrize(
    ("route", "hours_ago", "changes", "expected"),
    [
        ("ABCBDE", 10, {}, {"warning": "M1-01, M1-03"}),
        ("ABCB", 10, {}, {"warning": "M1-01"}),
        ("ABCBDE", 60.5, {}, {"fail": "M1-01", "warning": "M1-03"}),
        ("ABCBDE", 30, {"hours": [0, 1, 2, 3, 24, 25]}, {"fail": "M1-01", "warning": "M1-03"}),
        ("ABCBDE", 10, {"line": list("111122")}, {"fail": "M1/1-1", "warning": "M1/2"}),
    ],
)
def test_a_tie_does_not_fail_the_part_before_it_of_a_route_that_can_still_close(route, hours_ago, changes, expected):
    network = adjust(begun(hours_ago, route, **changes))
    assert {finding.severity: finding.subject for finding in found(network, "line_open")} == expected


def test_the_verdict_on_such_a_route_holds_until_its_first_part_is_late():
    left_h = (adjust(begun(10, "ABCBDE")).holds_until - pd.Timestamp.now("UTC")) / pd.Timedelta(hours=1)
    assert left_h == pytest.approx(50, abs=0.1)


@pytest.mark.parametrize(("hours_ahead", "warnings"), [(21.5, 0), (22.5, 1)])
def test_a_reading_over_a_day_ahead_of_the_clock_is_named_until_that_comes(hours_ahead, warnings):
    network = adjust(begun(200, "ABA"), begun(-hours_ahead, "ACA", "M2"))
    assert [finding.subject[:3] for finding in found(network, "date_ahead", "warning")] == ["M2 "] * warnings
    assert (network.holds_until is not None) == bool(warnings)


@pytest.mark.parametrize(
    ("route", "changes", "severity"),
    [
        ("ABCBACDEDC", {}, "warning"),
        ("ABCBAFDEDF", {}, "fail"),
        ("ABCBACDEDC", {"after_break": [0, 0, 0, 0, 1, 0, 0, 0, 0, 0]}, "fail"),
    ],
)
def test_a_step_between_overlapping_loops_only_warns(route, changes, severity):
    assert found(adjust(book(route, **changes)), "line_open")[0].severity == severity
    assert found(adjust(book(route, **changes), order="first"), "line_open")[0].severity == "fail"


def test_the_next_days_line_does_not_close_the_open_one_before():
    assert found(adjust(book("ABC"), book("ADA", start=24)), "line_open")[0].severity == "fail"


def test_nor_does_the_day_before_close_one_that_ends_where_it_has_been():
    assert found(adjust(book("ABA"), book("ACB", start=24)), "line_open")[0].severity == "fail"


JOURNEYS = {
    "a long pause": lambda hours: [book("ABCDEA", hours=[0, 1, 2, hours - 2, hours - 1, hours])],
    "to other control": lambda hours: [book("ABCDEP", hours=[0, 1, 2, hours - 2, hours - 1, hours])],
    "a break in the book": lambda hours: [
        book("ABCDEA", hours=[0, 1, 2, hours - 2, hours - 1, hours], after_break=[0, 0, 0, 1, 0, 0])
    ],
    "two names": lambda hours: [book("ABC", line="1"), book("CDA", start=hours - 2, line="2")],
    "a loop on the way": lambda hours: [book("ABC"), book("DED", start=24), book("FGA", start=hours - 2)],
}


@pytest.mark.parametrize("how", JOURNEYS)
def test_a_line_is_not_split_to_escape_the_closing_time(how):
    (late,) = found(adjust(*JOURNEYS[how](100), known="AP"), "closing_time")
    assert (late.severity, late.measured) == ("fail", pytest.approx(100))
    assert not found(adjust(*JOURNEYS[how](59), known="AP"), "closing_time")


def test_the_parts_of_a_late_line_are_listed_under_it():
    network = adjust(*JOURNEYS["a long pause"](100))
    assert [f.cause for f in found(network, "line_open")] == [found(network, "closing_time")[0].label]


def test_a_fresh_start_from_the_base_closes_no_earlier_line():
    network = adjust(book("ABC"), book("ADEA", start=200))
    assert not found(network, "closing_time")
    assert found(network, "line_open", "fail")[0].subject == "M1-01"


@pytest.mark.parametrize(
    ("hours", "difficult", "severity"), [(7, False, "warning"), (14, False, "fail"), (14, True, "warning")]
)
def test_a_night_between_near_stations_is_a_rest_that_nobody_observed(hours, difficult, severity):
    network = adjust(book("ABCA", hours=[0, 1, 1 + hours, 2 + hours]), difficult=difficult)
    assert [finding.severity for finding in found(network, "rest_unobserved")] == [severity]


@pytest.mark.parametrize(("edition", "expected"), [(2018, [("warning", "M2-01")]), (2000, [])])
def test_only_the_2000_edition_lets_a_line_start_from_a_new_point(edition, expected):
    network = adjust(book("ABA"), book("BCB", "M2"), edition=edition)
    assert [(finding.severity, finding.subject) for finding in found(network, "line_start")] == expected
