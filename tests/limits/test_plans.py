"""Terrain classes and point densities, typed from GB/T 17944.

The cells lie in a row on the equator.
"""

from math import degrees, sqrt

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gravgis
from tests.support import found
from tests.support.cells import HEIGHT_M, SIDE_KM, places_in_row, row_of_cells
from tests.support.fields import write_dem
from tests.support.margins import SIDES, verdicts

EVERYWHERE = gpd.GeoDataFrame(geometry=[shapely.box(99, -1, 120, 1)], crs="EPSG:4490")

# Table 1, and the Bouguer column of the 2000 edition's.
CLASSES = {
    "plain": (0.5, 0.5),
    "hill": (0.8, 0.7),
    "low_mountain": (1.4, 0.8),
    "medium_mountain": (2.3, 1.0),
    "high_mountain": (3.5, 1.3),
    "extreme_mountain": (5.0, 1.6),
}
MOUNTAINS = [coefficient for name, (coefficient, _) in CLASSES.items() if "mountain" in name]


def plan(folder, coefficients, counts, cell, offsets_m=0, **options):
    """A cell for each coefficient, with so many stations, spread over it and so far above its mean height.

    All ground is excluded, so that the plan can add no point and only judges these.
    """
    dem, existing = row_of_cells(folder, coefficients, cell), places_in_row(counts, cell, offsets_m)
    return gravgis.plan_stations(dem, cell=cell, existing=existing, exclude=EVERYWHERE, **options)


def test_a_cell_is_classed_by_table_1(tmp_path):
    coefficients = [share * most for most, _ in CLASSES.values() for share in SIDES.values()]
    cells = plan(tmp_path, coefficients, [1] * 12, 5).cells
    # Beyond the last bound the table has no class, and gravgis keeps the last.
    classes = [*np.repeat(list(CLASSES), 2)[1:], "extreme_mountain"]
    assert cells["terrain_class"].tolist() == classes
    assert cells["coefficient"].tolist() == pytest.approx(coefficients, rel=1e-5)
    # The coefficients are the standard's, but m = 2 C √d for one point is gravgis's own inference.
    errors_mgal = [2 * CLASSES[name][1] * sqrt(SIDE_KM) for name in classes]
    assert cells["predicted_error_mgal"].tolist() == pytest.approx(errors_mgal, rel=1e-5)


@pytest.mark.parametrize(
    ("access", "table_2"), [(1, [6, 9, 12, 16]), (2, [6, 9, 9, 12]), (3, [4, 6, 9, 9])], ids=["I", "II", "III"]
)
def test_a_30_minute_cell_in_the_mountains_needs_the_points_of_table_2(tmp_path, access, table_2):
    counts = [count - lacking for count in table_2 for lacking in (0, 1)]
    result = plan(tmp_path, 0.9 * np.repeat(MOUNTAINS, 2), counts, 30, access=access)
    assert result.cells["passes"].tolist() == [True, False] * 4
    (finding,) = found(result, "point_count", "fail")
    assert (finding.subject, finding.measured) == (", ".join(result.cells["cell_id"][1::2]), 4)
    assert finding.clause == "GB/T 17944-2018 5.1.9"


def test_a_5_minute_cell_needs_one_point(tmp_path):
    result = plan(tmp_path, [0.1, 0.1], [1, 0], 5, edition=2000)
    (finding,) = found(result, "point_count", "fail")
    assert (finding.subject, finding.measured, finding.clause) == ("N0000E10005", 1, "GB/T 17944-2000 3.4.7")


def test_the_points_mean_height_is_within_200_m_of_the_cells(tmp_path):
    offsets_m = [sign * share * 200 for sign in (1, -1) for share in SIDES.values()]
    result = plan(tmp_path, [2.0] * 4, 9, 30, offsets_m)
    assert result.cells["passes"].tolist() == [True, False] * 2
    assert verdicts(result, "mean_height") == [("fail", 200, "GB/T 17944-2018 5.1.9")]


@pytest.mark.parametrize(
    ("difficult", "limit_mgal", "passes"), [(False, 5.00, [True, False]), (True, 10.00, [True, True])]
)
def test_a_plan_aims_at_the_cell_error_of_4_2_2(tmp_path, difficult, limit_mgal, passes):
    """One point leaves 4.9 mGal in low mountains and 9.7 in extreme ones. The grid's tests try the limits closely."""
    result = plan(tmp_path, [1.0, 4.0], [1, 1], 5, difficult=difficult)
    assert result.cells["passes"].tolist() == passes
    assert verdicts(result, "target_error") == [("pass" if all(passes) else "fail", limit_mgal, "")]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(("difficult", "closing_h"), [(False, 60), (True, 84)])  # 7.1.1 b
def test_a_point_is_on_a_route_only_if_its_line_closes_in_time(tmp_path, difficult, closing_h, side):
    """The crew drives day and night, straight to the point and back. Second-order control cannot start a relay."""
    dem = write_dem(tmp_path / "dem.tif", np.full((6, 6), HEIGHT_M), north=5 / 60, step=5 / 360)
    point = pd.DataFrame({"station": ["P"], "lon": 100.04, "lat": 0.04})
    away_km = SIDES[side] * closing_h / 2 * 5
    control = point.assign(station="A", lon=point["lon"] + degrees(away_km / 6371), order="second")
    crew = {"speed": 5, "detour": 1, "working_day": 24, "station_time": 0.01}
    result = gravgis.plan_stations(dem, preferred=point, control=control, difficult=difficult, **crew)
    severity = "pass" if side == "inside" else "fail"
    assert verdicts(result, "route_reach") == [(severity, 0, "")]
