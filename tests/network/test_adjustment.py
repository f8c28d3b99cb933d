import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import GRAVITY, adjust, book, control, errors_mgal, sites
from tests.support.real import misfit_ugal, north_china


def triangle(misclosure, **options):
    lines = [book("ABA", "M1", errors={1: misclosure}), book("BCB", "M2"), book("CAC", "M3")]
    return adjust(*lines, **options)


def test_north_china_agrees_with_the_published_solution(reference_data):
    network = north_china(reference_data)
    assert (len(network.stations), len(network.segments), len(network.loops)) == (112, 125, 14)
    rms, greatest = misfit_ugal(network, reference_data / "north_china_2015" / "expected.csv")
    assert rms <= 7
    assert greatest <= 18
    assert network.loops.geometry.is_valid.all()
    assert network.loops["passes"].all()


@pytest.mark.parametrize(
    ("options", "permitted"),
    [
        ({}, 0.60),
        ({"difficult": True}, 1.00),
        ({"order": "second"}, 0.25),
        ({"order": "second", "edition": 2000}, 0.30),
        ({"order": "first"}, 0.025),
        ({"order": "basic"}, 0.010),
    ],
)
def test_a_loop_is_judged_against_two_m_root_n(options, permitted):
    limit = 2 * permitted * np.sqrt(3)
    for share, passes in ((0.999, True), (-1.001, False)):
        network = triangle(share * limit, **options)
        loop = network.loops.iloc[0]
        assert (loop["misclosure_mgal"], loop["limit_mgal"]) == pytest.approx((share * limit, limit))
        assert loop["passes"] == passes
        assert found(network, "loop_misclosure", "pass" if passes else "fail")


def test_a_misclosure_is_shared_equally_and_gives_the_textbook_errors():
    network = triangle(0.03)
    np.testing.assert_allclose(errors_mgal(network)[["B", "C"]], [0.02, 0.01], atol=1e-9)
    np.testing.assert_allclose(network.segments["residual_mgal"], -0.01, atol=1e-9)
    # Each side is a mean with error 0.01 √3, and a station's cofactor in a triangle is 2/3.
    np.testing.assert_allclose(network.stations["gravity_sd_mgal"], [0, 0.01 * np.sqrt(2), 0.01 * np.sqrt(2)])


def test_a_route_checks_the_control_values():
    route = adjust(book("ABCDCBA", drift=0.02), control=control("AD", D=2.5)).loops.iloc[0]
    assert (route["kind"], route["segments"], route["passes"]) == ("route", 3, False)
    assert route["misclosure_mgal"] == pytest.approx(-2.5)
    assert route.geometry.area > 0


def test_a_loop_that_its_own_drift_closes_is_not_called_a_check():
    network = adjust(book("ABCA", "M1", errors={1: 9.0}), book("ABCA", "M2"))
    assert not network.loops["independent"][0]
    assert found(network, "loop_unchecked")
    assert not found(network, "loop_misclosure", "pass")


def test_without_redundancy_the_errors_are_nominal_not_zero():
    network = adjust(book("ABCDA"))
    assert found(network, "redundancy")
    assert (network.stations["gravity_sd_mgal"][1:] > 0.02).all()


def test_connection_error_is_that_of_the_mean_of_one_result_for_each_line():
    network = adjust(*(book("ABA", f"M{n}", errors={1: error}) for n, error in enumerate([0.0, 0.3, 0.9])))
    segment = network.segments.iloc[0]
    assert segment["difference_mgal"] == pytest.approx(GRAVITY["B"] - GRAVITY["A"] + 0.4)
    assert segment["error_mgal"] == pytest.approx(np.sqrt((0.16 + 0.01 + 0.25) / 6))
    assert np.isnan(adjust(book("ABA")).segments["error_mgal"][0])


@pytest.mark.parametrize(("disagreement", "severity"), [(1.199, "pass"), (1.201, "fail")])
def test_connection_error_is_judged(disagreement, severity):
    assert found(adjust(book("ABA"), book("ABA", "M2", errors={1: disagreement})), "connection_error", severity)


