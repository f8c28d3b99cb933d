"""The limits of cell means, typed from GB/T 17944."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support.cells import bounds_of_row, observed, places_in_row, row_of_cells
from tests.support.fields import gravity_from_free_air, write_dem
from tests.support.margins import SIDES, breaches, verdicts

HEIGHT_M = 1000.0


def grid(folder, heights_m, bounds=(0.26, 0.26, 0.27, 0.27), **options):
    """The stations share a height and very nearly an anomaly, so they leave no error of their own."""
    dem = write_dem(folder / "dem.tif", heights_m, west=0, north=0.5, step=1 / 60)
    lon, lat = (np.indices((6, 6)).reshape(2, -1) + 0.5) / 12
    gravity_mgal = gravity_from_free_air(0.01 * lon, lat, HEIGHT_M)
    stations = pd.DataFrame({"lon": lon, "lat": lat, "height_m": HEIGHT_M, "gravity_mgal": gravity_mgal})
    return gravgis.grid_anomalies(stations, dem=dem, bounds=bounds, surface_pixel=0, **options)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("cell", "difficult", "edition", "limit_mgal", "clause", "beyond"),
    [
        (5, False, 2018, 5.00, "GB/T 17944-2018 4.2.2", "fail"),
        (5, True, 2000, 10.0, "GB/T 17944-2000 3.3.3", "fail"),
        (30, False, 2000, 3.0, "GB/T 17944-2000 3.3.3", "warning"),  # 一般不应超过
        (30, True, 2018, 3.00, "GB/T 17944-2018 4.2.2", "fail"),
        # The standard knows only those two sizes. To hold all below 30′ to the limit of 5′ is gravgis's own choice.
        (29.9, False, 2018, 5.00, "", "warning"),
    ],
)
def test_a_cells_mean_has_its_limit(tmp_path, cell, difficult, edition, limit_mgal, clause, beyond, side):
    severity = "pass" if side == "inside" else beyond
    plate_mgal_m = {2018: 0.1119, 2000: 0.1116}[edition]
    options = {"cell": cell, "difficult": difficult, "edition": edition}
    result = grid(tmp_path, np.full((30, 30), HEIGHT_M), dem_error=SIDES[side] * limit_mgal / plate_mgal_m, **options)
    assert verdicts(result, "cell_error") == [(severity, limit_mgal, clause)]
    assert result.cells["passes"].tolist() == [severity == "pass"]


def test_a_cell_over_200_m_from_its_stations_height_is_named(tmp_path):
    heights_m = np.full((30, 30), HEIGHT_M)
    heights_m[-5:, :10] += 200 * np.repeat(list(SIDES.values()), 5)
    result = grid(tmp_path, heights_m, bounds=(0, 0, 10 / 60, 5 / 60))
    assert breaches(result, "mean_height") == [("warning", "N0000E00005", 200, "")]


def survey(folder, coefficients, counts, cell=30, offsets_m=0, **options):
    stations, dem = observed(places_in_row(counts, cell, offsets_m)), row_of_cells(folder, coefficients, cell)
    bounds = bounds_of_row(len(counts), cell)
    return gravgis.grid_anomalies(stations, dem=dem, bounds=bounds, cell=cell, surface_pixel=0, **options)


@pytest.mark.parametrize(
    ("access", "table_2"), [(1, [6, 9, 12, 16]), (2, [6, 9, 9, 12]), (3, [4, 6, 9, 9])], ids=["I", "II", "III"]
)
def test_a_30_minute_cell_in_the_mountains_has_the_stations_of_table_2(tmp_path, access, table_2):
    counts = [count - lacking for count in table_2 for lacking in (0, 1)]
    result = survey(tmp_path, np.repeat([1.3, 2.2, 3.4, 4.9], 2), counts, access=access)
    assert result.cells["passes"].tolist() == [True, False] * 4
    short = ", ".join(result.cells["cell_id"][1::2])
    assert breaches(result, "point_count") == [("fail", short, 0, "GB/T 17944-2018 5.1.9")]


def test_its_stations_mean_height_is_within_200_m_of_its_own(tmp_path):
    offsets_m = [sign * share * 200 for sign in (1, -1) for share in SIDES.values()]
    result = survey(tmp_path, [2.0] * 4, [9] * 4, offsets_m=offsets_m)
    assert result.cells["passes"].tolist() == [True, False] * 2
    assert verdicts(result, "mean_height") == [("fail", 200, "GB/T 17944-2018 5.1.9")]


def test_a_5_minute_cell_has_one_station_in_the_2000_edition(tmp_path):
    result = survey(tmp_path, [0.1] * 3, [30, 1, 0], cell=5, edition=2000)
    assert breaches(result, "point_count") == [("fail", "N0000E10010", None, "GB/T 17944-2000 3.4.7")]
