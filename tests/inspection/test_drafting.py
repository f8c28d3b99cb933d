import json
import shutil
import tomllib

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import gravgis
from gravgis.cli.commands import build_app
from gravgis.survey.file import read_survey
from tests.support import dumps, found, micro_g
from tests.support import folders as f


@pytest.fixture
def folder(tmp_path, put):
    for name, text in {
        "books/1.csv": f.book(),
        "点位.csv": f.STATIONS,
        "control.csv": f.CONTROL,
        "m.csv": f.METERS,
    }.items():
        put(name, text)
    return tmp_path


def drafted(folder, lang="en", **options):
    started = gravgis.start_survey(folder, lang, **options)
    document = tomllib.loads((folder / "survey.toml").read_text("utf-8"))
    assert document == {"format_version": 1, "title": folder.name} | started.sections
    return started


def said(started, code):
    return " ".join(finding.message for finding in found(started, code))


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_draft_runs_and_picks_up_tomorrows_book(folder, put, lang):
    f.write_raster(folder / "terrain.tif", f.hills())
    started = drafted(folder, lang)
    network = {"files": ["books/*.csv"], "stations": "点位.csv", "control": "control.csv", "meters": "m.csv"}
    assert started.sections == {
        "network": network | {"timezone": "+08:00", "order": "dense"},
        "anomalies": {},
        "grid": {"dem": ["terrain.tif"]},
    }
    assert started.files == [folder / "survey.toml"]
    put("books/2.csv", f.book("2024-03-02"))
    assert len(read_survey(folder / "survey.toml")["network"]["files"]) == 2


def test_the_drafted_steps_give_the_true_gravity(folder):
    drafted(folder)
    survey = gravgis.run_survey(folder / "survey.toml")
    # The book holds no tide, which is less than this.
    assert survey.grid.stations.set_index("station")["gravity_mgal"].to_dict() == pytest.approx(f.GRAVITY, abs=0.15)


def test_a_proposed_zone_is_marked_and_reported_and_a_given_one_is_not(folder):
    said = json.loads(CliRunner().invoke(build_app(), ["init", str(folder), "--json"]).output.splitlines()[-1])
    assert said["summary"]["proposed_timezone"] == "+08:00"
    assert "# PROPOSED: The books state no time zone" in (folder / "survey.toml").read_text("utf-8")
    (folder / "survey.toml").unlink()
    ran = CliRunner().invoke(build_app(), ["init", str(folder), "--timezone", "UTC"])
    assert 'timezone = "UTC"' in ran.output
    assert "PROPOSED" not in ran.output + (folder / "survey.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("lon", "first_hour", "zone"), [("88", 9, "+08:00"), ("108", 0, "UTC"), ("-75", 9, "-05:00"), ("-75", 17, "UTC")]
)
def test_the_zone_follows_the_longitude_unless_that_puts_the_work_at_night(folder, put, lon, first_hour, zone):
    put("点位.csv", f.STATIONS.replace(",108.", f",{lon}."))
    put("books/1.csv", f.book(first_hour=first_hour))
    assert drafted(folder).sections["network"]["timezone"] == zone


def test_without_a_longitude_no_zone_is_assumed(tmp_path, put):
    put("a.csv", f.book())
    started = drafted(tmp_path)
    assert "timezone" not in started.sections["network"]
    assert all(word in said(started, "draft_lacks") for word in ("'timezone'", "'stations'", "'control'", "'meters'"))


def test_a_dump_that_states_its_zone_gets_none(tmp_path, put):
    put("a.txt", dumps.CG5_HEADER + dumps.CG5_STATIONS + dumps.cg5_row() + dumps.cg5_row(second="2.0", time="09:00:00"))
    assert "timezone" not in drafted(tmp_path).sections["network"]


def test_what_is_left_out_is_said_and_no_pattern_lets_it_back_in(folder, put):
    put("books/old.csv", f.book("2023-03-01", route="ABA"))
    put("books/lcr.csv", f.book(meter="G570"))
    put("books/static.csv", f.book(route="A" * 9))
    put("table.dat", f.COUNTER_BLOCKS)
    put("adjusted.csv", f.SOLUTION)
    started = drafted(folder)
    assert started.sections["network"]["files"] == ["books/1.csv"]
    reasons = {finding.subject: finding.message for finding in found(started, "draft_left_out")}
    assert "another campaign" in reasons["books/old.csv"]
    assert "table.dat holds one" in reasons["books/lcr.csv"]
    assert "one station" in reasons["books/static.csv"]
    assert "taken for a result" in reasons["adjusted.csv"]
    assert all(f"# LEFT OUT: {name}" in (folder / "survey.toml").read_text("utf-8") for name in reasons)


def test_a_solution_is_never_the_control_even_without_a_rival(folder, put):
    (folder / "control.csv").unlink()
    put("adjusted.csv", f.SOLUTION)
    assert "control" not in drafted(folder).sections["network"]


def test_rivals_and_long_pauses_are_said(folder, put):
    put("known.csv", "station,gravity_mgal\nB,979481.5\n")
    put("books/2.csv", f.book("2024-04-15"))
    choices = said(drafted(folder), "draft_choice")
    assert "control.csv was taken as 'control' in [network], and not known.csv" in choices
    assert "2024-03-01, 2024-04-15" in choices


