"""The limits that GB/T 20256-2006 derives from the permitted connection error."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gravgis.standards.orders import Limits

if TYPE_CHECKING:
    from gravgis.core.arrays import Floats


def misclosure_limit_mgal(connection_error_mgal: float, segments: Floats) -> Floats:
    """W = 2 m √n (C.17), with m the permitted error of one segment difference."""
    return 2 * connection_error_mgal * segments**0.5


def consistency_limit_mgal(limits: Limits) -> float:
    """Between meters: twice the connection error (7.3.3), or that error itself (GB/T 17944-2018 6.3.4)."""
    return 2 * limits.connection_error_mgal if limits.is_national else limits.connection_error_mgal
