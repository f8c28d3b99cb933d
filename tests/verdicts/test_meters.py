"""Each shall-rule for meters has a survey that breaks it alone."""

import io
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.instruments.meters_tested import check_meters_tested
from gravgis.instruments.scales_used import check_scales_used
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.standards.register import meters as register
from tests.support.breaches import assert_fails_alone, failed_rules, shall_cases
from tests.support.instruments import LCR_BOOK, PLACES, book

pytestmark = pytest.mark.slow

SCOPES = [("basic", 2018), ("first", 2018), ("second", 2018), ("dense", 2018), ("second", 2000), ("dense", 2000)]
TEN = "ABCDEFGHIJIHGFEDCB"


def static(scope, readings=99, step_h=0.5, kind="LCR-G", names=("M1",), start="2026-04-01"):
    books = [book("A" * readings, {"A": 0}, name, step_h=step_h, start=start) for name in names]
    return gravgis.run_static_test(books, stations=PLACES, meters=pd.DataFrame({"meter": names, "type": kind}), **scope)


def dynamic(scope, route=TEN, rounds=3, span_mgal=90, step_h=0.5, error_mgal=0, other_scale=1, start="2026-04-05"):
    """Two meters. Each reads high by `error_mgal` at the far end of its first round."""
    gravity = dict(zip("ABCDEFGHIJ", np.linspace(0, span_mgal, 10), strict=True))
    errors_mgal = error_mgal * (np.arange(len(route) * rounds + 1) == route.index("J"))
    books = [
        book(route * rounds + "A", gravity, name, scale, errors_mgal, step_h, start)
        for name, scale in (("M1", 1), ("M2", other_scale))
    ]
    return gravgis.run_dynamic_test(books, stations=PLACES, **scope)


def scale(scope, route="AB", rounds=4, span_mgal=2100, error_mgal=0, step_h=0.5, known="basic", rejected=0, **more):
    """An LCR-G, which reads high by `error_mgal` at the far end of its first round."""
    errors_mgal = error_mgal * (np.arange(len(route) * rounds + 1) == 1)
    gravity, true_scale = {"A": 0, "B": span_mgal, "C": 5}, more.pop("true_scale", 1)
    start = more.pop("start", "2026-04-10")
    observed = book(route * rounds + "A", gravity, "M1", true_scale, errors_mgal, step_h, start)
    times = observed["time_utc"][1 :: len(route)][:rejected]
    return gravgis.calibrate_scale(
        observed,
        stations=PLACES,
        meters=pd.DataFrame({"meter": ["M1"], "type": "LCR-G", "scale": 1}),
        control=pd.DataFrame({"station": ["A", "B"], "gravity_mgal": [978_000, 978_000 + span_mgal], "order": known}),
        rejections=pd.DataFrame({"kind": "line", "meter": "M1", "time_utc": times, "reason": "jolt"})
        if rejected
        else None,
        **scope | more,
    )


def recheck(scope, **faults):
    return scale(scope, recheck=True, **faults)


def lcr(scope, right="", wrong=""):
    assert right in LCR_BOOK
    return gravgis.check_lcr(pd.read_csv(io.StringIO(LCR_BOOK.replace(right, wrong))), **scope)


def network(scope, *more, calibrated="2026-01-05", checked="2026-04-20", tested="2026-04-05", **faults):
    """Four meters, of which M1 has the history given, on a loop over midnight that the basic order accepts."""
    sound = [("2026-01-05", "calibration", 1, 1), ("2026-04-20", "check", None, 1), ("2026-04-05", "test", None, 1)]
    own = [(calibrated, "calibration", 1, 1), (checked, "check", None, 1), (tested, "test", None, 1), *more]
    rows = [(f"M{n}", *row) for n in range(1, 5) for row in (own if n == 1 else sound) if row[0]]
    meters = pd.DataFrame(rows, columns=["meter", "date", "event", "scale", "passes"])
    meters = meters.assign(least_reading=2900, greatest_reading=faults.get("greatest_reading", 3100))
    gravity, books = {"A": 0, "B": 30, "C": 50}, []
    for n in range(1, 5):
        visits = book("ABCBACA", gravity, f"M{n}", start="2026-05-01 22:15")
        books += [visits.assign(time_utc=visits["time_utc"] + pd.Timedelta(seconds=s)) for s in (-90, 0, 90)]
    return gravgis.adjust_network(
        pd.concat(books).sort_values(["meter", "time_utc"]).assign(instrument_height_m=0.2, pressure_hpa=965.5),
        stations=PLACES,
        meters=meters,
        control=pd.DataFrame({"station": ["A"], "gravity_mgal": 979_400, "order": "datum"}),
        **scope,
    )


def scales_used(scope, true_scale=1.0, **options):
    found, used = scale(scope, true_scale=true_scale, **options), network(scope)
    return SimpleNamespace(findings=list(check_scales_used(found.entries, used.meters, used.setups, used.limits)))


