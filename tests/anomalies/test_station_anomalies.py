import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found


def one_station(lat=30.0, height=0.0, gravity=979_300.0, **options):
    table = pd.DataFrame({"lon": [100.0], "lat": lat, "height_m": height, "gravity_mgal": gravity})
    return gravgis.compute_anomalies(table, **options)


def value(column, *arguments, **options):
    return one_station(*arguments, **options).stations[column][0]


def test_the_closed_formula_gives_the_defined_gravity_at_equator_and_pole():
    assert value("normal_gravity_mgal", 0, normal_gravity="closed") == pytest.approx(978_032.53361, abs=1e-5)
    assert value("normal_gravity_mgal", 90, normal_gravity="closed") == pytest.approx(983_218.49379, abs=1e-4)


def test_the_series_departs_from_somigliana_by_its_known_amount():
    lat = np.arange(0, 90.1, 0.5)
    table = pd.DataFrame({"lon": 100.0, "lat": lat, "height_m": 0.0, "gravity_mgal": 980_000.0})
    series, closed = (
        gravgis.compute_anomalies(table, normal_gravity=f).stations["normal_gravity_mgal"] for f in ("series", "closed")
    )
    assert (series - closed).between(-0.002, 0.046).all()
    assert lat[(series - closed).argmax()] == pytest.approx(49.5, abs=1)


def test_anomalies_by_hand_at_30_degrees():
    normal = 978_032.53361 * (1 + 0.00530244 / 4 - 0.00000582 * 3 / 4)
    free_air = 978_800 - normal + (0.3086 * 1.00035 - 0.000144) * 2000
    assert value("free_air_mgal", 30, 2000, 978_800) == pytest.approx(free_air, abs=1e-6)
    assert value("bouguer_mgal", 30, 2000, 978_800) == pytest.approx(free_air - 223.8, abs=1e-6)


def test_the_2000_edition_has_its_own_constants():
    old = one_station(0, 1000, 977_800, edition=2000).stations.iloc[0]
    assert old["normal_gravity_mgal"] == pytest.approx(978_032.68)
    assert old["free_air_mgal"] - old["bouguer_mgal"] == pytest.approx(111.6)


@pytest.mark.parametrize("gravity", [1110.5, 0.0, 9.793, 979_300_000.0])
@pytest.mark.parametrize("job", [gravgis.compute_anomalies, gravgis.grid_anomalies])
def test_gravity_that_is_not_absolute_is_refused(job, gravity):
    table = pd.DataFrame({"lon": 100.0, "lat": 30.0, "height_m": 0.0, "gravity_mgal": [979_300, gravity]})
    with pytest.raises(gravgis.InputError, match=r"row 2, column 'gravity_mgal'.*not absolute"):
        job(table)


def test_an_impossible_anomaly_fails():
    assert found(one_station(30, 3000, 979_300), "anomaly_extreme", "fail")
    assert not found(one_station(30, 1000, 979_300), "anomaly_extreme")


def test_ellipsoidal_heights_are_not_taken_for_normal_heights():
    table = pd.DataFrame({"lon": [100.0], "lat": 30.0, "height_ellipsoidal": 10.0, "gravity_mgal": 979_300.0})
    with pytest.raises(gravgis.InputError, match="ellipsoidal"):
        gravgis.compute_anomalies(table)
