import numpy as np
import pandas as pd
import pytest
from affine import Affine
from pyproj import Geod
from scipy.integrate import quad

import gravgis
from tests.support import found
from tests.support.fields import write_dem

LON, LAT, RADIUS_M = 100.0, 30.0, 6_371_000.0
PLATE = 2 * np.pi * 6.6743e-6 * 2670


def body(path, profile, step_arcsec=1, half_pixels=500):
    """A DEM whose height is a function of the distance in metres from its central pixel."""
    step, along = step_arcsec / 3600, np.arange(-half_pixels, half_pixels + 1)
    lon, lat = np.meshgrid(LON + along * step, LAT - along * step)
    distance = Geod(ellps="GRS80").inv(np.full_like(lon, LON), np.full_like(lon, LAT), lon, lat)[2]
    edge = (half_pixels + 0.5) * step
    return write_dem(path, profile(distance).astype("float32"), LON - edge, LAT + edge, step)


def correct(dem, radius, height=1000.0, lon=LON, lat=LAT, **options):
    station = pd.DataFrame({"lon": np.atleast_1d(lon), "lat": lat, "height_m": height, "gravity_mgal": 979_050.0})
    return gravgis.compute_anomalies(station, dem=dem, terrain_radius=radius, **options)


def terrain(result):
    return result.stations["terrain_mgal"][0]


def of_revolution(profile, radius_m, breaks=()):
    """The correction at the axis of a body on a sphere, by integrating over thin rings."""

    def ring(distance):
        drop, rise = distance**2 / (2 * RADIUS_M), profile(np.array(distance)) - profile(np.array(0.0))
        return distance * (1 / np.hypot(distance, drop) - 1 / np.hypot(distance, rise - drop))

    return PLATE * quad(ring, 0, radius_m, points=breaks, limit=500)[0]


def test_harmonica_on_the_pyrenees(reference_data):
    stations = pd.read_csv(reference_data / "srtm" / "terrain_reference.csv").assign(gravity_mgal=980_000.0)
    result = gravgis.compute_anomalies(stations, dem=reference_data / "srtm" / "pyrenees_filled.tif", terrain_radius=20)
    misses = result.stations["terrain_mgal"] - stations["expected_terrain_mgal"]
    assert np.sqrt(np.mean(misses**2)) <= 0.05
    assert misses.abs().max() <= 0.15
    assert not result.findings


def test_a_ring_agrees_with_hammers_formula(tmp_path):
    hill = body(tmp_path / "hill.tif", lambda d: 1000 + 300 * ((d > 1500) & (d < 4000)))
    hollow = body(tmp_path / "hollow.tif", lambda d: 1000 - 300 * ((d > 1500) & (d < 4000)))
    # Hammer's Earth is flat: take the mean of a hill and a hollow, whose curvature terms cancel.
    expected = PLATE * (4000 - 1500 + np.hypot(1500, 300) - np.hypot(4000, 300))
    assert (terrain(correct(hill, 5)) + terrain(correct(hollow, 5))) / 2 == pytest.approx(expected, rel=0.005)


def test_a_hill_at_any_density_and_radius(tmp_path):
    def hill(distance):
        return 200 + 800 * np.exp(-((distance / 2000) ** 2))

    dem = body(tmp_path / "hill.tif", hill)
    for radius in (0.3, 3, 12):
        assert terrain(correct(dem, radius)) == pytest.approx(of_revolution(hill, 1000 * radius), abs=0.02)
    light = correct(dem, 12, density=2000).stations.iloc[0]
    assert light["terrain_mgal"] == pytest.approx(of_revolution(hill, 12_000) * 2000 / 2670, abs=0.02)
    assert light["bouguer_mgal"] == pytest.approx(light["free_air_mgal"] - 111.9)
    assert light["complete_bouguer_mgal"] == pytest.approx(
        light["free_air_mgal"] - 111.9 * 2000 / 2670 + light["terrain_mgal"]
    )