def baseline(route="ABCB", meters=6, span_mgal=160, error_mgal=0.0, step_h=0.5, known="first", kind="short"):
    """The meters differ by ± `error_mgal` at the far end."""
    books = [
        book(route * 4 + "A", {"A": 0, "B": 80, "C": span_mgal + error_mgal * (-1) ** n}, f"M{n}", step_h=step_h)
        for n in range(meters)
    ]
    control = pd.DataFrame({"station": list("ABC"), "gravity_mgal": 978_000, "order": known})
    return gravgis.check_baseline(books, stations=PLACES, control=control, kind=kind)


BREACHES = {
    "check_overdue": lambda scope: network(scope, checked="2026-03-01"),
    "lcr_check.optical_sensitivity": lambda scope: lcr(scope, "3.45", "3.00"),
    "lcr_check.long_level": lambda scope: lcr(scope, "3600.761", "3600.775"),
    "lcr_check.cross_level": lambda scope: lcr(scope, "3600.769", "3600.777"),
    "lcr_check.electronic_zero": lambda scope: lcr(scope, "zero,,,0.1", "zero,,,0.5"),
    "lcr_check.electronic_sensitivity": lambda scope: lcr(scope, ",6.9", ",0.5"),
    "meter_unfit": lambda scope: network(scope, ("2026-04-25", "test", None, 0)),
    "meter_unfit.yearly": lambda scope: network(scope, tested="2025-04-05"),
    "static_duration": lambda scope: static(scope, readings=30),
    "static_duration.scintrex": lambda scope: static(scope, readings=40, kind="CG-6"),
    "static_interval": lambda scope: static(scope, step_h=0.7),
    "dynamic_layout.span": lambda scope: dynamic(scope, span_mgal=45),
    "dynamic_layout.rounds": lambda scope: dynamic(scope, rounds=2),
    "dynamic_layout.symmetry": lambda scope: dynamic(scope, route="ABCDEFGHIJ", step_h=1),
    "dynamic_layout.stations": lambda scope: dynamic(scope, route="ABCJCB", step_h=1.5),
    "dynamic_layout.duration": lambda scope: dynamic(scope, step_h=0.4),
    "dynamic_error": lambda scope: dynamic(scope, error_mgal=2),
    "consistency": lambda scope: dynamic(scope, other_scale=1.1),
    "meter_out_of_date": lambda scope: network(scope, calibrated="2026-06-01"),
    "meter_out_of_date.changed": lambda scope: network(scope, ("2026-05-02", "calibration", 1.005, 1)),
    "calibration_unused": lambda scope: scales_used(scope, 1.005),
    "scale_extrapolated": lambda scope: network(scope, greatest_reading=3020),
    "scale_control": lambda scope: scale(scope, known="dense"),
    "scale_control.lcr_g": lambda scope: scale(scope, known="first"),
    "scale_control.recheck": lambda scope: recheck(scope, known="dense"),
    "scale_differences": lambda scope: scale(scope, rounds=1),
    "scale_symmetry": lambda scope: scale(scope, route="ABC"),
    "scale_error": lambda scope: scale(scope, error_mgal=0.1),
    "scale_error.spread": lambda scope: scale(scope, error_mgal=0.05),
    "scale_error.relative": lambda scope: scale(scope, span_mgal=50, error_mgal=0.03),
    "scale_error.closing": lambda scope: scale(scope, route="ACBC", step_h=6.5),
    "scale_rejections": lambda scope: scale(scope, rejected=2),
    "scale_differences.recheck": lambda scope: recheck(scope, rounds=3),
    "scale_symmetry.recheck": lambda scope: recheck(scope, route="ABC"),
    "scale_error.recheck": lambda scope: recheck(scope, error_mgal=0.03),
    "scale_error.closing_recheck": lambda scope: recheck(scope, route="ACBC", step_h=6.5),
    "scale_recheck": lambda scope: recheck(scope, true_scale=1.0003),
}
# A baseline is judged alike in every order.
OF_BASELINES = {
    "baseline_span": {"span_mgal": 140},
    "baseline_error": {"kind": "long", "known": "datum", "span_mgal": 2100, "error_mgal": 0.6},
    "baseline_control": {"known": "dense"},
    "baseline_lines.symmetry": {"route": "ABC"},
    "baseline_lines.closing": {"step_h": 6.5},
    "baseline_stations": {"route": "AC"},
    "baseline_error.segment": {"error_mgal": 0.03},
    "baseline_meters": {"meters": 5},
}


@cache
def broken_baseline(key):
    return baseline(**OF_BASELINES[key])


@pytest.mark.parametrize(("key", "order", "edition", "clause"), shall_cases(register))
def test_each_rule_fails_alone(key, order, edition, clause):
    result = broken_baseline(key) if key in OF_BASELINES else BREACHES[key]({"order": order, "edition": edition})
    assert_fails_alone(result, key, clause)


