"""Rows of each kind of levelling table, built to a given size of error."""

from itertools import pairwise

import pandas as pd

import gravgis
from tests.support.levelling import known

EARTH_RADIUS_M = 6_369_000  # GB 12898-91 eq. 2


def level(rows, heights_m=None, **options):
    """A is known, and lies low."""
    return gravgis.adjust_levelling(pd.DataFrame(rows), benchmarks=known(**heights_m or {"A": 100}), **options)


def section(start, end, length_km=4, **columns):
    return {"from": start, "to": end, "length_km": length_km, **columns}


def loop(start, end, misclosure_mm=0, rise_m=1, length_km=4, **columns):
    """Two ways between two marks. `length_km` is that of both."""
    return [
        section(start, end, length_km / 2, section=way, difference_m=rise_m + error_mm / 1000, **columns)
        for way, error_mm in (("east", misclosure_mm / 2), ("west", -misclosure_mm / 2))
    ]


def set_up(end, back_m=30, fore_m=30, back_mm=0, fore_mm=0, **columns):
    """The last two are by how much the red faces are misread."""
    sights = {"from": "A", "to": end, "back_sight_m": back_m, "fore_sight_m": fore_m}
    faces = {"back_black": 1500, "back_red": 6187 + back_mm, "fore_black": 1400, "fore_red": 6187 + fore_mm}
    return sights | faces | columns


def crossing(end, method, sight_km, rounds, spread_mm=0):
    """The ordinary method is observed from one bank, and the others from both."""
    banks = [("A", end, 1)] + [(end, "A", -1)] * (method != "ordinary")
    return [
        {"from": start, "to": stop, "method": method, "sight_m": 1000 * sight_km, "difference_m": sign * difference_m}
        for difference_m in [1 + spread_mm / 1000] + [1] * (rounds - 1)
        for start, stop, sign in banks
    ]


def sight(start, end, slope_m=400, angle_deg=0, rise_mm=0, side=""):
    """If it is level it rises by `rise_mm`: the target is raised by the Earth's curvature."""
    target_m = 1.5 + slope_m**2 / (2 * EARTH_RADIUS_M) - rise_mm / 1000
    heights = {"instrument_height_m": 1.5, "target_height_m": target_m}
    return {"from": start, "to": end, "slope_m": slope_m, "angle_deg": angle_deg, "side": side} | heights


def reciprocal(start, end, slope_m, discrepancy_mm=0, rise_mm=0):
    return [sight(start, end, slope_m, rise_mm=rise_mm + discrepancy_mm), sight(end, start, slope_m, rise_mm=-rise_mm)]


def leap_frog(end, back_m, fore_m, discrepancy_mm=0):
    """From A, by a set-up that is named after the end."""
    return [
        row
        for side, rise_mm in (("left", discrepancy_mm), ("right", 0))
        for row in (sight(f"to-{end}", "A", back_m, side=side), sight(f"to-{end}", end, fore_m, 0, rise_mm, side))
    ]


def line(start, end, count=2, length_km=4, discrepancy_mm=0, **columns):
    """Level ground, forward and back, through marks that are named after its ends. The discrepancies alternate."""
    marks = [start, *(f"{start}{end}{number}" for number in range(1, count)), end]
    return [
        section(*ends, length_km, difference_m=half_m, back_m=half_m) | columns
        for number, ends in enumerate(pairwise(marks))
        for half_m in [(-1) ** number * discrepancy_mm / 2000]
    ]


def rounds_of(row, count=4, angle_arcsec=0, index_arcsec=0, **last):
    """A level sight in both faces. Its last round is off by so much, and has the `last` columns."""
    row = {name: value for name, value in row.items() if name != "angle_deg"}
    return [
        row | {"face_left_deg": 90 + (index - angle) / 3600, "face_right_deg": 270 + (index + angle) / 3600} | columns
        for angle, index, columns in [(0, 0, {})] * (count - 1) + [(angle_arcsec, index_arcsec, last)]
    ]
