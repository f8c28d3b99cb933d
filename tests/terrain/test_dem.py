import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

import gravgis
from tests.support import found
from tests.support.fields import MountainField, write_dem

HEIGHTS = np.round(MountainField(seed=5, degrees=1).height[:60, :60])
STEP = 1 / 120


def cells_of(dem, **options):
    return gravgis.plan_stations(dem, **options).cells


def tagged(path, values, **tags):
    with rasterio.open(write_dem(path, values), "r+") as dem:
        for name, value in tags.items():
            setattr(dem, name, (value,))
    return path


SPELLINGS = {
    "south-up": lambda path: write_dem(path, HEIGHTS[::-1], transform=Affine(STEP, 0, 100, 0, STEP, 30.5)),
    "wgs84": lambda path: write_dem(path, HEIGHTS, crs="EPSG:4326"),
    "scaled": lambda path: tagged(path, ((HEIGHTS - 2000) * 10).astype("int16"), scales=0.1, offsets=2000),
    "survey feet": lambda path: tagged(path, HEIGHTS * 3937 / 1200, units="US_survey_foot"),
    "feet": lambda path: tagged(path, HEIGHTS / 0.3048, units="ft"),
    "tiles": lambda path: (
        [
            write_dem(path, HEIGHTS[:, :27]),
            write_dem(path.with_name("east.tif"), HEIGHTS[:, 27:], west=100 + 27 * STEP),
        ][0].parent
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_terrain_in_another_form_gives_the_same_cells(tmp_path, spelling):
    cells = cells_of(SPELLINGS[spelling](tmp_path / "dem.tif"))
    blocks = HEIGHTS.reshape(6, 10, 6, 10)
    np.testing.assert_allclose(cells["relief_m"], np.ptp(blocks, axis=(1, 3)).ravel(), atol=0.01)
    np.testing.assert_allclose(cells["mean_height_m"], blocks.mean(axis=(1, 3)).ravel(), atol=0.2)


def test_longitudes_from_0_to_360(tmp_path):
    plan = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", HEIGHTS, west=250), bounds=(-110, 30.5, -109.5, 31))
    assert len(plan.cells) == 36
    assert plan.points["lon"].between(-110, -109.5).all()


def test_a_projected_dem_is_read_in_its_own_pixels(tmp_path):
    heights = MountainField(seed=6, degrees=2).height
    transform = Affine(200, 0, 18_400_000, 0, -200, 3_400_000)
    dem = write_dem(tmp_path / "dem.tif", heights, crs="EPSG:4496", transform=transform)
    plan = gravgis.plan_stations(dem, bounds=(104, 30 + 1 / 3, 104 + 1 / 3, 30 + 2 / 3))
    to_lonlat = Transformer.from_crs(4496, 4490, always_xy=True)
    lon, lat = to_lonlat.transform(*np.meshgrid(18_400_100 + 200 * np.arange(240), 3_399_900 - 200 * np.arange(240)))
    fine_lon, fine_lat = to_lonlat.transform(
        *np.meshgrid(18_400_020 + 40 * np.arange(1200), 3_399_980 - 40 * np.arange(1200))
    )
    for cell in plan.cells.itertuples():
        west, south, east, north = cell.geometry.bounds
        inner, outer = (
            heights[(lon > west - m) & (lon < east + m) & (lat > south - m) & (lat < north + m)] for m in (0, 0.0012)
        )
        assert np.ptp(inner) - 0.01 <= cell.relief_m <= np.ptp(outer) + 0.01
        inside = (fine_lon > west) & (fine_lon < east) & (fine_lat > south) & (fine_lat < north)
        assert cell.mean_height_m == pytest.approx(np.kron(heights, np.ones((5, 5)))[inside].mean(), abs=5)
    with rasterio.open(dem) as raster:
        places = zip(*to_lonlat.transform(plan.points["lon"], plan.points["lat"], direction="INVERSE"), strict=True)
        assert [value[0] for value in raster.sample(places)] == plan.points["height_m"].tolist()


@pytest.mark.parametrize(("void", "declared"), [(-32768, True), (-32768, False), (-9999, False), (np.nan, False)])
def test_voids_are_never_heights(tmp_path, void, declared):
    heights = HEIGHTS.copy()
    heights[:10, :4] = void
    plan = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", heights, nodata=void if declared else None))
    assert plan.cells["relief_m"][0] == np.ptp(HEIGHTS[:10, 4:10])
    assert plan.cells["coverage"][0] == pytest.approx(0.6)
    assert found(plan, "dem_coverage")


def test_a_coarser_dem_fills_the_voids_of_a_finer_one(tmp_path):
    heights = np.full((10, 10), 100, "int16")
    heights[:, :4] = -32768
    coarse = write_dem(tmp_path / "coarse.tif", np.full((5, 5), 200, "int16"), step=1 / 60)
    cell = cells_of([coarse, write_dem(tmp_path / "fine.tif", heights, nodata=-32768)]).iloc[0]
    assert (cell["coverage"], cell["mean_height_m"]) == pytest.approx((1, 140))


@pytest.mark.parametrize(("step", "warned"), [(1 / 60, False), (1 / 48, True)])
def test_fewer_than_five_pixels_a_side_is_a_warning(tmp_path, step, warned):
    plan = gravgis.plan_stations(write_dem(tmp_path / "dem.tif", HEIGHTS[:24, :24], step=step))
    assert bool(found(plan, "dem_resolution")) == warned
    assert plan.cells["dem_resolution_m"][0] == pytest.approx(step * 111_195, rel=1e-3)


def test_a_dem_without_a_coordinate_system_needs_crs(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", HEIGHTS, crs=None)
    with pytest.raises(gravgis.InputError, match=r"dem\.tif.*`crs`"):
        cells_of(dem)
    assert len(cells_of(dem, crs="EPSG:4490")) == 36


def test_unusable_dems_are_named(tmp_path):
    whole = write_dem(tmp_path / "whole.tif", HEIGHTS)
    (tmp_path / "cut.tif").write_bytes(whole.read_bytes()[:3000])
    for name, cause in (("cut.tif", "damaged"), ("absent.tif", "no such file")):
        with pytest.raises(gravgis.InputError, match=f"{name}.*{cause}"):
            cells_of(tmp_path / name)
    with pytest.raises(gravgis.InputError, match=r"covers 100.*no land in 10,10,11,11"):
        cells_of(whole, bounds="10,10,11,11")


@pytest.mark.parametrize(("unit", "factor"), [("ft", 1 / 0.3048), ("dm", 10)])
def test_an_undeclared_unit_is_noticed_and_can_be_given(tmp_path, unit, factor):
    heights = HEIGHTS - HEIGHTS.max() + 3000
    path = write_dem(tmp_path / "dem.tif", heights * factor)
    with pytest.raises(gravgis.InputError, match="`dem_unit`"):
        cells_of(path)
    clean = cells_of(write_dem(tmp_path / "clean.tif", heights))
    np.testing.assert_allclose(cells_of(path, dem_unit=unit)["relief_m"], clean["relief_m"], atol=0.01)


def test_tiles_in_subfolders_count_but_their_masks_do_not(tmp_path):
    (folder := tmp_path / "ASTER 分幅" / "N30E100").mkdir(parents=True)
    write_dem(folder / "a_num.tif", HEIGHTS * 0 + 5)
    clean = cells_of(write_dem(folder / "b_dem.tif", HEIGHTS))
    np.testing.assert_array_equal(cells_of(folder.parent)["relief_m"], clean["relief_m"])


def test_a_unit_that_the_file_contradicts_is_reported(tmp_path):
    plan = gravgis.plan_stations(tagged(tmp_path / "dem.tif", HEIGHTS, units="m"), dem_unit="ft")
    assert "unit_doubtful" in {finding.code for finding in plan.findings}