@pytest.mark.parametrize(("order", "edition"), SCOPES)
def test_the_unbroken_surveys_pass_and_meet_every_rule_that_binds_them(order, edition):
    scope = {"order": order, "edition": edition}
    results = [job(scope) for job in (static, dynamic, scale, recheck, lcr, network, scales_used)] + [baseline()]
    assert [failed_rules(result) for result in results] == [set()] * len(results)
    rules = {rule.key: rule for topic in register.TOPICS for rule in topic.rules if rule.key}
    seen = [finding for result in results for finding in result.findings if finding.rule in rules]
    assert {finding.outcome for finding in seen} == {"met"}
    bound = {key for key, rule in rules.items() if rule.source_for(order, f"GB/T 17944-{edition}")}
    assert {key for key in bound if not rules[key].is_occasional} <= {finding.rule for finding in seen}


def outcomes(findings, code):
    return [(finding.outcome, finding.subject) for finding in findings if finding.code == code]


@pytest.mark.parametrize(
    ("lacking", "code", "subject"),
    [
        ({"calibrated": ""}, "meter_out_of_date", "M1"),
        ({"checked": ""}, "check_overdue", "M1"),
        ({"tested": ""}, "meter_unfit", "M1"),
        ({"tested": "2026-06-01"}, "meter_unfit", "M1 2026-05-01, M1 2026-05-02"),
        ({"calibrated": ""}, "scale_extrapolated", "M1"),
    ],
)
def test_dates_for_only_some_meters_are_no_pass(lacking, code, subject):
    assert outcomes(network({}, **lacking).findings, code) == [("unchecked", subject)]


def test_a_register_without_dates_checks_nothing():
    result = gravgis.review_meters(pd.DataFrame({"meter": ["M1"], "scale": 1.0}))
    assert {(finding.code, finding.outcome) for finding in result.findings} == {
        (code, "unchecked") for code in ("meter_out_of_date", "check_overdue", "meter_unfit")
    }
    assert not result.meters["passes"].any()


def test_a_calibration_during_the_survey_that_confirms_the_factor_is_no_fault():
    result = network({}, ("2026-05-02", "calibration", 1.00001, 1))
    assert {outcome for outcome, _ in outcomes(result.findings, "meter_out_of_date")} == {"met"}


@pytest.mark.parametrize(("greatest", "severity"), [(3051, "pass"), (3049, "warning"), (3048, "fail")])
def test_a_reading_that_drift_carries_just_beyond_the_calibrated_range_only_warns(greatest, severity):
    result = network({"order": "first"}, greatest_reading=greatest)  # a range of 150, and readings up to 3050
    assert [finding.severity for finding in result.findings if finding.code == "scale_extrapolated"] == [severity]


@pytest.mark.parametrize(
    ("order", "options", "expected"),
    [
        ("dense", {"true_scale": 1.00019}, ["met"]),  # the same factor, by 6.4.5
        ("dense", {"true_scale": 1.00021}, ["broken"]),
        ("basic", {"true_scale": 1.00006}, ["met"]),  # 3 µGal over 50 mGal, and a third of table 1 is 3.3
        ("basic", {"true_scale": 1.00007}, ["broken"]),
        ("dense", {"true_scale": 1.005, "start": "2026-05-03"}, ["unsure"]),  # after the work
        ("dense", {"true_scale": 1.005, "known": "dense"}, []),  # not valid
        ("dense", {"true_scale": 1.005, "recheck": True}, ["broken"]),  # it has ended the factor
    ],
)
def test_another_factor_than_the_surveys_own_fails_where_it_matters(order, options, expected):
    assert [finding.outcome for finding in scales_used({"order": order}, **options).findings] == expected


@pytest.mark.parametrize(("estimate_sd", "outcome"), [(0.002, "met"), (0.001, "unsure")])
def test_a_factor_that_the_network_estimated_is_compared_within_its_error(estimate_sd, outcome):
    used, entries = network({}), scale({}, true_scale=1.005).entries
    findings = check_scales_used(entries, used.meters.assign(scale_sd=estimate_sd), used.setups, used.limits)
    assert outcomes(findings, "calibration_unused") == [(outcome, "M1")]


def test_tests_of_only_some_meters_leave_the_others_unchecked():
    used, at_rest, moving = network({}), static({}, names=("M1", "M2", "M3")).meters, dynamic({}).meters
    seen = {(f.code, f.outcome, f.subject) for f in check_meters_tested(used.setups, at_rest, moving, used.limits)}
    assert seen == {
        *((code, "unchecked", "M4") for code in ("static_duration", "static_interval")),
        *((code, "unchecked", "M3, M4") for code in ("dynamic_layout", "dynamic_error", "consistency", "meter_unfit")),
    }


@pytest.mark.parametrize(
    ("faults", "outcome"), [({}, "met"), ({"readings": 9}, "broken"), ({"start": "2026-06-01"}, None)]
)
def test_a_lone_meter_is_fit_if_it_passed_both_tests_before_its_work(faults, outcome):
    setups, limits = network({}).setups.query("meter == 'M1'"), Limits("dense", EDITIONS[2018], False)
    findings = list(check_meters_tested(setups, static({}, **faults).meters, dynamic({}).meters, limits))
    assert [seen for seen, _ in outcomes(findings, "meter_unfit")] == [outcome] * bool(outcome)
    assert outcomes(findings, "static_duration") == [("unchecked", "M1")] * (not outcome)
    assert outcomes(findings, "consistency") == [("met", "M1")]
