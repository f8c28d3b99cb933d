"""What each order of relative gravity measurement must achieve, and the reduction's constants."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gravgis.standards.editions import Edition

Order = Literal["basic", "first", "second", "dense"]

CONTROL_STANDARD = "GB/T 20256-2006"
METER_PRECISION_MGAL = 0.02  # nominal; GB/T 17944-2018 6.1, GB/T 20256-2006 7.1
PRESSURE_ADMITTANCE_MGAL_HPA = 0.3e-3  # GB/T 20256-2006 C.5
LONGEST_CLOSING_TIME_H = 84.0  # of any order; GB/T 17944-2018 7.1.1 b


@dataclass(frozen=True)
class Limits:
    """The limits that apply to one survey."""

    order: Order
    edition: Edition
    connection_error_mgal: float
    connection_clause: str


def limits_for(order: Order, edition: Edition, difficult: bool) -> Limits:
    """Basic and first order follow GB/T 20256 table 1; the others GB/T 17944-2018 4.2.1."""
    error_mgal = {
        "basic": 0.010,
        "first": 0.025,
        "second": edition.second_order_error_mgal,
        "dense": 1.00 if difficult else 0.60,
    }[order]
    national = order in ("basic", "first")
    clause = f"{CONTROL_STANDARD} 4.3.2" if national else edition.cite("connection_error")
    return Limits(order, edition, error_mgal, clause)