def test_a_faulty_book_stays_in_with_its_fault(folder, put):
    put("books/2.csv", f.book("2024-03-02").replace("3481.500", "348l.500"))
    started = drafted(folder)
    assert started.sections["network"]["files"] == ["books/*.csv"]
    assert "books/2.csv: Row 3, column 'reading'" in said(started, "draft_lacks")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("control.csv", "station,gravity_mgal\nA,1000\n", "absolute gravity"),
        ("点位.csv", f.STATIONS.replace("height_m", "大地高"), "'geoid'"),
    ],
)
def test_products_are_not_drafted_where_they_cannot_run(folder, put, name, text, cause):
    put(name, text)
    started = drafted(folder)
    assert list(started.sections) == ["network"]
    assert cause in said(started, "draft_lacks")


def test_a_geoid_serves_every_step_that_reads_ellipsoidal_heights(tmp_path, put):
    put("a.csv", f.GRAVITY_STATIONS.replace("height_m", "大地高"))
    f.write_raster(tmp_path / "geoid.tif", np.full((60, 60), -30.5))
    drafted(tmp_path)
    assert gravgis.run_survey(tmp_path / "survey.toml").grid.stations["height_m"].min() == pytest.approx(430.5)


@pytest.mark.parametrize(("name", "key"), [("exclusions.csv", None), ("off.csv", "off.csv")])
def test_exclusions_need_a_key_only_under_another_name(folder, put, name, key):
    put(name, f.EXCLUSIONS)
    started = drafted(folder)
    assert started.sections["network"].get("exclusions") == key
    assert not found(started, "draft_left_out")


def test_a_dem_and_shapes_give_a_plan(tmp_path):
    f.write_raster(tmp_path / "near.tif", f.hills())
    f.write_raster(tmp_path / "far.tif", f.hills(90), west=100)
    f.write_shape(tmp_path / "lines.geojson", shapely.LineString([(108.6, 34.3), (108.9, 34.5)]))
    f.write_shape(tmp_path / "禁区.gpkg", shapely.box(108.6, 34.3, 108.62, 34.32))
    started = drafted(tmp_path)
    assert started.sections == {"plan": {"dem": ["near.tif"], "roads": "lines.geojson", "exclude": "禁区.gpkg"}}
    assert "lines.geojson was taken as 'roads'" in said(started, "draft_choice")


def test_levelling_and_absolute_files_give_their_steps(tmp_path, put):
    put("a.csv", f.SECTIONS)
    put("b.csv", "station,height_m\nA,400\n")
    micro_g.write_g(tmp_path, micro_g.g_sets())
    started = drafted(tmp_path)
    assert not found(started, "draft_left_out")
    survey = gravgis.run_survey(tmp_path / "survey.toml")
    assert survey.level.benchmarks.set_index("station")["height_m"]["D"] == pytest.approx(409)
    assert survey.absolute is not None


def test_a_heading_and_a_system_that_were_named_go_to_the_steps_that_need_them(tmp_path, put):
    rows = (f"{3_790_000 + 7000 * (n % 3)},{570_000 + 4000 * n},400,{979_480 + n}\n" for n in range(6))
    put("a.csv", "X,Y,height_m,Gobs\n" + "".join(rows))
    assert not drafted(tmp_path).sections
    (tmp_path / "survey.toml").unlink()
    started = drafted(tmp_path, crs="EPSG:4545", columns={"gravity_mgal": "Gobs"})
    assert started.sections["anomalies"] == {"stations": "a.csv", "crs": "EPSG:4545", "columns": "gravity_mgal=Gobs"}
    assert gravgis.run_survey(tmp_path / "survey.toml").grid.stations["gravity_mgal"].max() == 979_485


def test_a_folder_without_data_gets_the_empty_tables(tmp_path, put):
    put("notes.txt", "To do\n")
    started = gravgis.start_survey(tmp_path, timezone="UTC")
    assert {file.name for file in started.files} == {
        "survey.toml",
        "book.csv",
        "stations.csv",
        "control.csv",
        "meters.csv",
    }
    assert read_survey(tmp_path / "survey.toml")["network"]["timezone"] == "UTC"
    assert "gravgis status survey.toml" in (tmp_path / "survey.toml").read_text("utf-8")


def test_a_wrong_zone_writes_nothing(tmp_path):
    with pytest.raises(gravgis.InputError, match="CST"):
        gravgis.start_survey(tmp_path / "new", timezone="CST")
    assert not list(tmp_path.iterdir())


NORTH_CHINA = {"files": ["QSCW201508p.098", "QSCW201508p.099"], "stations": "SDQSX8.DZJ", "timezone": "+08:00"}
TABLES = {"control": "control.csv", "meters": "meters.csv", "order": "dense"}


@pytest.mark.parametrize(
    ("name", "sections"),
    [
        ("north_china_2015", {"network": NORTH_CHINA | TABLES}),
        ("okataina_lcr", {"network": {"files": ["book.csv"], "stations": "stations.csv", "timezone": "UTC"} | TABLES}),
        ("bushveld", {"anomalies": {"stations": "stations.csv"}, "grid": {"dem": ["dem.tif"]}}),
        ("srtm", {"plan": {"dem": ["N41E001.hgt.zip", "N42E001.hgt.zip", "pyrenees_filled.tif"]}}),
    ],
)
def test_real_folders(reference_data, tmp_path, name, sections):
    folder = shutil.copytree(reference_data / name, tmp_path / name)
    folder.chmod(0o700)
    assert drafted(folder).sections == sections
