"""What the standards ask of meters, of baselines and of absolute gravity."""

from __future__ import annotations

from typing import NamedTuple

from gravgis.standards.orders import Limits

STATIC_INTERVAL_MIN = 30  # GB/T 17944-2018 6.3.2 b
SCINTREX_STATIC_H = 24  # 6.2.2.3 a
DYNAMIC_DIFFERENCE_MGAL, DYNAMIC_ROUNDS = 50, 3  # 6.3.3 a
DYNAMIC_STATIONS, DYNAMIC_ROUND_H, LINEAR_SPREAD = 10, 8, 2.5  # GB/T 20256-2006 7.3.2
RECHECK_AGREEMENT, RECHECK_YEARS = 2e-4, 2  # GB/T 17944-2018 6.4.5
CHECK_INTERVAL_DAYS = 31  # "monthly"; 6.2.1
TEST_YEARS = 1  # GB/T 17944-2000 4.4.1

# The orders that known stations may have: for a calibration (GB/T 17944-2018 6.4.2; GB/T 20256-2006 7.4 a); on a
# national baseline, whose ties are finer than second-order work; and as national control (GB/T 20256-2006 4.2.1).
CALIBRATION_ORDERS = ("datum", "basic")
BASELINE_ORDERS = (*CALIBRATION_ORDERS, "first")
NATIONAL_CONTROL_ORDERS = (*BASELINE_ORDERS, "second")

# GB/T 20256-2006 4.3.4, 4.4.4, 5.3 a, 7.5.1 b
BASELINE_SPAN_MGAL = {"short": 150, "long": 2000}
BASELINE_RELATIVE_ERROR, SHORT_BASELINE_ERROR_MGAL = 5e-5, 0.005
SHORT_BASELINE_STATIONS, SHORT_BASELINE_METERS, SHORT_BASELINE_RESULTS = 3, 6, 4

# GB/T 20256-2006 6.4.1, 6.6.1
ABSOLUTE_SETS, SET_DROPS, SET_ACCEPTED_DROPS, SET_INTERVAL_MIN = 48, 100, 80, 30
MOST_VOID_SETS, LONGEST_STOP_H, ABSOLUTE_ERROR_UGAL, REFERENCE_HEIGHT_M = 8, 4, 5, 1.3
GRADIENT_METERS, GRADIENT_RESULTS, GRADIENT_ERROR_UGAL = 2, 5, 3


def static_hours(limits: Limits) -> float:
    """GB/T 20256-2006 7.3.1 b; GB/T 17944-2018 6.3.2 b."""
    return 48 if limits.is_national else 16


def calibration_years(limits: Limits) -> int:
    """GB/T 17944-2018 6.4.1; GB/T 17944-2000 4.3.1. GB/T 20256 names no term."""
    return 5 if limits.edition.year == 2018 else 2


class Calibration(NamedTuple):
    """The limits for each leg of a calibration. None: there is no such limit."""

    differences: int
    closing_h: float | None = None
    error_mgal: float | None = None
    spread_mgal: float | None = None
    relative_error: float | None = None
    most_rejected: int | None = None  # else a third


def calibration(limits: Limits, is_recheck: bool, by_air: bool, model: str, unit_mgal: float) -> Calibration:
    """`model` is G or D for a LaCoste & Romberg, and `unit_mgal` one unit of the meter's reading."""
    closing_h = 48 if limits.difficult else 24
    if limits.is_national and not is_recheck:
        return Calibration(2, closing_h, spread_mgal=0.040 if by_air else 0.020)  # 7.4 c, 7.5.1 g
    if limits.is_national or limits.edition.year == 2018:  # GB/T 20256 has no re-check of its own
        if is_recheck:
            return Calibration(4, 24, 0.005)  # 6.4.7
        return Calibration(2, closing_h, 0.020)  # 6.4.3, 6.4.4
    differences, spread_mgal, relative_error, most_rejected = {  # GB/T 17944-2000 table 4
        "G": (4 if is_recheck else 2, 0.04, 5e-5, 0),
        "D": (6, 0.04 * unit_mgal, 1e-4, 2),
    }.get(model, (8, 2 * unit_mgal, 6e-4, 2))
    return Calibration(differences, None, None, spread_mgal, relative_error, most_rejected)
