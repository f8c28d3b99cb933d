"""Which readings make a set-up's value."""

import geopandas as gpd
import numpy as np
import pytest

import gravgis
from tests.support import found
from tests.support.books import adjust, book, errors_mgal


def visit(offsets_ugal, minutes=None, **columns):
    """A-B-A, with these errors in the readings on B."""
    count = len(offsets_ugal)
    minutes = np.arange(count) if minutes is None else np.asarray(minutes)
    hours = [*np.arange(3) / 60, *(1 + minutes / 60), *(2.5 + np.arange(3) / 60)]
    errors = dict(enumerate(np.asarray(offsets_ugal) / 1000, 3))
    figures = {name: [0.0] * 3 + list(values) + [0.0] * 3 for name, values in columns.items()}
    return adjust(book("AAA" + "B" * count + "AAA", hours=hours, errors=errors, **figures))


def on_b(network):
    return network.readings[network.readings["station"] == "B"]


def left_out(network):
    return [finding for finding in network.findings if finding.code == "reading_left_out"]


def reasons(network):
    return "".join(word[:1] or "." for word in on_b(network)["left_out_as"])


@pytest.mark.parametrize(
    ("offsets_ugal", "expected", "value_ugal"),
    [
        ([-150, -90, -50, -25, -10, -2, 0, -1], "sssss...", -1),
        ([-150, -149, -147, -100, -60, -30, -10, -2, -1, 0], "sssssss...", -1),  # its first three agree too
        ([400, 150, 60, 20, 1, 0, 2], "ssss...", 1),  # its first steps are over 0.1 mGal
        ([-60, -30, -15, -7, -2, 0, 1, 0, 1, 0, 0, 0], "ssss........", 0),
        ([20, -20, 30, -10, 0, 1, 2], "rrrr...", 1),
        ([30, 31, 32, 0, 1, 2], "rrr...", 1),  # a good set, levelled again and replaced
        ([20, -20, 30, -30, 25, -25, 12, -12, 0, 0, 0], "rrrrrrrr...", 0),  # the rejected ones average to nothing
        ([80] * 9 + [0, 1, 2], "rrrrrrrrr...", 1),  # however long the series that it replaces
        ([10, 0, 1, 0, 3], "d....", 1),
        ([0, 1, 2, 40, -25], "...dd", 1),
        ([0, 1, 0, 1, 90, 0, 1, 0, 1, 5], "....d.....", 1),
        ([3, -3, 0, 4, 0, -4, 1, 0, -1], ".........", 0),  # steady noise is averaged whole
    ],
)
def test_the_readings_that_are_judged_are_the_ones_in_the_value(offsets_ugal, expected, value_ugal):
    network = visit(offsets_ugal)
    assert reasons(network) == expected
    assert 1000 * errors_mgal(network)["B"] == pytest.approx(value_ugal, abs=1e-4)
    used = on_b(network)[on_b(network)["is_used"]]
    assert used["reading"].mean() == pytest.approx(network.setups["reading"][1])
    assert found(network, "reading_spread", "pass")
    assert not found(network, "reading_unsettled")
    assert [finding.measured for finding in left_out(network)] == [len(expected) - len(used)] * (
        len(used) < len(expected)
    )


def test_a_series_that_never_settles_fails_and_keeps_its_last_readings():
    network = visit([-140, -110, -85, -60, -40, -20, 0])
    assert reasons(network) == "ssss..."
    assert found(network, "reading_spread", "fail")[0].measured == pytest.approx(0.040)
    (finding,) = found(network, "reading_unsettled", "warning")
    assert (finding.subject, finding.measured) == ("B", pytest.approx(0.140))


def test_a_meter_that_creeps_is_named_though_any_three_readings_agree():
    network = visit(2 * np.arange(-11, 1))
    assert found(network, "reading_spread", "pass")
    assert found(network, "reading_unsettled")[0].subject == "B"
    assert 1000 * errors_mgal(network)["B"] == pytest.approx(-2)


@pytest.mark.parametrize("offsets_ugal", [np.linspace(-40, 0, 40), 150 * (np.exp(-1) - np.exp(-np.arange(20) / 19))])
def test_a_long_series_that_creeps_to_its_end_is_named(offsets_ugal):
    assert found(visit(offsets_ugal), "reading_unsettled")[0].subject == "B"


@pytest.mark.parametrize(("first_ugal", "tilt_arcsec"), [([0, 6, 12], 0), ([0, 0, 0], 25), ([0, 0, 0], 0)])
def test_a_lasting_jump_fails_whatever_came_before_it(first_ugal, tilt_arcsec):
    """The meter has moved on under the old id."""
    network = visit([*first_ugal, 5000, 5000, 5000], tilt_x_arcsec=[tilt_arcsec] * 3 + [0] * 3)
    assert found(network, "reading_spread", "fail")[0].measured == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(("odd_ugal", "severity"), [(19, "pass"), (21, "warning")])
def test_leaving_out_warns_only_where_it_moves_the_value_by_more_than_readings_may_differ(odd_ugal, severity):
    assert left_out(visit([0, odd_ugal, 0, 0]))[0].severity == severity


