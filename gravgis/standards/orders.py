"""What each order of relative gravity measurement must achieve, and the reduction's constants."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from gravgis.standards.editions import Edition

Order = Literal["basic", "first", "second", "dense"]

CONTROL_STANDARD = "GB/T 20256-2006"
METER_PRECISION_MGAL = 0.02  # nominal; GB/T 17944-2018 6.1, GB/T 20256-2006 7.1
PRESSURE_ADMITTANCE_MGAL_HPA = 0.3e-3  # GB/T 20256-2006 C.5
LONGEST_CLOSING_TIME_H = 84.0  # of any order; GB/T 17944-2018 7.1.1 b
READINGS_IN_A_SET = 3  # GB/T 17944-2018 7.2.2 d
READING_SPREAD = 0.005  # mGal, or counter units: "half a division" in the other two texts; 7.2.3 i
READING_STEP = 0.001  # to which they are taken; GB/T 17944-2018 7.2.3 i
LONGEST_SET_MIN = 8  # GB/T 20256-2006 7.5.3 a; GB/T 17944-2018 7.2.3 i
GREATEST_REJECTED_SHARE = 1 / 3  # GB/T 17944-2018 6.4.9 b

# From the highest down (GB/T 17944-2018 3.3), with their Chinese names. A reference point (引点) has its parent's.
STATION_ORDERS = {"datum": "基准", "basic": "基本", "first": "一等", "second": "二等", "dense": "加密"}


def station_order(word: str) -> str:
    """The key in `STATION_ORDERS` that a table's word stands for, or ""."""
    word = re.sub(r"[\W_]|order|reference|point|station|gravity|重力|[引点]", "", word.lower())
    word = {
        "absolute": "datum",
        "1": "first",
        "1st": "first",
        "2": "second",
        "2nd": "second",
        "i": "first",
        "ii": "second",
        **dict.fromkeys(("1等", "i等", "ⅰ等"), "first"),
        **dict.fromkeys(("2等", "ii等", "ⅱ等"), "second"),
    }.get(word, word)
    return next((name for name, chinese in STATION_ORDERS.items() if word in (name, chinese)), "")


def is_higher(order: str, other: str) -> bool:
    """Both are keys of `STATION_ORDERS`."""
    ranks = list(STATION_ORDERS)
    return ranks.index(order) < ranks.index(other)


def is_reference(word: str) -> bool:
    """Whether a table's word for an order declares a reference station (引点, GB/T 20256-2006 3.4)."""
    return "引" in word or "reference" in word.lower()


@dataclass(frozen=True)
class Limits:
    """The limits that apply to one survey. None: the standards set none for it."""

    order: Order
    edition: Edition
    difficult: bool

    @property
    def is_national(self) -> bool:
        return self.order in ("basic", "first")

    @property
    def connection_error_mgal(self) -> float:
        """GB/T 20256-2006 table 1; GB/T 17944-2018 4.2.1."""
        dense = 1.00 if self.difficult else 0.60
        return {"basic": 0.010, "first": 0.025, "second": self.edition.second_order_error_mgal, "dense": dense}[
            self.order
        ]

    @property
    def closing_time_h(self) -> float:
        """GB/T 20256-2006 7.5.1 g; GB/T 17944-2018 7.1.1 b, 7.1.2 b."""
        usual, relaxed = {"second": (36, 48), "dense": (60, LONGEST_CLOSING_TIME_H)}.get(self.order, (24, 48))
        return relaxed if self.difficult else usual

    @property
    def rest_h(self) -> float:
        """GB/T 20256-2006 7.5.1 f, or the edition's."""
        return 2.0 if self.is_national else self.edition.rest_h

    @property
    def halves_misclosure(self) -> bool:
        """Whether a single difference has half of its line's misclosure as its error (GB/T 17944-2000 7.1.6)."""
        return self.edition.year == 2000 and not self.is_national

    @property
    def longest_set_min(self) -> float | None:
        """The 2000 edition sets none."""
        return LONGEST_SET_MIN if self.is_national or self.edition.year == 2018 else None

    @property
    def shortest_set_min(self) -> float | None:
        """7.5.3 a says 3 min, but times are whole minutes and the standard's own examples span 2."""
        return 2 if self.is_national else None

    @property
    def permitted_control(self) -> tuple[str, ...]:
        """Any higher order (GB/T 20256-2006 4.4.2; GB/T 17944-2018 7.1.1 a, 7.1.2 a)."""
        return tuple(STATION_ORDERS)[: list(STATION_ORDERS).index(self.order)]

    @property
    def most_new_points(self) -> int | None:
        """On one line (GB/T 17944-2018 7.1.2 c)."""
        return 4 if self.order == "second" else None

    @property
    def counts_points_on_loops(self) -> bool:
        """Whether a loop or route of several lines is held to that number too (GB/T 17944-2000 3.5.3)."""
        return self.edition.year == 2000

    @property
    def most_spur_points(self) -> int | None:
        """On a spur (GB/T 17944-2000 3.5.3)."""
        return 2 if self.order == "second" and self.edition.year == 2000 else None

    @property
    def most_loop_segments(self) -> int | None:
        """GB/T 20256-2006 7.5.1 c, d."""
        return 5 if self.is_national else None

    def least_observations(self, lacoste: bool) -> tuple[int, int]:
        """Meters and differences for each segment (GB/T 20256-2006 table 2; table 3 of both editions)."""
        if self.edition.year == 2000 and not lacoste and not self.is_national:
            return (2, 4) if self.order == "second" else (2, 2)
        return {"basic": (4, 4), "first": (3, 3), "second": (1, 2), "dense": (1, 1)}[self.order]
