"""A blunder raises the stated error of the stations that it moves, and of no others."""

import numpy as np
import pandas as pd
import pytest

from tests.support import TRUTH, found
from tests.support.books import adjust, book, control, errors_mgal

METHODS = pytest.mark.parametrize("method", ["standard", pytest.param("joint", marks=pytest.mark.slow)])
ROUTES = ["ABCDEFEDCBA", "AGHDIJIDHGA", "FKJLBLJKF", "AMNOPONMA"]
BEYOND_REACH = list("MNOP")  # they hang on the control station A
FAULTS = {
    "misreading": lambda table: table.assign(reading=table["reading"] + 10 * (table.index == 3)),
    "small": lambda table: table.assign(reading=table["reading"] + 0.15 * (table.index == 3)),
    "tare": lambda table: table.assign(reading=table["reading"] + 2 * table.index.isin(range(3, 40))),
    "wrong id": lambda table: table.assign(station=table["station"].mask(table.index == 3, "K")),
    "scale": lambda table: table.assign(reading=table["reading"] * (1 + 0.01 * (table["meter"] == "M2"))),
}


def readings(random, method, noise=(0.01, 0.01)):
    """Each method gets the noise that it assumes: independent differences, or independent set-ups."""
    books = []
    for number, sd in enumerate(noise, 1):
        for day, route in enumerate(ROUTES):
            errors = random.normal(0, sd, len(route))
            errors = errors.cumsum() if method == "standard" else errors
            books.append(book(route, f"M{number}", 0.01, start=24 * day, errors=dict(enumerate(errors))))
    return pd.concat(books, ignore_index=True)


def stated_mgal(network):
    return network.stations.set_index("station")["gravity_sd_mgal"]


def assert_confined(faulty, sound):
    assert (errors_mgal(faulty).abs() <= 4 * stated_mgal(faulty) + 1e-9).all()
    np.testing.assert_allclose(stated_mgal(faulty)[BEYOND_REACH], stated_mgal(sound)[BEYOND_REACH], rtol=0.2)
    np.testing.assert_allclose(errors_mgal(faulty)[BEYOND_REACH], errors_mgal(sound)[BEYOND_REACH], atol=0.003)


@METHODS
@pytest.mark.parametrize("fault", ["misreading", "tare", "wrong id"])
def test_a_blunder_reaches_only_so_far(method, fault):
    table = readings(np.random.default_rng(1), method)
    faulty = adjust(FAULTS[fault](table), method=method)
    assert errors_mgal(faulty).abs().max() > 0.1, "it is not rejected"
    assert found(faulty, "global_test", "warning")
    assert_confined(faulty, adjust(table, method=method))


@METHODS
def test_a_wrong_control_value_has_its_own_error(method):
    table = readings(np.random.default_rng(2), method)
    faulty = adjust(table, control=control("AFJ", F=3), method=method)
    assert stated_mgal(faulty)["F"] == pytest.approx(3, abs=0.03)
    assert_confined(faulty, adjust(table, known="AJ", method=method))


@METHODS
@pytest.mark.parametrize("options", [{"control": control("AF", sd=0.02)}, {"weight_meters": True}])
def test_a_blunder_does_not_spread_through_the_weights(method, options):
    table = readings(np.random.default_rng(3), method, noise=(0.005, 0.02))
    faulty, sound = (adjust(each, method=method, **options) for each in (FAULTS["misreading"](table), table))
    assert_confined(faulty, sound)
    np.testing.assert_allclose(faulty.meters["sd_mgal"], sound.meters["sd_mgal"], rtol=0.2)


@METHODS
def test_a_tare_reaches_an_open_line_through_the_drift_that_it_borrows(method):
    tared = book("ABCDCBA", errors=dict.fromkeys(range(2, 7), 1.2))
    network = adjust(tared, book("AEFG", start=24), book("ABCDCBA", "M2"), book("AHA", "M2", start=24), method=method)
    misses, stated = errors_mgal(network).abs(), stated_mgal(network)
    assert misses["G"] > 0.1
    np.testing.assert_allclose(stated[["G", "H"]], misses[["G", "H"]], atol=0.02)


def test_where_the_rivals_differ_the_error_covers_the_worst():
    """The triangle's misclosure of 3 is shared equally. If it all lies in A → B, B is 2 out; if in C → A, C is."""
    network = adjust(book("ABA", "M1", errors={1: 3}), book("BCB", "M2"), book("CAC", "M3"))
    assert stated_mgal(network).tolist() == pytest.approx([0, 2, 2], abs=0.01)


def test_the_mean_error_fails_as_the_standard_has_it():
    """Only the last station moves. By eq. 31 the mean cofactor of 15 stations in a row, with six passes, is 8/6."""
    lines = [book("ABCDEFGHIJKLMNOP" + "ONMLKJIHGFEDCBA", meter) for meter in ("M1", "M2", "M3")]
    lines[0].loc[15, "reading"] += 0.5
    network = adjust(*lines, order="basic")
    assert stated_mgal(network).drop("P").max() < 0.002
    (finding,) = found(network, "mean_error", "fail")
    assert finding.measured >= network.adjustment.unit_sd_mgal * np.sqrt(8 / 6) - 1e-9


def test_the_samples_misreading_leaves_the_far_stations_their_errors(sample_survey):
    stations = sample_survey.network.stations.set_index("station")
    truth = pd.read_csv(TRUTH / "stations.csv", index_col="station").reindex(stations.index)
    misses = stations["gravity_mgal"] - truth["gravity_mgal"]
    assert (misses.abs() <= 3.5 * stations["gravity_sd_mgal"] + 0.001).all()
    assert stations["gravity_sd_mgal"][misses.abs() < 0.01].median() < 0.02


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize("fault", [*FAULTS, "control", "weighted control"])
def test_stated_errors_match_monte_carlo_beside_a_blunder(method, fault):
    random, scores = np.random.default_rng(4), []
    for _ in range(25):
        table = readings(random, method, noise=(0.01,) * 3)
        sd = 0.01 * (fault == "weighted control")
        errors = dict(zip("AFJ", random.normal(0, sd, 3) + np.array([0, 2, 0]) * ("control" in fault), strict=True))
        network = adjust(
            FAULTS.get(fault, pd.DataFrame.copy)(table), control=control("AFJ", sd, **errors), method=method
        )
        scores.append((errors_mgal(network) / stated_mgal(network))[stated_mgal(network) > 0])
    scores = pd.DataFrame(scores)
    assert np.sqrt((scores**2).mean(axis=None)) < 1.2 and (scores.abs() > 3).mean(axis=None) < 0.02
    assert np.sqrt((scores[BEYOND_REACH] ** 2).mean(axis=None)) == pytest.approx(1, abs=0.35)
