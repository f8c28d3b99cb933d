"""The limits and constants of absolute gravity (GB/T 20256-2006 6.4.1, Appendix C)."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.instruments import SITE, tide_mgal
from tests.support.meter_limits import INSIDE, OUTSIDE, START, broken, with_error

GRAVITY_UGAL = 979_456_000
FULL, SHORT = (100, 100), (3, 3)  # a set's drops, and how many of them are good


def observe(sets, starts_min=None, error_ugal=0, pressure_hpa=965.5, **options):
    """A drop each second. The sets start on the half hours, and their grand mean has the given error."""
    starts_min = 30 * np.arange(len(sets)) if starts_min is None else starts_min
    seconds, values_ugal = [], []
    means_ugal = with_error(GRAVITY_UGAL, len(sets), error_ugal)
    for (drops, good), start_min, mean_ugal in zip(sets, starts_min, means_ugal, strict=True):
        seconds += [round(60 * start_min) + n for n in range(drops)]
        values_ugal += [mean_ugal] * good + [mean_ugal + 500] * (drops - good)
    times = START + pd.to_timedelta(seconds, unit="s")
    felt_ugal = values_ugal - 1000 * tide_mgal(times)
    table = pd.DataFrame({"time_utc": times, "gravity (µGal)": felt_ugal, "pressure_hpa": pressure_hpa})
    return gravgis.compute_absolute(table, **SITE | {"pole_x": 0, "pole_y": 0} | options)


def limits_broken(result, *codes):
    return {(code, limit) for code, _, limit in broken(result, *codes)}


@pytest.mark.parametrize(
    ("sets", "expected"),
    [
        ([FULL] * 47 + [(100, 80)] + [SHORT] * 8, set()),
        ([FULL] * 47, {("absolute_sets", 48)}),  # a
        ([FULL] * 47 + [(99, 99)], {("absolute_sets", 48)}),  # b
        ([FULL] * 47 + [(100, 79)], {("absolute_sets", 48)}),  # b
        ([FULL] * 48 + [SHORT] * 9, {("absolute_restart", 8)}),  # c
    ],
)
def test_48_sets_have_80_good_drops_of_100_and_at_most_8_are_void(sets, expected):
    result = observe(sets)
    assert limits_broken(result, "absolute_sets", "absolute_restart") == expected
    assert result.entries["order"].tolist() == ["" if expected else "datum"]


@pytest.mark.parametrize(("share", "expected"), [(INSIDE, set()), (OUTSIDE, {("absolute_restart", 4)})])
def test_the_meter_does_not_stop_for_four_hours(share, expected):
    last_drop_min = 99 / 60
    result = observe([FULL] * 2, [10, 10 + last_drop_min + 4 * 60 * share])  # c
    assert limits_broken(result, "absolute_restart") == expected


@pytest.mark.parametrize(("share", "expected"), [(INSIDE, set()), (OUTSIDE, {("absolute_error", 5)})])
def test_the_grand_mean_is_within_5_ugal(share, expected):
    assert limits_broken(observe([FULL] * 4, error_ugal=5 * share), "absolute_error") == expected  # g


@pytest.mark.parametrize(("share", "expected"), [(INSIDE, set()), (OUTSIDE, {("absolute_error", 5)})])
def test_the_value_is_within_5_ugal_with_the_meters_own_error(share, expected):
    result = observe([FULL] * 4, error_ugal=3 * share, meter_sd=4 * share, drop_height=1.3)  # 4.3.1
    assert limits_broken(result, "absolute_error") == expected


@pytest.mark.parametrize(
    ("starts_min", "named"),
    [
        ([0, 30, 60 + 119 / 60, 90 + 121 / 60, 120, 150], {"4"}),  # b. The two minutes' grace is our own figure.
        ([0, 30, 60, 180, 210, 240], set()),  # a stop that c permits
        ([0, 60, 120], {"2, 3"}),
    ],
)
def test_sets_start_on_successive_half_hours(starts_min, named):
    result = observe([SHORT] * len(starts_min), starts_min)
    assert {subject for _, subject, _ in broken(result, "absolute_timing")} == named


def test_gravity_is_also_given_1_3_m_above_the_pier():
    (row,) = observe([SHORT] * 2, gradient=0.3).result.itertuples()
    assert row.gravity_mgal - row.above_pier_mgal == pytest.approx(0.3 * 1.3, abs=1.1e-4)  # e; C.9


def test_the_gradient_is_by_default_as_uncertain_as_6_6_1_allows():
    (row,) = observe([SHORT] * 2, drop_height=2.6).result.itertuples()
    assert row.gravity_sd_mgal == pytest.approx(2.6 * 0.003 / 1.3, abs=5e-5)


def test_the_pole_and_the_pressure_are_corrected_with_the_printed_constants():
    drop = observe([SHORT] * 2, pressure_hpa=980, pole_x=0.2, pole_y=0.35).drops.iloc[0]
    lon, lat, x, y = np.radians([SITE["lon"], SITE["lat"], 0.2 / 3600, 0.35 / 3600])
    pole_ugal = -1.164e8 * 7_292_115e-11**2 * 6_378_136 * np.sin(2 * lat) * (x * np.cos(lon) - y * np.sin(lon))  # C.7
    normal_hpa = 1.01325e3 * (1 - 0.0065 * SITE["height"] / 288.15) ** 5.2559  # C.6
    assert drop["pole_ugal"] == pytest.approx(pole_ugal, rel=1e-9)
    assert drop["pressure_ugal"] == pytest.approx(0.3 * (980 - normal_hpa), rel=1e-9)  # C.5