def test_a_fine_and_a_coarse_dem_reach_166_km_where_mountains_lie_below_the_horizon(tmp_path):
    def far(distance):
        return 1000 + 500 * np.clip((distance - 90_000) / 20_000, 0, 1)

    def both(distance):
        return far(distance) + 200 * np.exp(-((distance / 600) ** 2))

    fine, coarse = body(tmp_path / "fine.tif", both, 1, 200), body(tmp_path / "coarse.tif", far, 30, 260)
    plain = terrain(correct(coarse, 166.7))
    assert plain == pytest.approx(of_revolution(far, 166_700, [90_000]), abs=0.005)
    assert plain < -0.1
    together = correct([coarse, fine], 166.7, height=1200.0)
    assert terrain(together) == pytest.approx(of_revolution(both, 166_700, [600, 5000, 90_000]), abs=0.03)
    assert not together.findings


@pytest.mark.parametrize(("height", "reported"), [(960.0, False), (1040.0, False), (940.0, True), (1300.0, True)])
def test_a_height_off_the_dem_makes_no_pit_or_tower(tmp_path, height, reported):
    result = correct(body(tmp_path / "flat.tif", lambda d: 1000 + 0 * d, 3, 150), 10, height)
    assert terrain(result) == pytest.approx(0, abs=1e-6)
    assert bool(found(result, "terrain_height")) == reported


def test_a_station_near_a_pixels_edge_meets_no_step(tmp_path):
    slope = np.broadcast_to(3000 + 40.0 * np.arange(-60, 60), (120, 120)).astype("float32")
    dem = write_dem(tmp_path / "slope.tif", slope, LON - 0.05, LAT + 0.05, 1 / 1200)
    values = correct(dem, 1.2, 3000.0, LON + np.linspace(0, 1 / 1200, 9)).stations["terrain_mgal"]
    assert np.ptp(values) < 0.01 * values.mean()


def test_a_projected_dem_makes_no_terraces(tmp_path):
    slope = np.broadcast_to(3000 + 30.0 * np.arange(-60, 60), (120, 120)).astype("float32")
    corner = Affine(60, 0, 500_000 - 3600, 0, -60, 3_320_000 + 3600)
    dem = write_dem(tmp_path / "slope.tif", slope, crs="EPSG:4542", transform=corner)
    values = correct(dem, 1.2, 3000.0, 99 + np.linspace(0, 0.003, 25)).stations["terrain_mgal"]
    assert np.ptp(values) < 0.01 * values.mean()


def test_voids_and_the_dems_end_are_reported_and_are_no_holes(tmp_path):
    holed = body(tmp_path / "holed.tif", lambda d: np.where((d > 150) & (d < 400), -32768, 1000), 3, 100)
    result = correct(holed, 5)
    assert terrain(result) == pytest.approx(0, abs=1e-3)
    assert found(result, "terrain_voids")[0].measured == pytest.approx((0.4**2 - 0.15**2) / 25, rel=0.15)
    assert not found(result, "terrain_dem_ends")
    wide = correct(holed, 20, lon=[LON, LON + 1])
    assert found(wide, "terrain_dem_ends")[0].measured == pytest.approx(1 - 16.16 * 18.57 / (400 * np.pi), abs=0.01)
    assert found(wide, "terrain_missing", "fail")[0].subject == "2"
    assert wide.stations["complete_bouguer_mgal"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"terrain_radius": 20}, "needs `dem`"),
        ({"dem": "dem.tif"}, "give `terrain_radius`"),
        ({"dem": "dem.tif", "terrain_radius": 20_000}, "at most 166.7"),
        ({"dem": "dem.tif", "terrain_radius": 20, "density": 2.67}, "kg/m³"),
        ({"density": 2200}, "needs `terrain_radius`"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.compute_anomalies("stations.csv", **options)
