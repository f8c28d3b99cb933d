"""Which meters are held, and what an estimated scale does to residuals, closures and suspects."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.jobs.network.options import NetworkOptions
from tests.support import found
from tests.support.books import GRAVITY, adjust, book, control, errors_mgal
from tests.support.dumps import CG5_HEADER, CG5_STATIONS, cg5_row

METHODS = pytest.mark.parametrize("method", ["standard", pytest.param("joint", marks=pytest.mark.slow)])
PERIOD = 70.9412


def read_by(meter, *routes, scale=1.0, amplitude=0.0, errors=None, noise=0.002):
    """A line a day by a meter whose readings need that `scale` and periodic term. `errors` are of the first line."""
    random = np.random.default_rng(list(meter.encode()))
    table = pd.concat(
        [book(route, meter, 0.01, start=24 * day, errors=None if day else errors) for day, route in enumerate(routes)],
        ignore_index=True,
    )
    true = table["reading"] + random.normal(0, noise, len(table))
    for _ in range(5):
        table["reading"] = (true - amplitude * np.sin(2 * np.pi * table["reading"] / PERIOD)) / scale
    return table


def scales(network):
    return network.meters.set_index("meter")["scale"].to_dict()


def estimated(network):
    return network.meters.dropna(subset="scale_sd")["meter"].tolist()


def suspects(network):
    return [finding for finding in network.findings if finding.code.startswith("suspect")]


@METHODS
def test_a_scintrex_sets_the_scale_of_a_busier_lcr_and_gets_no_periodic_term(method):
    books = read_by("7", "ABCDEFEDCBA"), read_by("8", *["ABCDEFEDCBA"] * 3, scale=0.9993, amplitude=0.07)
    meters = pd.DataFrame({"meter": ["7", "8"], "scale": 1.0, "type": ["CG-5", "LCR-G"]})
    network = adjust(*books, meters=meters, method=method, scale_degree=1, periods=PERIOD)
    assert scales(network) == pytest.approx({"7": 1, "8": 0.9993}, abs=1e-4)
    amplitudes = network.terms.query("term == 'amplitude'").set_index("meter")["value"].to_dict()
    assert amplitudes == pytest.approx({"8": 0.07}, abs=0.005)
    assert errors_mgal(network).abs().max() < 0.01
    (finding,) = found(network, "meter_terms", "pass")
    assert all(part in finding.message for part in ("estimated for 8 0.999", "Scale held for 7", "has no screw"))
    assert "estimated scale" in found(network, "counter_table_missing")[0].message


@pytest.mark.parametrize(
    ("columns", "held"),
    [
        ({"scale": [1.0, 1.0]}, "M2"),
        ({"scale": [1.0002, 1.0]}, "M1"),
        ({"scale": [1.0, 1.0002], "date": ["2024-01-01", None]}, "M1"),
        ({"scale": [1.0, 1.0002], "type": ["CG-6", None]}, "M2"),
        ({"scale": [1.0, 1.0002], "type": ["CG-6", "LCR-G"]}, "M1"),
        ({"scale": [1.0, 1.05], "type": ["CG-6", "LCR-G"]}, "M2"),
        ({"scale": [None, None], "type": ["CG-6", None]}, "M1"),
    ],
)
def test_the_best_founded_meter_sets_the_scale_and_only_among_equals_the_busiest(columns, held):
    meters = pd.DataFrame({"meter": ["M1", "M2"], **columns})
    network = adjust(book("ACA"), book("ACACA", "M2"), meters=meters, scale_degree=1)
    assert found(network, "scale_undetermined")[0].subject == held
    assert estimated(network) == [{"M1": "M2", "M2": "M1"}[held]]


def test_given_scales_are_held_unless_all_are_given():
    books = read_by("M1", "ACFCA", scale=1.001), read_by("M2", "ACFCA")
    assert estimated(adjust(*books, known="AF", scale_degree=1)) == ["M1", "M2"]
    network = adjust(*books, known="AF", meters=pd.DataFrame({"meter": ["M2"], "scale": 1.0}), scale_degree=1)
    assert estimated(network) == ["M1"]
    assert "estimated 1.00" in found(network, "meter_uncalibrated")[0].message


def test_periods_go_to_the_meters_with_a_screw_or_are_said_to_do_nothing():
    books = read_by("CG5", "ABCDEFEDCBA"), read_by("G1", "ABCDEFEDCBA", amplitude=0.05)
    network = adjust(*books, meters=pd.DataFrame({"meter": ["G1"], "scale": 1.0}), periods=PERIOD)
    assert network.terms["meter"].unique().tolist() == ["G1"] and not estimated(network)
    assert "no effect" in found(adjust(books[0], periods=PERIOD), "meter_terms", "warning")[0].message


def test_a_scintrex_is_known_by_its_file(tmp_path):
    rows = [
        cg5_row(second=f"{number}.0000000", time=f"{8 + hour:02}:00:00", grav=4000 + 30 * number, tide=0)
        for hour, number in enumerate([1, 2, 1])
    ]
    (dump := tmp_path / "dump.txt").write_text(CG5_HEADER + CG5_STATIONS + "".join(rows))
    busier = book("12121", "8", gravity={"1": 979_000, "2": 979_030.03})
    network = gravgis.adjust_network([dump, busier], tide=False, scale_degree=1, periods=PERIOD)
    assert scales(network) == pytest.approx({"40001": 1, "8": 1 / 1.001})
    assert "held for 40001: a Scintrex" in found(network, "meter_terms", "pass")[0].message


def test_calibrate_alone_estimates_the_scale_of_just_those_meters():
    books = read_by("0447", "ACFCA", scale=1.002), read_by("M2", "ACFCA"), read_by("M3", "ACFCA")
    network = adjust(*books, calibrate="447")
    assert scales(network) == pytest.approx({"0447": 1.002, "M2": 1, "M3": 1}, abs=1e-4)
    assert estimated(network) == ["0447"] and not found(network, "scale_undetermined")
    with pytest.raises(gravgis.InputError, match=r"no meter M4\. Its meters are: 0447, M2, M3"):
        adjust(*books, calibrate=["M2", "M4"])


@pytest.mark.parametrize("given", ["G 1, 447", "Ｇ 1，447", ["G 1", 447], ["G 1,447", "447"], np.array(["G 1", "447"])])
def test_the_ways_to_name_meters(given):
    assert NetworkOptions.check(files="book.csv", calibrate=given).calibrate == ("G 1", "447")


@pytest.mark.parametrize("given", [True, 1.5, {"G1": 1}, [["G1"]]])
def test_what_names_no_meter_is_refused(given):
    with pytest.raises(gravgis.InputError, match="calibrate"):
        NetworkOptions.check(files="book.csv", calibrate=given)


@METHODS
def test_a_meter_that_shares_only_the_base_cannot_be_calibrated_even_by_a_blunder(method):
    books = read_by("M1", "AEFEA"), read_by("M2", "ABCBA", "ABCBA", errors={1: 5})
    network = adjust(*books, calibrate="M2", method=method)
    assert found(network, "scale_undetermined")[0].subject == "M2"
    assert not estimated(network)


@METHODS
def test_a_route_that_gave_the_scale_still_fails_and_says_why(method):
    network = adjust(
        read_by("M1", *["ACFCA"] * 3, scale=1.002), known="AF", order="first", scale_degree=1, method=method
    )
    route, misclosure = network.loops.iloc[0], (GRAVITY["F"] - GRAVITY["A"]) * (1 / 1.002 - 1)
    assert not route["passes"]
    assert route[["misclosure_mgal", "estimated_misclosure_mgal"]].tolist() == pytest.approx([misclosure, 0], abs=0.005)
    assert "estimated scale explains it" in found(network, "loop_misclosure", "fail")[0].message
    assert network.segments["residual_mgal"].abs().max() < 0.003
    assert not suspects(network)


@METHODS
@pytest.mark.parametrize("known", ["AF", "ABP"])
def test_a_wrong_control_value_that_the_scale_absorbs_is_no_pass(method, known):
    readings = read_by("M1", *["ABFPFBA"] * 2)
    network = adjust(readings, control=control(known, **{known[-1]: 0.2}), order="first", scale_degree=1, method=method)
    assert found(network, "loop_misclosure", "fail")


@METHODS
def test_a_scale_found_elsewhere_closes_lines_loops_and_segments(method):
    """M2 is 3 % out. It shares a line with M1, joins the control once, and leaves its last line open."""
    books = read_by("M1", "AKPKA", "ADA"), read_by("M2", "AKPKA", "ABCDCBA", "AFP", "PEG", scale=1.03)
    network = adjust(*books, known="AP", order="first", calibrate="M2", method=method)
    assert network.loops["passes"].all() and network.loops["given_misclosure_mgal"].abs().max() > 0.5
    assert network.segments["error_mgal"].max() < 0.005
    assert network.segments["residual_mgal"].abs().max() < 0.01
    np.testing.assert_allclose(network.lines["drift_mgal_h"], 0.01, atol=0.004)
    sheets, setups = network.line_sheets, network.setups
    assert sheets["residual_mgal"].abs().max() < 0.01
    np.testing.assert_allclose(
        sheets[["reduced_mgal", "rest_mgal", "drift_mgal"]].sum(axis=1), sheets["corrected_mgal"]
    )
    np.testing.assert_allclose(setups["scaled_mgal"] + setups["meter_terms_mgal"], setups["reduced_mgal"])
    assert not suspects(network) and not found(network, "line_drift")


@METHODS
def test_an_open_line_borrows_the_drift_as_the_estimated_scale_leaves_it(method):
    books = read_by("M1", "AKPKA"), read_by("M2", "AKP", "PKA", "AKP", "AKPKA", "AFP", "AKP", "PEG", scale=1.03)
    assert errors_mgal(adjust(*books, known="AP", calibrate="M2", method=method)).abs().max() < 0.015


@METHODS
def test_a_misreading_is_not_excused_by_the_scale_that_it_bends(method):
    books = (
        read_by("M1", "AKPKA", "ADA"),
        read_by("M2", "ABCDCBA", "AKPKA", scale=1.03, errors={2: 0.6, 3: 0.6, 4: 0.6}),
    )
    (finding,) = found(adjust(*books, order="first", calibrate="M2", method=method), "loop_misclosure", "fail")
    assert "explains" not in finding.message
    books = read_by("M1", *["ACFKFCA"] * 2), read_by("M2", *["ACFKFCA"] * 2, scale=1.03, errors={3: 10})
    (finding,) = suspects(adjust(*books, calibrate="M2", method=method))
    assert (finding.subject, finding.measured) == ("K", pytest.approx(10, abs=0.02))


def test_a_segment_that_gave_the_scale_is_unchecked():
    network = adjust(book("AFA"), book("AFA", "M2", errors={1: 0.2}), order="first", calibrate="M2")
    assert found(network, "segment_unchecked")[0].subject == "A → F"
    assert not found(network, "connection_error", "pass")


def test_a_line_that_is_switched_off_gets_the_scale_too():
    books = read_by("M1", "ACFCA"), read_by("M2", "ACFCA", "ACFCA", scale=1.03)
    off = pd.DataFrame([{"kind": "line", "meter": "M2", "time_utc": books[1]["time"][7], "reason": "wind"}])
    assert adjust(*books, calibrate="M2", exclusions=off).line_sheets["residual_mgal"].abs().max() < 0.01
