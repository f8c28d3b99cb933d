"""Books of the checks of levels, staffs and theodolites.

Each function gives the rows of a check whose outcome is `size`, with the columns from `group` on.
"""

from math import atan, degrees, sqrt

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


def records(instrument, check, rows):
    return [dict(zip(COLUMNS, (instrument, check, *row), strict=False)) for row in rows]
