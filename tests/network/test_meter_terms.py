"""Scale, periodic terms, drift and variances, against simulations with a known truth."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import GRAVITY, START, adjust, book, control, errors_mgal

ROUTES = ["ABCDEFGHGFEDCBA", "HIJKLMNOPONMLKJIH", "AEIMPMIEA", "CGKOKGC"]
PERIOD, COSINE, SINE, SCALE = 7.33, 0.030, -0.020, 1.0004


def survey(random, method, noise=(0.006, 0.006), terms=True):
    """Each method gets the noise that it assumes: independent differences, or independent set-ups."""
    books = []
    for (day, route), (number, sd) in ((a, b) for a in enumerate(ROUTES) for b in enumerate(noise, 1)):
        errors = random.normal(0, sd, len(route))
        errors = errors.cumsum() if method == "standard" else errors
        books.append(book(route, f"M{number}", 0.02, start=48 * day, errors=dict(enumerate(errors + 1.7 * day))))
    table = pd.concat(books, ignore_index=True)
    true = table["reading"].copy()
    for _ in range(6 * terms):
        angle = 2 * np.pi * table["reading"] / PERIOD
        table["reading"] = true.mask(
            table["meter"] == "M1", (true - COSINE * np.cos(angle) - SINE * np.sin(angle)) / SCALE
        )
    return table


@pytest.mark.slow
@pytest.mark.parametrize("method", ["standard", "joint"])
def test_scale_and_periodic_terms_are_recovered_with_errors_that_match_monte_carlo(method):
    random, scores = np.random.default_rng(1), []
    truth = {"cosine": COSINE, "sine": SINE, "amplitude": np.hypot(COSINE, SINE), "phase": np.arctan2(SINE, COSINE)}
    for _ in range(60):
        network = adjust(survey(random, method), known="AP", method=method, scale_degree=1, periods=[PERIOD])
        terms, meter = network.terms.query("meter == 'M1'").set_index("term"), network.meters.iloc[0]
        score = {name: (terms["value"][name] - value) / terms["sd"][name] for name, value in truth.items()}
        station = errors_mgal(network)["H"] / network.stations.set_index("station")["gravity_sd_mgal"]["H"]
        scores.append(score | {"scale": (meter["scale"] - SCALE) / meter["scale_sd"], "station": station})
    scores = pd.DataFrame(scores)
    assert meter["scale_sd"] < 1e-4 and terms["sd"]["amplitude"] < 0.005
    assert scores.mean().abs().max() < 3 / np.sqrt(60)
    assert scores.std().between(1 - 3 / np.sqrt(120), 1 + 3 / np.sqrt(120)).all(), scores.std()


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_a_quadratic_scale(method):
    table = survey(np.random.default_rng(2), method, noise=(0.001,), terms=False)
    table["reading"] -= 2e-6 * (table["reading"] - 4200) ** 2
    network = adjust(table, known="AIP", method=method, scale_degree=2)
    assert network.terms.query("term == 'scale' and degree == 2")["value"].iloc[0] == pytest.approx(2e-6, rel=0.05)
    assert errors_mgal(network).abs().max() < 0.005


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_one_control_station_cannot_give_a_scale_but_the_rest_is_solved(method):
    table, meters = survey(np.random.default_rng(3), method), pd.DataFrame({"meter": ["M2"], "scale": 1.0})
    network = adjust(table, meters=meters, method=method, scale_degree=1, periods=PERIOD)
    assert found(network, "scale_undetermined")[0].subject == "M2"
    assert network.meters["scale"].tolist() == pytest.approx([SCALE, 1], abs=1e-4)
    assert errors_mgal(network).abs().max() < 0.03


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_terms_that_the_data_cannot_determine_are_named_and_held(method):
    network = adjust(book("ABCBA"), known="AC", method=method, scale_degree=3, periods="5,50")
    assert len(found(network, "term_undetermined")) == 4
    assert network.terms.query("term != 'drift'")["degree"].tolist() == [1]
    assert errors_mgal(network).abs().max() < 1e-6
    assert np.isfinite(network.stations["gravity_sd_mgal"]).all()


def test_a_connected_line_gives_no_scale_since_its_drift_took_the_misclosure():
    assert found(adjust(book("ABC"), known="AC", scale_degree=1), "term_undetermined")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["standard", "joint"])
def test_variance_components_find_the_noisy_meter_and_can_weight_it(method):
    random, sds, gains = np.random.default_rng(4), [], []
    for _ in range(12):
        table = survey(random, method, noise=(0.005, 0.04), terms=False)
        equal, weighted = (adjust(table, method=method, weight_meters=flag) for flag in (False, True))
        sds.append(weighted.meters["sd_mgal"].to_numpy())
        gains.append([(errors_mgal(network) ** 2).mean() for network in (equal, weighted)])
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(sds), axis=0)), [0.005, 0.04], rtol=0.15)
    assert found(weighted, "meter_variance")[0].subject == "M2"
    assert np.sum(gains, axis=0)[1] < np.sum(gains, axis=0)[0] / 4


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_redundancy_numbers_add_up_and_standardised_residuals_have_unit_variance(method):
    network = adjust(survey(np.random.default_rng(5), method, terms=False), method=method)
    assert network.observations["redundancy"].sum() == pytest.approx(network.adjustment.redundancy, abs=1e-6)
    assert network.observations["standardised_residual"].std() == pytest.approx(1, abs=0.1)


def test_the_printed_factor_of_eq_23_doubles_the_controls_weight():
    readings, known = book("ABA"), control("A", sd=0.01)
    errors = [
        adjust(readings, control=known, control_weight=factor).stations["gravity_sd_mgal"][0] for factor in (1, 2)
    ]
    assert errors == pytest.approx([0.01, 0.01 / np.sqrt(2)])


def test_joint_recovers_a_curved_drift():
    readings = book("ABCDEABCDEA")
    readings["reading"] += 0.03 * readings.index - 0.004 * readings.index**2
    network = adjust(readings, method="joint", drift_degree=2)
    np.testing.assert_allclose(network.terms["value"], [0.03, -0.004], atol=1e-9)
    assert errors_mgal(network).abs().max() < 1e-8
    with pytest.raises(gravgis.InputError, match="`method='joint'`"):
        adjust(readings, drift_degree=2)


@pytest.mark.parametrize("method", ["standard", "joint"])
def test_a_declared_tare_between_two_stations_does_no_harm(method):
    readings = book("ABCABCDBA", drift=0.02, errors=dict.fromkeys(range(5, 9), 0.8))
    tare = pd.DataFrame(
        [{"kind": "tare", "meter": "M1", "time_utc": START + pd.Timedelta(hours=4.5), "reason": "dropped"}]
    )
    assert errors_mgal(adjust(readings, method=method, exclusions=tare)).abs().max() < 1e-8


def test_in_joint_a_run_that_repeats_nothing_shares_the_meters_drift():
    network = adjust(book("ABA", drift=0.05), book("ACD", drift=0.05, start=24), method="joint")
    assert errors_mgal(network).abs().max() < 1e-8
    out_and_back = adjust(book("ABCCBA", drift=0.05, hours=[0, 1, 2, 20, 21, 22]), method="joint")
    assert out_and_back.terms["value"].tolist() == pytest.approx([0.05])


def test_in_joint_an_island_and_an_unknowable_drift_are_said_in_words():
    network = adjust(book("AB"), book("CDC", "M2"), method="joint")
    assert found(network, "no_control")[0].subject == "C, D"
    assert found(network, "term_undetermined")[0].subject == "M1"
    assert network.stations.set_index("station")["gravity_mgal"]["D"] == pytest.approx(GRAVITY["D"] - GRAVITY["C"])
