"""The limits of a vertical gradient (GB/T 20256-2006 6.6.1), from just inside and just outside."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.meter_limits import INSIDE, OUTSIDE, broken, readings, with_error


def lines(meter, differences_ugal, rise_m=1.3):
    """Low, high, low and so on, a quarter of an hour apart."""
    values_mgal = np.zeros(2 * len(differences_ugal) + 1)
    values_mgal[1::2] = -np.asarray(differences_ugal) / 1000
    is_high = np.arange(len(values_mgal)) % 2
    book = readings(meter, np.where(is_high, "plate", "pier"), np.arange(len(is_high)) / 4, values_mgal)
    return book.assign(instrument_height_m=0.2 + rise_m * is_high)


@pytest.mark.parametrize(
    ("results", "error_ugal", "expected"),
    [
        ([5, 5], 3 * INSIDE, set()),
        ([10], 1, {("gradient_count", "pier", 2)}),  # b
        ([6, 4], 1, {("gradient_count", "M1", 5)}),  # c
        ([5, 5], 3 * OUTSIDE, {("gradient_error", "pier", 3)}),  # c
    ],
)
def test_two_meters_give_five_differences_each_within_3_ugal(results, error_ugal, expected):
    by_meter = np.split(with_error(400, sum(results), error_ugal), np.cumsum(results)[:-1])
    result = gravgis.measure_gradient(pd.concat(lines(f"M{n}", own) for n, own in enumerate(by_meter)))
    assert broken(result, "gradient_count", "gradient_error", "gradient_heights") == expected


@pytest.mark.parametrize("leeway_m", [0.05, -0.05])
def test_the_levels_are_1_3_m_apart(leeway_m):
    # 6.6.1 a gives the height. The leeway is our own figure.
    book = [lines("near", [400] * 2, 1.3 + leeway_m * INSIDE), lines("far", [400] * 2, 1.3 + leeway_m * OUTSIDE)]
    result = gravgis.measure_gradient(pd.concat(book))
    assert broken(result, "gradient_heights") == {("gradient_heights", "far", 0.05)}


def test_the_low_level_is_the_pier():
    book = [lines("on", [400] * 2), lines("above", [400] * 2)]
    for each, height_m in zip(book, (0.7 * INSIDE, 0.7 * OUTSIDE), strict=True):  # our own figure for a meter's height
        each["instrument_height_m"] += height_m - 0.2
    assert broken(gravgis.measure_gradient(book), "gradient_heights") == {("gradient_heights", "above", 0.7)}
