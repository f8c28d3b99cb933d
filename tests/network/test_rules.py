"""Each rule, on either side of its limit."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import GRAVITY, START, adjust, book, control, errors_mgal, sites


def verdict(network, code):
    """The gravest severity of a code, or None where the rule does not apply."""
    return next((finding.severity for finding in network.findings if finding.code == code), None)


def with_readings(offsets, minutes=None, **options):
    """A-B-A with several readings on B."""
    minutes = range(len(offsets)) if minutes is None else minutes
    hours = [0, *(1 + minute / 60 for minute in minutes), 2]
    return adjust(book("A" + "B" * len(offsets) + "A", hours=hours, errors=dict(enumerate(offsets, 1))), **options)


@pytest.mark.parametrize(
    ("offsets", "severity", "mean"),
    [
        ([0, 0.005, 0.001], "pass", 0.002),
        ([0, 0.006, 0.003], "fail", 0.003),
        ([0, 0.004, 0.001, 0.003], "pass", 0.002),
        ([0.001, 0.030, 0, 0], "pass", 0.001 / 3),  # the example of GB/T 17944-2018 table A.1
        ([0, 0.006, 0.012, 0.018], "fail", 0.009),
        ([0, 0.008, 0.002, 0.004, 0.006], "pass", 0.004),
        ([0, 0.002, 0.9, 0.002, 0, 0.001], "pass", 0.001),
    ],
)
def test_spread_and_the_fourth_reading(offsets, severity, mean):
    network = with_readings(offsets)
    assert verdict(network, "reading_spread") == severity
    assert errors_mgal(network)["B"] == pytest.approx(mean, abs=1e-8)
    assert bool(found(network, "reading_left_out")) == (max(offsets) > 0.02)


@pytest.mark.parametrize(("count", "severity"), [(2, "fail"), (3, "pass")])
def test_three_readings(count, severity):
    route = [station for station in "ABA" for _ in range(count)]
    assert (
        verdict(
            adjust(book(route, hours=[place // count + place % count / 60 for place in range(len(route))])),
            "reading_count",
        )
        == severity
    )


@pytest.mark.parametrize(
    ("minutes", "options", "code", "severity"),
    [
        (8, {}, "reading_duration", "pass"),
        (8.1, {}, "reading_duration", "fail"),
        (8.1, {"edition": 2000}, "reading_duration", None),
        (2, {"order": "first"}, "reading_haste", "pass"),
        (1.9, {"order": "first"}, "reading_haste", "fail"),
        (1, {}, "reading_haste", None),
    ],
)
def test_time_for_a_set_of_readings(minutes, options, code, severity):
    assert verdict(with_readings([0, 0, 0], [0, minutes / 2, minutes], **options), code) == severity


@pytest.mark.parametrize(
    ("options", "limit_h"), [({}, 2), ({"edition": 2000}, 3), ({"edition": 2000, "order": "first"}, 2)]
)
def test_a_stop_needs_readings_before_and_after(options, limit_h):
    assert verdict(adjust(book("ABA", hours=[0, limit_h - 0.02, limit_h]), **options), "rest_unobserved") == "pass"
    assert verdict(adjust(book("ABA", hours=[0, limit_h, limit_h + 1]), **options), "rest_unobserved") == "warning"


@pytest.mark.parametrize(
    ("order", "difficult", "limit_h"),
    [
        ("dense", False, 60),
        ("dense", True, 84),
        ("second", False, 36),
        ("second", True, 48),
        ("first", False, 24),
        ("basic", True, 48),
    ],
)
def test_closing_time(order, difficult, limit_h):
    for hours, severity in ((limit_h, "pass"), (limit_h + 0.02, "fail")):
        network = adjust(book("ABBA", hours=[0, 1, hours - 1, hours]), order=order, difficult=difficult)
        assert verdict(network, "closing_time") == severity


@pytest.mark.parametrize(("route", "severity"), [("ABCBA", "pass"), ("ABCA", "fail")])
def test_national_orders_go_out_and_back(route, severity):
    assert verdict(adjust(book(route), order="first"), "line_symmetry") == severity


@pytest.mark.parametrize(
    ("order", "permitted", "refused"),
    [
        ("dense", "二等点", "加密点"),
        ("second", "一等引点", "second"),
        ("first", "基本点", "1"),
        ("basic", "基准点", "basic"),
    ],
)
def test_control_is_of_a_higher_order(order, permitted, refused):
    for word, severity in ((permitted, "pass"), (refused, "fail"), ("", None)):
        assert (
            verdict(adjust(book("ABCBA"), control=control("A").assign(order=word), order=order), "control_order")
            == severity
        )
    with pytest.raises(gravgis.InputError, match="column 'order'"):
        adjust(book("ABA"), control=control("A").assign(order="fifth"))


@pytest.mark.parametrize(
    ("route", "options", "code", "severity"),
    [
        ("ABCDEA", {}, "new_points", "pass"),
        ("ABCDEFA", {}, "new_points", "fail"),
        ("ABCDEPA", {}, "new_points", "fail"),
        ("ABCDEPA", {"difficult": True}, "new_points", "pass"),
        ("ABCBA", {"edition": 2000}, "spur_points", "pass"),
        ("ABCDCBA", {"edition": 2000}, "spur_points", "fail"),
    ],
)
def test_new_second_order_points_on_a_line(route, options, code, severity):
    stations = sites().assign(order=["二等"] * 15 + ["加密"])
    assert verdict(adjust(book(route), stations=stations, order="second", **options), code) == severity


@pytest.mark.parametrize(("route", "severity"), [("ABA", "fail"), ("ABAB", "pass")])
def test_the_three_leg_method_gives_the_two_differences_of_second_order(route, severity):
    assert verdict(adjust(book(route), order="second"), "difference_count") == severity


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "name", "meters", "differences"),
    [
        ({"order": "basic"}, "M", 4, 4),
        ({"order": "first"}, "M", 3, 3),
        ({"order": "second"}, "M", 1, 2),
        ({"order": "second", "edition": 2000}, "G", 1, 2),
        ({"order": "second", "edition": 2000}, "M", 2, 4),
        ({"edition": 2000}, "M", 2, 2),
        ({"edition": 2000}, "G", 1, 1),
    ],
)
def test_numbers_of_meters_and_differences(options, name, meters, differences):
    def network(meter_count, line_count):
        return adjust(*(book("ABA", f"{name}{n % meter_count}", start=24 * n) for n in range(line_count)), **options)

    enough = network(meters, differences)
    assert (verdict(enough, "meter_count"), verdict(enough, "difference_count")) == ("pass", "pass")
    if meters > 1:
        assert verdict(network(meters - 1, differences), "meter_count") == "fail"
    if differences > 1:
        assert verdict(network(meters, differences - 1), "difference_count") == "fail"


@pytest.mark.parametrize(("misclosure", "severity"), [(1.19, "pass"), (1.21, "fail")])
def test_the_2000_edition_takes_half_the_misclosure_for_a_single_difference(misclosure, severity):
    readings = book("ABA", drift=misclosure / 2)
    assert verdict(adjust(readings, edition=2000), "connection_error") == severity
    assert verdict(adjust(readings), "connection_error") is None


@pytest.mark.parametrize(
    ("lines", "rejected", "severity"), [(3, [1], "pass"), (5, [1, 3], "fail"), (2, [1], "fail"), (3, [0, 1], "pass")]
)
def test_at_most_a_third_is_rejected_unless_the_segment_starts_afresh(lines, rejected, severity):
    times = [START + pd.Timedelta(hours=24 * n + 1) for n in rejected]
    exclusions = pd.DataFrame({"kind": "line", "meter": "M1", "time_utc": times, "reason": "outlier"})
    assert (
        verdict(adjust(*(book("ABA", start=24 * n) for n in range(lines)), exclusions=exclusions), "rejected_share")
        == severity
    )


@pytest.mark.parametrize(("errors", "enough"), [([0, 0, 5], True), ([0, 5, 10], False)])
def test_a_failed_connection_says_whether_rejecting_a_third_would_do(errors, enough):
    network = adjust(*(book("ABA", f"M{n}", errors={1: error}) for n, error in enumerate(errors)))
    assert ("would be enough" in found(network, "connection_error", "fail")[0].message) == enough


@pytest.mark.parametrize(("ring", "severity"), [("ABCDEA", "pass"), ("ABCDEFA", "warning")])
def test_segments_in_a_loop(ring, severity):
    network = adjust(book(ring), book("APA", "M2"), order="basic")
    assert verdict(network, "loop_segments") == severity
    assert found(network, "spur")[0].subject == "A → P"
    assert verdict(adjust(book(ring)), "loop_segments") is None


@pytest.mark.parametrize(("disagreement", "severity"), [(0.0199, "pass"), (0.0201, "fail")])
def test_the_basic_networks_mean_error(disagreement, severity):
    assert (
        verdict(adjust(book("ABA"), book("ABA", "M2", errors={1: disagreement}), order="basic"), "mean_error")
        == severity
    )


@pytest.mark.parametrize(("share", "severity"), [(0.99, "pass"), (1.01, "warning")])
def test_the_global_test(share, severity):
    """With one degree of freedom m0 is the disagreement itself, and its limit is 2.576 × 0.02 √2."""
    assert (
        verdict(adjust(book("ABA"), book("ABA", "M2", errors={1: share * 2.576 * 0.02 * 2**0.5})), "global_test")
        == severity
    )


def test_a_rule_that_hundreds_break_is_one_finding_that_lists_them():
    gravity = {f"P{n}": 979_000 + n for n in range(300)} | {"A": GRAVITY["A"]}
    hours = np.repeat(np.arange(302) / 10, 2) + np.tile([0, 1 / 60], 302)
    (finding,) = found(adjust(book(np.repeat(["A", *gravity], 2), hours=hours, gravity=gravity)), "reading_count")
    assert len(finding.subject.split(", ")) == 301
    assert len(finding.message) < 250


@pytest.mark.parametrize("each", [1, 3])
def test_an_id_that_was_not_changed_fails_and_can_be_switched_off(each):
    hours = np.repeat(np.arange(5) / 2, each) + np.tile(np.arange(each) / 60, 5)
    readings = book(np.repeat(list("ABCDA"), each), hours=hours).replace({"station": {"C": "B"}})
    (step,) = found(adjust(readings), "reading_step", "fail")
    assert (step.subject, step.measured) == ("B", pytest.approx(GRAVITY["C"] - GRAVITY["B"]))
    stale = {"kind": "setup", "meter": "M1", "station": "B", "time_utc": [readings["time"][2 * each]], "reason": "id"}
    mended = adjust(readings, exclusions=pd.DataFrame(stale))
    assert not found(mended, "reading_step")
    assert errors_mgal(mended).abs().max() < 1e-6


@pytest.mark.parametrize(("step", "fails"), [(0.09, False), (0.11, True)])
def test_a_step_inside_a_series_of_readings(step, fails):
    hours = [0, *(1 + np.arange(6) / 60), 2]
    network = adjust(book("ABBBBBBA", hours=hours, errors=dict.fromkeys((4, 5, 6), step)))
    assert bool(found(network, "reading_spread", "fail")) == fails


@pytest.mark.parametrize(("hours", "fails"), [(60, False), (61, True)])
def test_an_open_line_fails_once_past_the_closing_time(hours, fails):
    network = adjust(book("ABACD", hours=[0, 1, 2, 5, 2 + hours]))
    assert bool(found(network, "closing_time", "fail")) == fails
