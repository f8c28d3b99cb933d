import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.instruments import PLACES, book

GRAVITY = {"A": 0, "B": 60}


def test_a_real_static_test_against_the_meters_own_column(reference_data):
    path = reference_data / "scintrex" / "cg5_static_test.txt"
    rows = [
        line.split() for line in path.read_text("latin-1").splitlines() if line.strip()[:1].isdigit() and ":" in line
    ]
    times = pd.to_datetime([f"{row[14]} {row[11]}" for row in rows])
    slope = np.polyfit((times - times[0]) / pd.Timedelta(hours=1), [float(row[3]) for row in rows], 1)[0]
    test = gravgis.run_static_test(path, order="basic")
    assert test.meters["drift_mgal_h"][0] == pytest.approx(slope, abs=2e-5)
    assert test.meters["readings"][0] == len(rows)
    assert found(test, "static_duration", "pass")
    assert "static_duration.scintrex" in {finding.rule for finding in gravgis.run_static_test(path).findings}


def test_a_static_test_is_judged_for_its_order_and_its_linearity():
    even = book("A" * 35, GRAVITY)
    assert [f.outcome for f in found(gravgis.run_static_test(even, stations=PLACES), "static_duration")] == [
        "unchecked"
    ]
    test = gravgis.run_static_test(even, stations=PLACES, meters=pd.DataFrame({"meter": ["M1"], "type": "Burris"}))
    assert test.meters.loc[0, ["drift_mgal_h", "greatest_departure_mgal"]].tolist() == pytest.approx(
        [0.01, 0], abs=1e-6
    )
    assert {finding.severity for finding in test.findings} == {"pass"}
    assert found(gravgis.run_static_test(even, stations=PLACES, order="first"), "static_duration")[0].limit == 48
    scintrex = pd.DataFrame({"meter": ["M1"], "type": "CG-6"})
    assert found(gravgis.run_static_test(even, stations=PLACES, meters=scintrex), "static_duration")[0].limit == 24
    assert found(gravgis.run_static_test(even.drop(index=9), stations=PLACES), "static_interval", "fail")
    tare = book("A" * 35, GRAVITY, errors_mgal=0.08 * (np.arange(35) > 17))
    assert found(gravgis.run_static_test(tare, stations=PLACES), "static_linearity", "warning")
    with pytest.raises(gravgis.InputError, match="one station"):
        gravgis.run_static_test(book("AABBAA", GRAVITY), stations=PLACES)


def test_eq_2_and_3_of_a_dynamic_test():
    steady, wild = book("ABABABA", GRAVITY), book("ABABABA", GRAVITY, "M2", errors_mgal=[0, 0, 0, 0.6, 0, 1.2, 0])
    dense = gravgis.run_dynamic_test([steady, wild], stations=PLACES)
    assert dense.meters["error_mgal"].tolist() == pytest.approx([0, np.sqrt(0.72 / 6)], abs=1e-6)
    assert dense.consistency["consistency_mgal"].tolist() == pytest.approx([np.sqrt(2 * 0.3**2)])
    assert dense.meters["passes"].all()
    second = gravgis.run_dynamic_test([steady, wild], stations=PLACES, order="second")
    assert second.meters["passes"].tolist() == [True, False]
    assert found(second, "consistency", "fail")


def test_a_small_or_short_dynamic_test_fails():
    for small in (book("ABABA", GRAVITY), book("ABABABA", {"A": 0, "B": 49})):
        test = gravgis.run_dynamic_test(small, stations=PLACES)
        assert len(found(test, "dynamic_layout", "fail")) == 1
        assert not found(test, "consistency", "pass")


def test_every_meter_must_take_part():
    gravity, first = GRAVITY | {"C": 90}, book("ABABABA", GRAVITY)
    assert found(
        gravgis.run_dynamic_test([first, book("ACACACA", gravity, "M2")], stations=PLACES), "consistency", "fail"
    )
    apart = [book(route * 3 + "A", gravity, f"M{n}") for n, route in enumerate(("AB", "AB", "AC", "AC"))]
    assert found(gravgis.run_dynamic_test(apart, stations=PLACES), "consistency", "fail")[0].subject == "M2, M3"
    with pytest.raises(gravgis.InputError, match="M2 never comes back"):
        gravgis.run_dynamic_test([first, book("AB", gravity, "M2")], stations=PLACES)


def test_eq_12_and_13_of_a_national_dynamic_test():
    gravity = dict(zip("ABCDEFGHIJ", range(0, 100, 10), strict=True))
    route, errors = "ABCDEFGHIJIHGFEDCB" * 3 + "A", np.zeros(55)
    errors[9] = 0.03  # at the far end of the first round, so in one of 27 differences
    books = [book(route, gravity, errors_mgal=errors), book(route, gravity, "M2")]
    test = gravgis.run_dynamic_test(books, stations=PLACES, order="basic")
    assert test.meters["precision_mgal"].tolist() == pytest.approx([np.sqrt(0.03**2 * 2 / 3 / 18), 0], abs=1e-7)
    assert test.consistency["consistency_mgal"].tolist() == pytest.approx([np.sqrt(0.03**2 * 5 / 6 / 45)])
    assert test.consistency["limit_mgal"][0] == 0.02
    assert test.meters["passes"].all()


def test_baselines():
    def survey(meters, span):
        noise = np.random.default_rng(0).normal(0, 0.004, (meters, 17))
        gravity = {"A": 0, "B": 80, "C": span}
        return [book("ABCB" * 4 + "A", gravity, f"M{n}", errors_mgal=noise[n]) for n in range(meters)]

    def failed(*arguments, **options):
        result = gravgis.check_baseline(*arguments, stations=PLACES, **options)
        return {finding.code for finding in result.findings if finding.severity == "fail"}

    control = pd.DataFrame({"station": ["C"], "gravity_mgal": 979_000, "order": "datum"})
    assert failed(survey(6, 160), control=control) == set()
    assert failed(survey(5, 140)) == {"baseline_span", "baseline_meters"}
    assert failed(survey(2, 160), control=control, kind="long") == {"baseline_span", "baseline_control"}
    once = gravgis.check_baseline(book("ABA", {"A": 0, "B": 160}), stations=PLACES)
    assert [finding.outcome for finding in found(once, "baseline_error")] == ["unchecked"]
