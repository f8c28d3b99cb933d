import numpy as np
import pandas as pd
import pytest

from tests.support import found
from tests.support.books import adjust, book, control

ROUTES = ["ABCDEFEDCBA", "AGHDIJIDHGA", "FKJLBLJKF"]


def survey(fault=lambda table: table, meters=("M1", "M2"), **options):
    random = np.random.default_rng(8)
    books = [
        book(route, meter, 0.01, start=24 * day, errors=dict(enumerate(random.normal(0, 0.005, len(route)))))
        for meter in meters
        for day, route in enumerate(ROUTES)
    ]
    return adjust(fault(pd.concat(books, ignore_index=True)), **options)


def adding(size, rows):
    return lambda table: table.assign(reading=table["reading"] + size * table.index.isin(rows))


def suspects(network):
    return [finding for finding in network.findings if finding.code.startswith("suspect")]


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_a_clean_survey_has_no_suspect(method):
    assert not suspects(survey(method=method))


@pytest.mark.parametrize("method", ["standard", "joint"])
@pytest.mark.parametrize(("size", "severity"), [(-0.15, "warning"), (10, "fail")])
def test_a_misreading(method, size, severity):
    network = survey(adding(size, [3]), method=method)
    (finding,) = suspects(network)
    assert (finding.code, finding.subject, finding.severity) == ("suspect_setup", "D", severity)
    assert finding.measured == pytest.approx(abs(size), abs=0.02)
    assert "misreading" in finding.message and "re-observe D" in finding.message
    assert network.setups["suspect_mgal"][3] == pytest.approx(size, abs=0.02)


def test_a_tare():
    (finding,) = suspects(survey(adding(0.4, range(3, 31))))
    assert "tare of +0.4" in finding.message or "tare of +0.39" in finding.message
    assert finding.subject == "D, C"


def test_a_wrong_station_id():
    (finding,) = suspects(survey(lambda table: table.assign(station=table["station"].mask(table.index == 3, "K"))))
    assert finding.subject == "K"
    assert "wrong station id" in finding.message and "fits D" in finding.message


def test_two_blunders_do_not_hide_each_other():
    network = survey(lambda table: adding(-2, [46])(adding(3, [7])(table)))
    assert [(f.subject, round(f.measured, 1)) for f in suspects(network)] == [("D", 3), ("I", 2)]


def test_a_wrong_control_value_is_not_blamed_on_a_set_up():
    (finding,) = suspects(survey(control=control("AFJ", F=0.5)))
    assert (finding.code, finding.subject) == ("suspect_control", "F")


def test_a_wrong_scale_is_not_blamed_on_a_set_up():
    network = survey(
        lambda table: table.assign(reading=table["reading"] * (1 + 0.002 * (table["meter"] == "M3"))),
        ("M1", "M2", "M3"),
    )
    (finding,) = suspects(network)
    assert (finding.code, finding.subject, finding.measured) == ("suspect_scale", "M3", pytest.approx(0.002, rel=0.1))


def test_where_the_geometry_cannot_tell_the_candidates_are_listed():
    network = adjust(book("ABA", "M1", errors={1: 5}), book("BCB", "M2"), book("CAC", "M3"))
    (finding,) = found(network, "suspect_setup", "fail")
    assert set(finding.subject.split(", ")) == {"A", "B", "C"}
    assert "cannot tell" in finding.message
    assert finding.measured == pytest.approx(5, abs=0.01)


def test_a_failure_that_no_fault_explains_has_no_suspect():
    """The 2000 edition takes half of a line's misclosure for an error, though here it is all steady drift."""
    lines = [book(route, drift=0.4, start=24 * day) for day, route in enumerate(["ABA", "ACA", "ADA"])]
    network = adjust(*lines, order="second", edition=2000)
    assert found(network, "connection_error", "fail")
    assert not suspects(network)