@pytest.mark.parametrize("aside_mgal", [0.06, 0.3])
def test_a_meter_that_is_put_aside_for_the_night_keeps_its_closing_and_opening_sets(aside_mgal):
    minutes = [0, 1, 2, 30, 31, 32, 60, 61, 62, *range(66, 300), 304, 305, 306, 340, 341, 342, 370, 371, 372]
    route = "AAABBBAAA" + "A" * 234 + "AAACCCAAA"
    network = adjust(book(route, hours=np.array(minutes) / 60, errors=dict.fromkeys(range(9, 243), aside_mgal)))
    assert errors_mgal(network).abs().max() < 1e-9
    assert not [finding for finding in network.findings if finding.severity == "fail"]
    assert network.readings["is_used"].sum() == 18


def test_a_set_that_took_too_long_does_not_replace_one_that_was_read_in_time():
    network = visit([0, 1, 2, 20, 21, 22], minutes=[0, 1, 2, 20, 40, 60])
    assert reasons(network) == "...ddd"
    assert found(network, "reading_duration", "pass")


def test_samples_of_each_second_are_averaged_and_not_picked_from():
    offsets_ugal = np.random.default_rng(1).normal(0, 12, 180)
    network = visit(offsets_ugal, minutes=np.arange(180) / 60)
    assert on_b(network)["is_used"].sum() > 170
    assert abs(1000 * errors_mgal(network)["B"]) < 3 * 12 / np.sqrt(180)
    assert found(network, "reading_spread", "pass")


@pytest.mark.parametrize(
    ("column", "sound", "poor", "shown"),
    [
        ("tilt_y_arcsec", -19, -21, "tilt 21″"),
        ("meter_sd_mgal", 0.15, 0.16, "SD 0.160 mGal"),  # 0.02 mGal in the mean of 60 s is 0.155
        ("rejected_samples", 12, 13, "13 samples rejected"),
    ],
)
def test_the_meters_own_figures_are_judged(column, sound, poor, shown):
    assert not found(visit([0, 0, 0], **{column: [sound] * 3}), "reading_quality")
    (finding,) = found(visit([0, 0, 0], **{column: [poor] * 3}), "reading_quality", "warning")
    assert (finding.subject, finding.clause) == ("B", "")
    assert shown in finding.message


def test_poor_readings_yield_to_sound_ones_even_earlier():
    network = visit([0, 1, 2, -30, -30, -30], tilt_x_arcsec=[2, 2, 2, 80, 80, 80])
    assert reasons(network) == "...ppp"
    assert 1000 * errors_mgal(network)["B"] == pytest.approx(1)
    assert not found(network, "reading_quality")


def test_each_reading_is_written_with_its_fate(tmp_path):
    visit([40, 0, 1, 2]).write(tmp_path)
    written = gpd.read_file(tmp_path / "network.gpkg", layer="readings").query("station == 'B'")
    assert written["is_used"].tolist() == [False, True, True, True]
    assert written["left_out_as"].iloc[0] == "disagrees"


def test_a_meters_test_says_what_it_left_out():
    hours = [0, *(1 + np.arange(4) / 60), 2]
    test = gravgis.run_dynamic_test(book("ABBBBA", hours=hours, errors={1: 0.05}))
    assert found(test, "reading_left_out")[0].subject == "B"


@pytest.mark.parametrize("every_min", [2, 30])
def test_a_meter_left_reading_overnight_is_at_rest(every_min):
    """It drifts by 0.01 mGal/h on the move, and three times as fast at rest."""
    night_h = np.arange(4.1, 23.9, every_min / 60)
    visits = [*zip("ABCDA", range(5), strict=True), *zip("AEFA", range(24, 28), strict=True)]
    rows = sorted([(h + m / 60, name) for name, h in visits for m in range(3)] + [(h, "A") for h in night_h])
    hours = np.array([h for h, _ in rows])
    errors = dict(enumerate(0.01 * hours + 0.02 * (hours.clip(4.15, 23.88) - 4.15)))
    network = adjust(book([name for _, name in rows], hours=hours, errors=errors))
    assert network.lines["kind"].tolist() == ["closed", "closed"]
    assert errors_mgal(network).abs().max() < 1e-6
    assert (network.readings["left_out_as"] == "resting").sum() >= len(night_h) - 4
    assert {finding.code for finding in network.findings if finding.severity != "pass"} <= {
        "unit_doubtful",
        "loop_unchecked",
        "redundancy",
    }


def test_a_book_of_means_is_unchecked_once_and_other_books_are_still_judged():
    means = book("ABCDEFGHIJKLMNOPA")
    network = adjust(means)
    assert len(found(network, "readings_unchecked", "warning")) == 1
    assert not [finding for finding in network.findings if finding.code.startswith("reading_")]
    full = book(np.repeat(list("ABA"), [3, 2, 3]), "M2", hours=np.repeat([0, 1, 2], [3, 2, 3]) + np.arange(8) / 60)
    assert found(adjust(means, full), "reading_count", "fail")[0].subject == "B"


def test_two_means_on_one_station_are_not_two_readings():
    route = "ABCDEFGHIJKLMNOPPA"
    network = adjust(book(route, hours=np.arange(len(route)) / 2, drift=0.03))
    assert not found(network, "reading_spread")
    assert not found(network, "reading_duration")
