"""What differs between the 2018 and 2000 editions of GB/T 17944."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Edition:
    """One edition's constants, and where it states each formula."""

    year: int
    equatorial_gravity_mgal: float
    normal_gravity_terms: tuple[float, float]  # of sin²B and sin²2B
    plate_mgal_m: float
    rest_h: float
    second_order_error_mgal: float
    formulas: Mapping[str, str]

    @property
    def name(self) -> str:
        return f"GB/T 17944-{self.year}"

    def cite(self, formula: str) -> str:
        return f"{self.name} {self.formulas[formula]}"


EDITIONS = {
    2018: Edition(
        year=2018,
        equatorial_gravity_mgal=978_032.533_61,  # eq. 11, CGCS2000
        normal_gravity_terms=(0.005_302_44, 0.000_005_82),
        plate_mgal_m=0.1119,  # eq. 13
        rest_h=2.0,  # 7.2.3 d
        second_order_error_mgal=0.25,  # 4.2.1
        formulas={"coefficient": "5.1.2", "drift": "9.1.4", "anomaly": "9.2"},
    ),
    2000: Edition(
        year=2000,
        equatorial_gravity_mgal=978_032.68,  # 7.2.1; GRS80's, though 3.2.4 names the 1975 ellipsoid
        normal_gravity_terms=(0.005_302_4, 0.000_005_8),
        plate_mgal_m=0.1116,  # eq. 12
        rest_h=3.0,  # 5.3.7
        second_order_error_mgal=0.30,  # 3.3.1
        formulas={"coefficient": "3.4.2", "drift": "7.1.4", "anomaly": "7.2"},
    ),
}

# GB/T 17944-2018 eq. 12, the same in both editions.
FREE_AIR_MGAL_M = 0.3086
FREE_AIR_LATITUDE_TERM = 0.0007
FREE_AIR_MGAL_M2 = 0.72e-7
