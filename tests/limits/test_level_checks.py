"""The limits of levels, staffs and theodolites, typed from GB 12898-91 table 5 and Appendix B.

Each function gives the rows of a check whose outcome is `size`, with the columns from `group` on.
"""

from math import atan, degrees, sqrt

import pandas as pd
import pytest

import gravgis
from tests.support.margins import SIDES, breaches

COLUMNS = ("instrument", "check", "group", "distance_m", "a", "b", "c", "angle_deg")
RHO = 206_265


def i_angle(size, misses=2):
    """B11. A set-up beyond each staff shows the line of sight's miss twice; if the first is midway, once."""
    near_mm, far_mm = 6000, 41_000
    miss_mm = (size + 1.61e-5 * (near_mm + far_mm)) * (far_mm - near_mm) / RHO
    return [(1, near_mm / 1000, 1500, 1500), (2, far_mm / 1000, 1500 + misses * miss_mm, 1500)]


def i_angle_midway(size):
    return i_angle(size, misses=1)


def bend(size):
    return [(None, None, 10, 11 + size, 12)]


def zeros(size):
    return [(staff, None, black, black + 4687, 4687) for staff, black in ((1, 1500), (2, 1500 + size))]


def constant(size):
    return [(1, None, 1500, 1500 + 4687, 4687), (2, None, 1500, 1500 + 4787 + size, 4787)]


def metre(size):
    return [(staff, None, 1, 1001 + size, 0) for staff in (1, 2)]


def decimetres(size):
    return [(1, None, 100 * n + size * (n == 4), 0) for n in range(11)]


def stadia(size):
    """B7, with K = 100 and eight intervals of each staff: those of the far one are v too long or too short."""
    v_mm = size / 100 * (500 - 100) * sqrt(56 / 8)
    return [(None, 10, 1100, 1000)] * 8 + [(None, 50, 1500 + v_mm, 1000), (None, 50, 1500 - v_mm, 1000)] * 4


def focus(size):
    """B9 and B10. No straight line takes anything from these errors."""
    errors_mm = {10: 0, 20: -size / 2, 30: size, 40: -size / 2, 50: 0}
    return [(None, m, 1500, 1500, 1500 + 7.8e-5 * m**2 + error) for m, error in errors_mm.items()]


def setup_error(size):
    """B14, of six groups of ten."""
    return [(group, None, 100 + sign * size * sqrt(54 / 60)) for group in range(1, 7) for sign in (1, -1) * 5]


def vertical_axis(size):
    """B15."""
    return [(group, None, 100 + 2 * size * (group == 3)) for group in range(1, 7) for _ in range(10)]


def micrometer(size):
    return [(None, None, size, 0, 0)]


def vertical_angle(size):
    """B17 and B18, with every decimetre seen too long by the same."""
    miss_mm = size * sqrt(2) * 40_000 / RHO
    return [(1, 40, 100, None, None, degrees(atan(n * (100 + miss_mm) / 40_000))) for n in range(4)]


LIMITS = [
    # The rows, their check, its clause, and the limits of the third and the fourth order.
    (bend, "staff_bend", "B3", 8.0, 8.0),
    (zeros, "staff_pair", "B4", 1.0, 1.0),
    (constant, "staff_pair", "B4", 0.5, 0.5),
    (metre, "metre_length", "B5", 0.50, 0.50),
    (decimetres, "decimetres", "B6", 1.0, 1.0),
    (focus, "focus", "B11", 1.0, 1.0),
    (i_angle, "i_angle", "B13", 20, 20),
    (i_angle_midway, "i_angle_midway", "B13", 20, 20),
    (setup_error, "setup_error", "B14", 1.0, 1.5),
    (vertical_axis, "setup_error", "B14", 0.3, 0.5),
    (micrometer, "micrometer", "B15", 2.0, 2.0),
    (vertical_angle, "vertical_angle", "B16", 3.0, 3.0),
    (stadia, "stadia", "B10", 0.003 * 100, 0.003 * 100),  # 0.3 % of K, which is in B10 and not in the table
]


@pytest.mark.parametrize("order", [3, 4])
def test_each_check_of_an_instrument_has_its_limit(order):
    limits = [(rows, check, clause, third if order == 3 else fourth) for rows, check, clause, third, fourth in LIMITS]
    book = pd.DataFrame(
        [
            dict(zip(COLUMNS, (f"{rows.__name__}-{side}", check, *row), strict=False))
            for rows, check, _, limit in limits
            for side, share in SIDES.items()
            for row in rows(share * limit)
        ],
    )
    assert breaches(gravgis.check_level(book, order=order), "level_instrument") == [
        ("fail", f"{rows.__name__}-outside", pytest.approx(limit), f"GB 12898-91 table 5, {clause}")
        for rows, _, clause, limit in limits
    ]
