"""The survey dock in real QGIS, on a laptop's screen. What it saves gives the same results without QGIS."""

import shutil

import pyogrio
import pytest

import gravgis
from tests.support.books import GRAVITY
from tests.support.campaign import Campaign
from tests.support.clocks import days
from tests.support.dumps import CG5_HEADER, CG5_STATIONS, cg5_row
from tests.support.instruments import write_survey
from tests.support.levelling import write_net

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


@LOCALES
def test_untidy_files_are_put_right_without_leaving_the_dock(laptop, tmp_path, locale):
    book = days(fast_h={2: -8}).drop(columns=["day", "own_tide"]).rename(columns={"station": "甲", "reading": "乙"})
    (survey := tmp_path / "乱").mkdir()
    book.to_csv(survey / "表一.csv", index=False, encoding="gbk")
    laptop(locale).desktop("dock_untidy", survey=survey, known_mgal=GRAVITY["A"])
    stations = pyogrio.read_dataframe(survey / "results" / "network.gpkg", layer="stations")
    assert (stations["gravity_mgal"] - stations["station"].map(GRAVITY)).abs().max() < 0.02  # five times the noise
    assert_the_library_gives_the_same(survey, locale, tmp_path)


@LOCALES
def test_a_campaign_from_day_to_day(laptop, tmp_path, locale):
    campaign = Campaign(tmp_path / "测区", cells=3, target_mgal=2.5)
    gravgis.update_survey(campaign.survey, lang=locale[:2])
    points = campaign.next_work(10)
    campaign.observe(points[:6])
    campaign.observe(points[6:], misread := points["station"].iloc[7])
    book = (campaign.folder / "books" / "day02.csv").rename(tmp_path / "day02.csv")
    laptop(locale).desktop("dock_campaign", survey=campaign.folder, book=book, misread=misread)


@LOCALES
def test_further_steps_are_added_and_each_has_a_page(laptop, tmp_path, locale):
    write_survey(tmp_path / "仪器")
    (levelled := tmp_path / "水准").mkdir()
    files = write_net(levelled, bad="B21B22")
    visits = [(0, 999, 0.0), *((line, n, line * n / 3) for line in (1, 2) for n in range(1, 5)), (0, 999, 0.0)]
    rows = (
        cg5_row(f"{line:.7f}", f"{station:.7f}", f"08:{5 * n:02}:00", grav=4000 + mgal, tide=0)
        for n, (line, station, mgal) in enumerate(visits)
    )
    (profiles := tmp_path / "剖面").mkdir()
    (profiles / "dump.txt").write_text(CG5_HEADER + CG5_STATIONS + "".join(rows))
    laptop(locale).desktop("dock_steps", seconds=500, instruments=tmp_path / "仪器", profiles=profiles, **files)
