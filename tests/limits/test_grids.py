"""The limits of cell means, typed from GB/T 17944."""

import numpy as np
import pandas as pd
import pytest

import gravgis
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


@pytest.mark.parametrize(("side", "severity"), [("inside", "pass"), ("outside", "fail")])
@pytest.mark.parametrize(
    ("cell", "difficult", "edition", "limit_mgal", "clause"),
    [
        (5, False, 2018, 5.00, "GB/T 17944-2018 4.2.2"),
        (5, True, 2000, 10.0, "GB/T 17944-2000 3.3.3"),
        (30, False, 2000, 3.0, "GB/T 17944-2000 3.3.3"),
        (30, True, 2018, 3.00, "GB/T 17944-2018 4.2.2"),
        # The standard knows only those two sizes. To hold all below 30′ to the limit of 5′ is gravgis's own choice.
        (29.9, False, 2018, 5.00, "GB/T 17944-2018 4.2.2"),
    ],
)
def test_a_cells_mean_has_its_limit(tmp_path, cell, difficult, edition, limit_mgal, clause, side, severity):
    plate_mgal_m = {2018: 0.1119, 2000: 0.1116}[edition]
    options = {"cell": cell, "difficult": difficult, "edition": edition}
    result = grid(tmp_path, np.full((30, 30), HEIGHT_M), dem_error=SIDES[side] * limit_mgal / plate_mgal_m, **options)
    assert verdicts(result, "cell_error") == [(severity, limit_mgal, clause)]
    assert result.cells["passes"].tolist() == [severity == "pass"]


def test_a_cell_over_200_m_from_its_stations_height_is_named(tmp_path):
    heights_m = np.full((30, 30), HEIGHT_M)
    heights_m[-5:, :10] += 200 * np.repeat(list(SIDES.values()), 5)
    result = grid(tmp_path, heights_m, bounds=(0, 0, 10 / 60, 5 / 60))
    assert breaches(result, "mean_height") == [("warning", "N0000E00005", 200, "GB/T 17944-2018 5.1.9")]
