"""A calibration baseline's limits (GB/T 20256-2006), from just inside and just outside."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.meter_limits import INSIDE, OUTSIDE, broken, rounds, with_error

SIX_BY_FOUR = [4] * 6  # each meter's results; 7.5.1 b


@pytest.mark.parametrize(
    ("kind", "span_mgal", "error_mgal", "results", "expected"),
    [
        ("short", 150.1, 0.005 * INSIDE, SIX_BY_FOUR, set()),
        ("short", 149.9, 0.001, SIX_BY_FOUR, {("baseline_span", 150)}),  # 4.4.4
        ("short", 200, 0.005 * OUTSIDE, SIX_BY_FOUR, {("baseline_error", 0.005)}),  # 4.3.4
        ("short", 200, 0.001, [5] * 5, {("baseline_meters", 6)}),
        ("short", 200, 0.001, [5, 4, 4, 4, 4, 3], {("baseline_meters", 6)}),
        # 4.4.4. On a short baseline of one segment, 4.3.4 is the stricter.
        ("short", 200, 200 * 5e-5 * INSIDE, SIX_BY_FOUR, {("baseline_error", 0.005)}),
        ("short", 200, 200 * 5e-5 * OUTSIDE, SIX_BY_FOUR, {("baseline_error", 0.005), ("baseline_error", 5e-5)}),
        ("long", 2001, 2001 * 5e-5 * INSIDE, [2], set()),
        ("long", 1999, 0.001, [2], {("baseline_span", 2000)}),
        ("long", 2001, 2001 * 5e-5 * OUTSIDE, [2], {("baseline_error", 5e-5)}),
    ],
)
def test_a_baseline_has_its_span_precision_and_meters(kind, span_mgal, error_mgal, results, expected):
    by_meter = np.split(with_error(span_mgal, sum(results), error_mgal), np.cumsum(results)[:-1])
    result = gravgis.check_baseline(pd.concat(rounds(f"M{n}", own) for n, own in enumerate(by_meter)), kind=kind)
    seen = broken(result, "baseline_span", "baseline_error", "baseline_meters")
    assert {(code, limit) for code, _, limit in seen} == expected


@pytest.mark.parametrize(("stations", "expected"), [(3, set()), (2, {("baseline_stations", "S0–S1", 3)})])
def test_a_short_baseline_has_three_stations(stations, expected):
    assert broken(gravgis.check_baseline(rounds("M1", [200], stations=stations)), "baseline_stations") == expected


@pytest.mark.parametrize(("difficult", "closing_h"), [(False, 24), (True, 48)])  # 7.5.1 g
def test_its_lines_close_in_time(difficult, closing_h):
    book = [rounds("brisk", [200], closing_h * INSIDE), rounds("slow", [200], closing_h * OUTSIDE)]
    result = gravgis.check_baseline(book, difficult=difficult)
    assert broken(result, "baseline_lines") == {("baseline_lines", "slow-01", closing_h)}


@pytest.mark.parametrize(
    ("kind", "orders", "outcome"),
    [
        ("short", {"S0": "second"}, "met"),  # 4.2.1
        ("short", {"S0": "dense", "S1": "datum"}, "broken"),
        ("short", {"S2": ""}, "unchecked"),
        ("short", {}, "unchecked"),
        ("long", {"S0": "datum", "S1": "datum", "S2": "datum"}, "met"),
        ("long", {"S0": "datum", "S1": "basic", "S2": ""}, "broken"),
        ("long", {"S0": "datum", "S2": "datum"}, "broken"),
        ("long", {"S0": "datum", "S1": "", "S2": "datum"}, "unchecked"),
        ("long", {}, "unchecked"),
    ],
)
def test_it_rests_on_national_control(kind, orders, outcome):
    control = pd.DataFrame({"station": list(orders), "gravity_mgal": 979_000, "order": list(orders.values())})
    result = gravgis.check_baseline(rounds("M1", [200], stations=3), kind=kind, control=control if orders else None)
    assert [finding.outcome for finding in result.findings if finding.code == "baseline_control"] == [outcome]
