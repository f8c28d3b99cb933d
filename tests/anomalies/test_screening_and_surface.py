import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from scipy.ndimage import map_coordinates

import gravgis
from tests.support import SAMPLE, found
from tests.support.fields import MountainField, write_dem


@pytest.fixture(scope="module")
def mountains(tmp_path_factory):
    field = MountainField(seed=7, degrees=1)
    stations = field.stations_at(*np.divmod(field.random.choice(120**2, 500, replace=False), 120))
    return field, stations, write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", field.height)


def test_a_wrong_height_and_a_wrong_value_are_told_apart_and_can_be_dropped(mountains):
    field, sound, dem = mountains
    stations = sound.copy()
    stations.loc[10, "height_m"] += 400
    stations.loc[20, "gravity_mgal"] -= 15
    kept, dropped = (
        gravgis.grid_anomalies(stations, dem=dem, drop_suspects=drop, surface_pixel=0) for drop in (False, True)
    )
    suspects = kept.stations[kept.stations["suspect_kind"] != ""]
    assert suspects["suspect_kind"].to_dict() == {10: "height", 20: "value"}
    assert suspects["residual_mgal"].tolist() == pytest.approx([400 * 0.1967, -15], abs=2)
    assert {finding.subject for finding in found(dropped, "suspect_station")} == {"11", "21"}
    worst = [np.abs(grid.cells["free_air_mgal"] - field.true_means(5)).max() for grid in (kept, dropped)]
    assert worst[1] < worst[0] / 2
    assert not found(gravgis.grid_anomalies(sound, dem=dem, surface_pixel=0), "suspect_station")


@pytest.mark.slow
def test_the_surface_follows_the_field_without_seams(mountains):
    field, stations, dem = mountains
    pixels = field.stations_at(*np.divmod(np.arange(120**2), 120))
    grid = gravgis.grid_anomalies(stations, dem=dem, surface_pixel=0.5, at=pixels)
    by_points = grid.predictions["free_air_mgal"].to_numpy().reshape(120, 120)
    assert np.std(grid.surfaces["free_air"] - field.free_air) < 1.02 * np.std(by_points - field.free_air)
    cells = grid.surfaces["bouguer"].reshape(12, 10, 12, 10).mean(axis=(1, 3)).ravel()
    assert np.abs(cells - grid.cells["bouguer_mgal"]).max() < 0.5
    # A seam would keep its step however fine the pixels; a smooth surface's second differences shrink.
    fine = gravgis.grid_anomalies(stations, surface_pixel=0.125).surfaces["bouguer"]
    for axis in (0, 1):
        bends = [np.abs(np.diff(surface, 2, axis)).max() for surface in (grid.surfaces["bouguer"], fine)]
        assert bends[1] < bends[0] / 6


def test_contours_lie_on_the_written_surface(mountains, tmp_path):
    gravgis.grid_anomalies(mountains[1], cell=7.5, contour_interval=2).write(tmp_path)
    lines = pyogrio.read_dataframe(tmp_path / "grid.gpkg", layer="contours")
    vertices, line = shapely.get_coordinates(lines.geometry, return_index=True)
    with rasterio.open(tmp_path / "surface_bouguer.tif") as raster:
        across, down = (
            (vertices - [raster.transform.c, raster.transform.f]) / [raster.transform.a, raster.transform.e]
        ).T
        values = map_coordinates(raster.read(1), [down - 0.5, across - 0.5], order=1, mode="nearest")
    assert set(np.diff(np.unique(lines["value_mgal"]))) == {2}
    np.testing.assert_allclose(values, lines["value_mgal"].to_numpy()[line], atol=1e-3)


@pytest.mark.slow
def test_removing_and_restoring_the_terrain_improves_the_samples_mountains(sample_survey):
    truth = pd.read_csv(SAMPLE.parent / "truth" / "cells.csv", index_col="cell_id")["free_air_mgal"]
    stations = sample_survey.anomalies.stations
    grid = gravgis.grid_anomalies(stations, dem=SAMPLE / "dem.tif", terrain_radius=20, at=stations[:5], surface_pixel=0)
    misses = [
        result.cells["free_air_mgal"] - result.cells["cell_id"].map(truth) for result in (sample_survey.grid, grid)
    ]
    assert np.mean(misses[1] ** 2) < np.mean(misses[0] ** 2)
    assert np.mean(misses[1].abs() <= 1.96 * grid.cells["error_mgal"]) >= 0.9
    assert any("N3030E10300" in finding.subject for finding in found(grid, "terrain_dem_ends"))
    cells = grid.cells
    np.testing.assert_allclose(cells["complete_bouguer_mgal"], cells["bouguer_mgal"] + cells["terrain_mgal"])
    np.testing.assert_allclose(grid.predictions["free_air_mgal"], stations["free_air_mgal"][:5], atol=1)
