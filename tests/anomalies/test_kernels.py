import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import gravgis
from gravgis.anomalies import screening
from gravgis.anomalies.covariance import Covariance
from tests.support.fields import gravity_from_free_air

MODEL = Covariance(4.0, 3.0, 900.0, 60.0, 0.01)


def matern(distance):
    local, regional = np.sqrt(3) * distance / 3, np.sqrt(3) * distance / 60
    return 4 * (1 + local) * np.exp(-local) + 900 * (1 + regional) * np.exp(-regional)


def test_the_covariance_keeps_all_its_digits():
    distance = np.r_[0, np.geomspace(1e-4, 12_000, 2000)]
    ours = MODEL.between(np.zeros((1, 3)), distance[:, None] * [1, 0, 0])[0]
    np.testing.assert_allclose(ours, matern(distance), rtol=2e-13)


@pytest.mark.parametrize(("systems", "size"), [(1, 1), (70, 7), (130, 32)])
def test_stacks_of_systems_agree_with_lapack(systems, size):
    random = np.random.default_rng(0)
    points, sides = random.uniform(4000, 4030, (200, 3)), random.normal(size=(2, systems, size))
    members = np.array([random.choice(200, size, replace=False) for _ in range(systems)])
    noise = random.uniform(0.01, 1, members.shape)
    solved, logarithms = MODEL.solve(points, members, noise, sides)
    for n, some in enumerate(members):
        matrix = matern(cdist(points[some], points[some])) + np.diag(noise[n])
        np.testing.assert_allclose(solved[:, n].T, np.linalg.solve(matrix, sides[:, n].T), atol=1e-9)
        assert logarithms[n] == pytest.approx(np.linalg.slogdet(matrix)[1], abs=1e-9)


@pytest.mark.slow
def test_the_quick_pass_of_a_large_survey_finds_the_same_suspects_and_changes_no_mean(monkeypatch):
    random = np.random.default_rng(2)
    lon, lat = random.uniform((100, 30), (101, 31), (6000, 2)).T
    anomaly = 20 * np.sin(14 * lon) * np.cos(11 * lat) + random.normal(0, 0.3, 6000)
    anomaly[:30] += np.linspace(2.5, 40, 30)
    stations = pd.DataFrame({"lon": lon, "lat": lat, "height_m": 100.0})
    stations["gravity_mgal"] = gravity_from_free_air(anomaly, lat, stations["height_m"])
    full = gravgis.grid_anomalies(stations, drop_suspects=True, surface_pixel=0)
    monkeypatch.setattr(screening, "MANY_STATIONS", 1000)
    quick = gravgis.grid_anomalies(stations, drop_suspects=True, surface_pixel=0)
    assert np.flatnonzero(full.stations["suspect_kind"] != "").tolist() == list(range(30))
    assert quick.stations["suspect_kind"].equals(full.stations["suspect_kind"])
    pd.testing.assert_frame_equal(quick.cells, full.cells)
