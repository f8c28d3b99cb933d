"""How well a gravity station's place must be known (GB/T 17944-2018 8.2, the 2000 edition's 3.3.4; GB/T 20256 8.1)."""

from __future__ import annotations

from gravgis.standards.orders import Limits

NATIONAL_STATION_ORDERS = ("datum", "basic", "first")


def height_error_limit_m(limits: Limits) -> float:
    """GB/T 20256 has no relaxation for difficult areas."""
    return 2.0 if limits.difficult and not limits.is_national else 1.0


def position_error_limit_m(limits: Limits) -> float:
    return 1.0 if limits.is_national else 100.0
