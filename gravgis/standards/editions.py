"""What differs between the 2018 and 2000 editions of GB/T 17944, and what they say about grids."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Edition:
    """One edition's constants, and where it states each rule."""

    year: int
    equatorial_gravity_mgal: float
    normal_gravity_terms: tuple[float, float]  # of sin²B and sin²2B
    plate_mgal_m: float
    rest_h: float
    second_order_error_mgal: float
    clauses: Mapping[str, str]

    @property
    def name(self) -> str:
        return f"GB/T 17944-{self.year}"

    def cite(self, rule: str) -> str:
        return f"GB/T 17944-{self.year} {self.clauses[rule]}"


# Each rule's clause in the 2018 edition and in the 2000 edition.
_CLAUSES = {
    "connection_error": ("4.2.1", "3.3.1"),
    "cell_error": ("4.2.2", "3.3.3"),
    "coefficient": ("5.1.2", "3.4.2"),
    "point_density": ("5.1.9", "3.4.7"),
    "scale": ("6.4", "4.3"),
    "mean_error": ("4.2.1", "3.3.1"),
    "control_order": ("7.1.1 a", "3.5.1"),
    "second_control_order": ("7.1.2 a", "3.5.3"),
    "line_closure": ("7.1.1 b", "3.5.2"),
    "second_line_closure": ("7.1.2 b", "3.5.2"),
    "closing_time": ("7.1.1 b", "3.5.2"),
    "second_closing_time": ("7.1.2 b", "3.5.2"),
    "new_points": ("7.1.2 c", "3.5.3"),
    "observations": ("table 3", "table 3"),
    "rejection": ("7.1.3", "3.5.5"),
    "readings": ("7.2.3 i", "5.4.4"),
    "rest": ("7.2.3 d", "5.3.7"),
    "position": ("8.1", "6.1.1"),
    "height": ("8.2", "3.3.4"),
    "tide": ("9.1.1", "7.1.1"),
    "instrument_height": ("9.1.2", "7.1.2"),
    "drift": ("9.1.4", "7.1.4"),
    "anomaly": ("9.2", "7.2"),
}

EDITIONS = {
    2018: Edition(
        year=2018,
        equatorial_gravity_mgal=978_032.533_61,  # eq. 11, CGCS2000
        normal_gravity_terms=(0.005_302_44, 0.000_005_82),
        plate_mgal_m=0.1119,  # eq. 13
        rest_h=2.0,  # 7.2.3 d
        second_order_error_mgal=0.25,  # 4.2.1
        clauses={rule: clauses[0] for rule, clauses in _CLAUSES.items()},
    ),
    2000: Edition(
        year=2000,
        equatorial_gravity_mgal=978_032.68,  # 7.2.1; GRS80's, though 3.2.4 names the 1975 ellipsoid
        normal_gravity_terms=(0.005_302_4, 0.000_005_8),
        plate_mgal_m=0.1116,  # eq. 12
        rest_h=3.0,  # 5.3.7
        second_order_error_mgal=0.30,  # 3.3.1
        clauses={rule: clauses[1] for rule, clauses in _CLAUSES.items()},
    ),
}

# GB/T 17944-2018 eq. 12, the same in both editions.
FREE_AIR_MGAL_M = 0.3086
FREE_AIR_LATITUDE_TERM = 0.0007
FREE_AIR_MGAL_M2 = 0.72e-7


def cell_error_limit_mgal(cell_arcmin: float, difficult: bool) -> float:
    """The permitted standard error of a cell's mean anomaly (GB/T 17944-2018 4.2.2)."""
    if cell_arcmin >= 30:
        return 3.0
    return 10.0 if difficult else 5.0