def test_weighted_control_moves_by_its_variance_and_fixed_control_does_not():
    network = adjust(book("ABABABA", errors={1: 0.001}), control=control("AB", sd=[0.03, 0.04], B=0.05))
    np.testing.assert_allclose(errors_mgal(network), 0.05 * 9 / 25, atol=0.001)
    fixed = adjust(book("ABA"), control=control("AB", B=0.05))
    np.testing.assert_allclose(errors_mgal(fixed), [0, 0.05], atol=1e-9)


@pytest.mark.slow
def test_stated_errors_match_monte_carlo():
    random = np.random.default_rng(3)
    routes = ["ABCDCBA", "AEFGFEA", "DHGHD", "BIJFJIB", "CKLEKC"]
    misses, stated = [], []
    for _ in range(60):
        walks = [dict(enumerate(np.cumsum(random.normal(0, 0.01, len(route))))) for route in routes]
        network = adjust(*(book(r, f"M{n}", errors=w) for n, (r, w) in enumerate(zip(routes, walks, strict=True))))
        misses += list(errors_mgal(network))
        stated += list(network.stations["gravity_sd_mgal"])
    assert np.sqrt(np.mean(np.square(misses)) / np.mean(np.square(stated))) == pytest.approx(1, abs=0.12)


def test_an_island_is_solved_on_its_own_datum_and_kept_out_of_the_anomalies():
    network = adjust(book("ABA"), book("CDC", "M2"))
    island = network.stations.set_index("station").loc[["C", "D"]]
    np.testing.assert_allclose(island["gravity_mgal"], [0, GRAVITY["D"] - GRAVITY["C"]], atol=1e-9)
    assert found(network, "no_control", "fail")[0].subject == "C, D"
    anomalies = gravgis.compute_anomalies(network.stations)
    assert anomalies.stations["station"].tolist() == ["A", "B"]
    assert found(anomalies, "station_left_out")


def test_a_station_without_coordinates_is_still_adjusted(tmp_path):
    network = triangle(0, stations=sites("AB"))
    assert found(network, "position_missing")[0].subject == "C"
    assert errors_mgal(network).abs().max() < 1e-8
    assert len(network.write(tmp_path)) == 2


def test_a_network_with_no_coordinates_at_all_is_written_without_a_map(tmp_path):
    assert [file.name for file in triangle(0, stations=None).write(tmp_path)] == ["network.gpkg"]


def test_row_order_and_a_meters_zero_do_not_matter():
    readings = pd.concat([book("ABCDCBA", errors={2: 0.02}, drift=0.01), book("ADBA", "M2", errors={1: 0.03})])
    changed = readings.assign(reading=readings["reading"] + 123.456 * (readings["meter"] == "M2")).sample(
        frac=1, random_state=0
    )
    pd.testing.assert_frame_equal(adjust(readings).stations, adjust(changed).stations, rtol=0, atol=1e-8)


def test_a_connected_line_does_not_confirm_the_control_value_that_gave_its_drift():
    books = book("ABCDE"), book("ABCDE", "M2", errors={2: 0.01})
    stations = adjust(*books, control=control("AE", sd=[0.005, 0.3], E=0.3)).stations
    np.testing.assert_allclose(stations["gravity_sd_mgal"][3:], [0.225, 0.3], atol=0.002)


@pytest.mark.parametrize(("misreading", "fails"), [(1.19, False), (1.21, True)])
def test_out_and_back_must_agree_even_on_a_spur(misreading, fails):
    network = adjust(book("ABCDCBA", errors={4: misreading}))
    assert [f.subject for f in found(network, "repeat_error")] == (["B → C, C → D"] if fails else [])


def test_stations_that_were_never_tied_cannot_be_control():
    with pytest.raises(gravgis.InputError, match="never tied"):
        adjust(book("ABA"), control=adjust(book("ABA"), known="").stations)
