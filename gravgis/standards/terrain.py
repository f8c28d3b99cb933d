"""Terrain classes, point densities and cells' errors (GB/T 17944-2018 4.2.2, 5.1; the 2000 edition's 3.3.3, 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

from gravgis.core.text import Text

BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN = 5, 30
RELIEF_DIVISOR = 90.0  # eq. 1
MEAN_HEIGHT_TOLERANCE_M = 200.0  # 5.1.9
POINTS_PER_BASIC_CELL = 1  # GB/T 17944-2000 3.4.7

STANDARD_DENSITY_KG_M3 = 2670.0  # what the plate of eq. 13 stands for
GRAVITATIONAL_CONSTANT_MGAL = 6.6743e-6  # per metre and kg/m³; CODATA 2018


@dataclass(frozen=True)
class TerrainClass:
    """A row of table 1 with its column of table 2."""

    name: str
    title: Text
    greatest_coefficient: float
    bouguer_coefficient: float  # GB/T 17944-2000 table 1
    points_by_access: tuple[int, int, int] | None  # per 30′ cell; table 2 covers mountains only


TERRAIN_CLASSES = (
    TerrainClass("plain", Text("Plain", "平原"), 0.5, 0.5, None),
    TerrainClass("hill", Text("Hill", "丘陵"), 0.8, 0.7, None),
    TerrainClass("low_mountain", Text("Low mountain", "小山地"), 1.4, 0.8, (6, 6, 4)),
    TerrainClass("medium_mountain", Text("Medium mountain", "中山地"), 2.3, 1.0, (9, 9, 6)),
    TerrainClass("high_mountain", Text("High mountain", "大山地"), 3.5, 1.3, (12, 9, 9)),
    # Table 1 ends at 5.0, but rougher ground has no other class to go to.
    TerrainClass("extreme_mountain", Text("Extreme mountain", "特大山地"), float("inf"), 1.6, (16, 12, 9)),
)


def cell_error_limit_mgal(cell_arcmin: float, difficult: bool) -> float:
    """The permitted standard error of a cell's mean anomaly. 4.2.2 names 5′ and 30′; for others it is our choice."""
    if cell_arcmin >= LARGE_CELL_ARCMIN:
        return 3.0
    return 10.0 if difficult else 5.0
