"""The limits of third and fourth order levelling, by order."""

from __future__ import annotations

import math
from typing import NamedTuple

LEVELLING_STANDARD, TRIANGULATION_STANDARD = "GB 12898-91", "GB/T 17942-2000"
EARTH_RADIUS_M = 6_369_000  # eq. 2

# Table 9, in mm for each √km.
FORWARD_BACK, LEFT_RIGHT, AGAINST_EARLIER = {3: 12, 4: 20}, {3: 8, 4: 14}, {3: 20, 4: 30}
PLAIN_LOOP, MOUNTAIN_LOOP = {3: 12, 4: 20}, {3: 15, 4: 25}
MOUNTAIN_HEIGHT_M, MOUNTAIN_RANGE_M = 1000, 400
# Table 1; 9.5.2 and 9.5.3.
ACCIDENTAL_MM, TOTAL_MM, LEAST_FOR_A_MEAN = {3: 3.0, 4: 5.0}, {3: 6.0, 4: 10.0}, 20
# 3.1.2 and 3.1.3.
LONGEST_KM = {"route": {3: 150, 4: 80}, "loop": {3: 200, 4: 100}, "link": {3: 70, 4: 30}}
# 3.1.4 and 3.2.
FURTHEST_SPUR_KM, FOURTH_ORDER_SPUR_KM = 50, 20
MARK_SPACING_KM, SPARSE_SPACING_KM, UNMARKED_SPUR_KM = 8, 10, 15
# 8.2 and table 12.
RECIPROCAL, LEAP_FROG, LONGEST_SIGHT_M, STEEPEST_DEG, UNEQUAL_SIGHTS_M = 45, 14, 1000, 15, 100
USUAL_SIGHT_M, ANGLE_ROUNDS, ROUND_DISTANCE_MM, ROUND_ANGLE_ARCSEC, TARGET_HEIGHT_MM = 700, 4, 15, 5, 2
# GB/T 17942-2000 8.2.6, in mm for each km.
TRIGONOMETRIC_RECIPROCAL, TRIGONOMETRIC_LOOP = 100, 50
# Its 7.1.4 and 7.1.6.
TRIGONOMETRIC_ROUNDS, TRIGONOMETRIC_ANGLE_ARCSEC, TRIGONOMETRIC_INDEX_ARCSEC = 4, 10, 15


class SetupLimits(NamedTuple):
    """Tables 6 and 8."""

    sight_m: float
    sight_difference_m: float
    running_difference_m: float
    faces_mm: float
    face_differences_mm: float
    turning_point_mm: float | None  # none where 6.1.1 allows no left and right lines


def setup_limits(order: int, is_precise: bool, has_micrometer: bool) -> SetupLimits:
    """A precise level is a DS1 or DS05."""
    if order == 4:
        return SetupLimits(150 if is_precise else 100, 3, 10, 3, 5, 4)
    faces_mm, differences_mm = (1, 1.5) if has_micrometer else (2, 3)
    return SetupLimits(100 if is_precise else 75, 2, 5, faces_mm, differences_mm, 1.5 if has_micrometer else None)


def crossing_limits(method: str, order: int, sight_km: float) -> tuple[float, int, float]:
    """The longest sight in km, the rounds, and their spread in mm (7.1, table 10)."""
    third = order == 3
    return {
        "ordinary": (0.2, 2, 7.0),
        "direct": (0.3, 2, 8.0 if third else 16.0),
        "target": (0.5 if third else 1.0, 4, (30 if third else 50) * sight_km),
        "angles": (2.0, 8, (24 if third else 40) * math.sqrt(sight_km)),
    }[method]
