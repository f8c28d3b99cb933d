"""The survey dock in real QGIS, on a laptop's screen. What it saves gives the same results without QGIS."""

import shutil

import pytest

import gravgis

pytestmark = pytest.mark.slow

LOCALES = pytest.mark.parametrize("locale", ["en_US", "zh-Hans"])


@pytest.fixture
def laptop(qgis):
    return lambda locale="en_US": qgis(locale=locale, screen=(1366, 768), writes_statistics=True)


def raw_copy(source, folder):
    folder.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)
    return folder


def assert_the_library_gives_the_same(folder, locale, tmp_path):
    results = {file.name: file.read_bytes() for file in (folder / "results").glob("*.gpkg")}
    copy = shutil.copytree(folder, tmp_path / "again", ignore=shutil.ignore_patterns("results"))
    gravgis.update_survey(copy, lang=locale[:2])
    assert results and results == {file.name: file.read_bytes() for file in (copy / "results").glob("*.gpkg")}


@LOCALES
def test_north_china_from_its_raw_folder_to_a_report_and_through_a_move(laptop, reference_data, tmp_path, locale):
    survey = raw_copy(reference_data / "north_china_2015", tmp_path / "华北")
    laptop(locale).desktop("dock_north_china", survey=survey)
    assert_the_library_gives_the_same(tmp_path / "华北 再改", locale, tmp_path)


@LOCALES
def test_bushveld_from_its_raw_folder_to_a_grid(laptop, reference_data, tmp_path, locale):
    survey = raw_copy(reference_data / "bushveld", tmp_path / "南非")
    laptop(locale).desktop("dock_products", to="grid", survey=survey)
    assert_the_library_gives_the_same(survey, locale, tmp_path)


@LOCALES
def test_an_srtm_tile_to_a_plan(laptop, reference_data, tmp_path, locale):
    (survey := tmp_path / "山区").mkdir()
    tile = reference_data / "srtm" / "N42E001.hgt.zip"
    laptop(locale).desktop("dock_products", to="plan", survey=survey, tile=tile)
    assert (survey / tile.name).read_bytes() == tile.read_bytes(), "GDAL writes statistics into a zip that QGIS shows"
    assert_the_library_gives_the_same(survey, locale, tmp_path)
