"""The constants of anomalies and the limit of heights, typed from GB/T 17944."""

from math import hypot, radians

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import dblquad

import gravgis
from tests.support.fields import gravity_from_free_air, write_dem
from tests.support.margins import SIDES, breaches


def stations(lat, height_m, lon=100.0, free_air_mgal=0.0, **columns):
    gravity_mgal = gravity_from_free_air(free_air_mgal, lat, height_m)
    return pd.DataFrame({"lon": lon, "lat": lat, "height_m": height_m, "gravity_mgal": gravity_mgal, **columns})


@pytest.mark.parametrize(
    ("edition", "equator_mgal", "first", "second", "plate_mgal_m"),
    [
        (2018, 978_032.533_61, 0.005_302_44, 0.000_005_82, 0.111_9),  # eq. 11 and 13
        (2000, 978_032.68, 0.005_302_4, 0.000_005_8, 0.111_6),  # 7.2.1 and eq. 12
    ],
)
def test_anomalies_follow_each_editions_formulas_to_the_last_digit(edition, equator_mgal, first, second, plate_mgal_m):
    given = stations(np.array([0.0, 20, 45, 53]), np.array([0.0, 5000, 3000, 200]))
    b, h = np.radians(given["lat"]), given["height_m"]
    normal = equator_mgal * (1 + first * np.sin(b) ** 2 - second * np.sin(2 * b) ** 2)
    # Eq. 12, and the 2000 edition's eq. 11.
    free_air = given["gravity_mgal"] - normal + (0.308_6 * (1 + 0.000_7 * np.cos(2 * b)) - 0.72e-7 * h) * h
    result = gravgis.compute_anomalies(given, edition=edition).stations
    np.testing.assert_allclose(
        result[["normal_gravity_mgal", "free_air_mgal", "bouguer_mgal"]].T,
        [normal, free_air, free_air - plate_mgal_m * h],
        rtol=0,
        atol=1e-8,
    )


def test_a_block_of_rock_attracts_as_newton_says_and_the_plate_is_of_the_same_rock(tmp_path):
    step, heights = 1 / 3600, np.full((21, 21), 1000.0)
    heights[10, 11] += 100  # the pixel east of the station, which is on the equator
    dem = write_dem(tmp_path / "dem.tif", heights, west=100 - 10.5 * step, north=10.5 * step, step=step)
    (station,) = gravgis.compute_anomalies(
        stations([0.0], np.array([1000.0])), dem=dem, terrain_radius=0.2
    ).stations.itertuples()
    east_m, north_m = 6_378_137 * radians(step), 6_335_439.327 * radians(step)  # CGCS2000's radii of curvature there
    integral_m, _ = dblquad(
        lambda y, x: 1 / hypot(x, y) - 1 / hypot(x, y, 100), east_m / 2, 3 * east_m / 2, -north_m / 2, north_m / 2
    )
    # G is CODATA 2018's, and 2670 kg/m³ the density that eq. 13's plate stands for. Neither is in the standard.
    assert station.terrain_mgal == pytest.approx(6.674_30e-11 * 2670 * integral_m * 1e5, rel=5e-6)
    assert station.complete_bouguer_mgal == pytest.approx(station.terrain_mgal - 0.111_9 * 1000, abs=1e-8)


@pytest.mark.parametrize(("edition", "clause"), [(2018, "GB/T 17944-2018 8.2"), (2000, "GB/T 17944-2000 3.3.4")])
@pytest.mark.parametrize(("difficult", "limit_m"), [(False, 1.0), (True, 2.0)])
def test_a_stations_height_has_its_limit(edition, clause, difficult, limit_m):
    errors_m = [share * limit_m for share in SIDES.values()]
    given = stations(np.array([30.0, 30.1]), 500.0, station=list(SIDES), height_sd_m=errors_m)
    result = gravgis.compute_anomalies(given, edition=edition, difficult=difficult)
    assert breaches(result, "height_error") == [("fail", "outside", limit_m, clause)]


@pytest.mark.parametrize(
    ("code", "column", "order", "edition", "limit_m", "clause"),
    [
        ("position_error", "position_sd_m", "dense", 2018, 100, "GB/T 17944-2018 8.2"),
        ("position_error", "position_sd_m", "second", 2000, 100, "GB/T 17944-2000 3.3.4"),
        ("position_error", "position_sd_m", "first", 2018, 1.0, "GB/T 20256-2006 8.1"),
        ("height_error", "height_sd_m", "basic", 2018, 1.0, "GB/T 20256-2006 8.1"),
    ],
)
@pytest.mark.parametrize("difficult", [False, True])
def test_these_limits_of_a_stations_place_are_never_relaxed(code, column, order, edition, limit_m, clause, difficult):
    errors_m = {column: [share * limit_m for share in SIDES.values()]}
    given = stations(np.array([30.0, 30.1]), 500.0, station=list(SIDES), order=order, **errors_m)
    result = gravgis.compute_anomalies(given, edition=edition, difficult=difficult)
    assert breaches(result, code) == [("fail", "outside", limit_m, clause)]
