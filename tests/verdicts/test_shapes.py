"""Loops, spurs and reference stations (GB/T 20256-2006 3.4, 7.5.1 c-e)."""

import pytest

from tests.support import found
from tests.support.breaches import failed_rules
from tests.support.surveys import Survey, triangle


def declaring(**words):
    return lambda stations: stations.assign(order=stations["station"].map(words))


def of_order(word):
    return lambda control: control.assign(order=word)


def said(network, code):
    return [(finding.severity, finding.outcome) for finding in network.findings if finding.code == code]


@pytest.mark.parametrize(("order", "word"), [("first", "一等引点"), ("first", "引点"), ("basic", "Basic reference")])
def test_a_reference_station_hangs_on_one_of_its_own_order(order, word):
    network = Survey(order).line("K P K").adjust(control=of_order(order), stations=declaring(P=word))
    assert said(network, "control_order") == [("pass", "met")]
    assert not found(network, "spur") and not failed_rules(network)
    assert network.stations["is_reference"].tolist() == [False, True]


def test_one_that_is_not_declared_is_not_passed_and_one_declared_otherwise_fails():
    survey = Survey("first").line("K P K")
    assert said(survey.adjust(control=of_order("first")), "control_order") == [("warning", "unchecked")]
    declared = survey.adjust(control=of_order("first"), stations=declaring(P="一等点"))
    assert said(declared, "control_order") == [("fail", "broken")]


def test_control_of_the_same_order_serves_reference_stations_alone():
    network = triangle("first").line("K P K").adjust(control=of_order("first"), stations=declaring(P="一等引点"))
    assert said(network, "control_order") == [("fail", "broken")]


def test_a_reference_station_needs_control_of_its_order_at_least():
    network = Survey("first").line("K P K").adjust(control=of_order("second"), stations=declaring(P="一等引点"))
    assert said(network, "control_order") == [("fail", "broken")]


@pytest.mark.parametrize(
    ("order", "route", "references", "severity"),
    [
        ("basic", "A P A", "", "fail"),
        ("basic", "A P A", "P", "pass"),
        ("basic", "A P Q P A", "P", "fail"),
        ("first", "A P A", "", "warning"),
        ("first", "A P Q P A", "", "fail"),
        ("first", "A P Q P A", "Q", "warning"),
    ],
)
def test_what_may_stand_on_a_spur(order, route, references, severity):
    network = triangle(order).line(route).adjust(stations=declaring(**dict.fromkeys(references, "reference")))
    assert [each for each, _ in said(network, "spur")] == [severity]


@pytest.mark.parametrize(("order", "severity"), [("basic", "warning"), ("first", "pass")])
def test_basic_stations_on_a_route_alone_are_not_passed(order, severity):
    assert [each for each, _ in said(Survey(order).line("K1 A K2 A K1").adjust(), "spur")] == [severity]


def test_control_whose_order_is_given_in_part_is_unchecked():
    network = Survey("dense").line("K1 A K2").adjust(control=of_order(["first", ""]))
    assert [(f.outcome, f.subject) for f in found(network, "control_order")] == [("unchecked", "K2")]


def test_stations_get_the_order_of_their_list_their_control_or_their_survey():
    stations = triangle("second").adjust(stations=declaring(B="加密点")).stations
    assert dict(zip(stations["station"], stations["order"], strict=True)) == {
        "K": "first",
        "A": "second",
        "B": "加密点",
    }


def test_the_2000_edition_counts_the_new_points_of_a_route_of_several_lines():
    def network(edition):
        return Survey("second", edition).line("K1 A B C B A K1").line("K2 E D C D E K2").adjust()

    assert [finding.subject for finding in found(network(2000), "new_points", "fail")] == ["R1"]
    assert not found(network(2018), "new_points")
