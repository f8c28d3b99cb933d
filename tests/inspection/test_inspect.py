import json
import sqlite3
from contextlib import closing
from io import StringIO

import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import gravgis
from gravgis.cli.commands import build_app
from gravgis.core import confinement
from tests.support import dumps, found, micro_g
from tests.support import folders as f
from tests.support.instruments import LCR_BOOK

ROAD, AREA = shapely.LineString([(108.6, 34.3), (108.9, 34.5)]), shapely.box(108.6, 34.3, 108.9, 34.5)
HAND_BOOK = " ai CAR\nC098 GCYM 1508211134 130 4424.250 1000.0 29.0\nC098 GCYM 1508220746 131 4434.741 1000.0 30.0\n"


def entries(*paths, **options):
    return gravgis.inspect_files(list(paths), **options).as_json("en")["inspected"]


def lacks(entry):
    return [lack["column"] or lack["kind"] for lack in entry["lacks"]]


@pytest.mark.parametrize(
    ("content", "role", "form", "lacking"),
    [
        (f.book(), "field_book", "text table", ["timezone"]),
        (f.book().replace("time", "time_utc"), "field_book", "text table", []),
        ("点号,日期,时间1,读数1,读数2\nA,2024-03-01,9:00,3.1,3.2\n", "field_book", "text table", ["timezone", "meter"]),
        (HAND_BOOK, "field_book", "hand book", ["timezone"]),
        (dumps.CG5_HEADER + dumps.CG5_STATIONS + dumps.cg5_row(), "field_book", "Scintrex CG-5", []),
        (dumps.cg5_row(), "field_book", "Scintrex CG-5", ["timezone", "meter"]),
        (dumps.CG3_HEADER + dumps.cg3_row(), "field_book", "Scintrex CG-3", []),
        (dumps.CG6, "field_book", "Scintrex CG-6", []),
        (dumps.BURRIS, "field_book", "ZLS Burris", ["timezone"]),
        (micro_g.PROJECT, "absolute_report", "Micro-g g", []),
        (f.STATIONS, "stations", "text table", []),
        ("点号,X,Y,高程\nA,3790000,590000,400\n", "stations", "text table", ["crs"]),
        (f.GRAVITY_STATIONS, "gravity_stations", "text table", []),
        (f.GRAVITY_STATIONS.replace("height_m", "大地高"), "gravity_stations", "text table", ["geoid"]),
        (f.CONTROL, "control", "text table", []),
        ("station,gravity_mgal\n", "control", "text table", ["rows"]),
        (f.METERS, "meters", "text table", []),
        ("meter,scale,table\nG1,1,absent.csv\n", "meters", "text table", ["fault"]),
        ("counter_reading,value_mgal,interval_factor\n0,0,1.05\n100,105,1.05\n", "counter_table", "text table", []),
        (f.COUNTER_BLOCKS, "counter_table", "a block for each meter", []),
        (f.EXCLUSIONS, "exclusions", "text table", []),
        ("set,time,gravity_mgal\n1,2024-03-01 09:00:10,979456.789\n", "drops", "text table", ["timezone"]),
        (LCR_BOOK, "lcr_checks", "text table", []),
        (f.SECTIONS, "levelling", "text table", []),
        ("起点,高差\nA,1.5\n", "levelling", "text table", ["to", "length_km"]),
        ("station,height_m\nA,400\n", "benchmarks", "text table", []),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else None,
)
def test_a_file_is_known_by_its_content_alone(put, content, role, form, lacking):
    (entry,) = entries(put("file.txt", content))
    assert (entry["role"], entry["format"], lacks(entry)) == (role, form, lacking)


def test_a_book_is_described_in_its_own_headings_and_by_its_own_clock(put):
    text = "仪器号,点号,时间,读数,天气\nG1,007,2024-03-01 07:30,1.5,晴\nG2,008,2024-03-03 23:30,1.6,阴\n"
    (entry,) = entries(put("a.csv", text.encode("gb18030")), timezone="+08:00")
    assert entry["columns"] == {"meter": "仪器号", "station": "点号", "time": "时间", "reading": "读数"}
    assert (entry["rows"], entry["meters"], entry["stations"]) == (2, ["G1", "G2"], ["007", "008"])
    assert (entry["first_date"], entry["last_date"]) == ("2024-03-01", "2024-03-03")
    assert (entry["unused"], entry["lacks"]) == (["天气"], [])
    assert entry["preview"][0] == ["G1", "007", "2024-03-01 07:30", "1.5", "晴"]


def test_all_that_a_book_lacks_is_said_at_once_and_options_supply_it(put):
    path = put("a.csv", "Mark,time,reading,仪器高,气压\nA,2024-03-01 09:00,3.1,abc,5\n")
    (entry,) = entries(path)
    assert lacks(entry) == ["station", "fault", "fault", "timezone", "meter"]
    assert "Row 2, column '仪器高': 'abc' is not a number" in entry["lacks"][1]["message"]
    assert lacks(entries(path, timezone="UTC", columns={"station": "Mark"})[0]) == ["fault", "fault", "meter"]


def test_two_headings_for_one_column_hide_no_other_lack(put):
    (entry,) = entries(put("a.csv", "点号,经度,东经,重力值\nA,108,108,979480\n"))
    assert lacks(entry) == ["lon", "lat", "height_m"]


@pytest.mark.parametrize("separator", ",;\t ")
def test_unknown_headings_come_with_a_preview_and_can_be_named(put, separator):
    path = put("a.csv", "2024\nP,LL,BB\nA,108.75,34.75\nB,109.75,35.75\n".replace(",", separator))
    (entry,) = entries(path)
    assert (entry["role"], entry["headings"], entry["preview"][0]) == (
        "unknown",
        ["P", "LL", "BB"],
        ["A", "108.75", "34.75"],
    )
    (entry,) = entries(path, columns="station=P,lon=LL,lat=BB")
    assert (entry["role"], entry["extent"]) == ("stations", [108.75, 34.75, 109.75, 35.75])
    assert found(gravgis.inspect_files(path, columns="station=Q"), "column_unused")


def test_a_workbook_holds_several_roles_and_a_sheet_that_no_job_would_read_is_said(tmp_path):
    sheets = {"1日": f.book(), "2日": f.book("2024-03-02"), "测点": f.STATIONS, "控制点": f.CONTROL, "旧": f.SOLUTION}
    with pd.ExcelWriter(tmp_path / "all.xlsx") as writer:
        for title, text in sheets.items():
            pd.read_csv(StringIO(text)).to_excel(writer, sheet_name=title, index=False)
    assert [(e["part"], e["role"], e["rows"], lacks(e)) for e in entries(tmp_path, timezone="UTC")] == [
        ("1日, 2日", "field_book", 14, []),
        ("测点", "stations", 6, []),
        ("控制点", "control", 1, []),
        ("旧", "control", 6, ["sheet"]),
    ]


def test_the_files_of_g_and_of_the_loading_service(tmp_path, put):
    micro_g.write_g(tmp_path, micro_g.g_sets())
    put("alone.set.txt", micro_g.set_text(micro_g.g_sets()))
    alone, report, sets = entries(tmp_path)
    assert (alone["role"], lacks(alone)) == ("absolute_sets", ["project"])
    assert (sets["role"], sets["rows"], sets["stations"], lacks(sets)) == ("absolute_sets", 12, ["XA"], [])
    assert report["could_be"] == ["control", "ocean_loading"]


def test_rasters_are_told_apart_by_their_values(tmp_path):
    slope = np.add.outer(np.arange(60), np.arange(60))
    f.write_raster(tmp_path / "a.tif", f.hills())
    f.write_raster(tmp_path / "b.tif", -30 + 0.02 * slope, step=1 / 24)
    f.write_raster(tmp_path / "c.tif", slope, dtype="uint8")
    f.write_raster(tmp_path / "d.tif", f.hills(), crs=None)
    f.write_raster(tmp_path / "e.tif", 5 + 0.002 * slope, step=1 / 1200)  # a coastal plain
    found = entries(tmp_path)
    assert [(e["role"], lacks(e)) for e in found] == [
        ("dem", []),
        ("geoid", []),
        ("raster", []),
        ("dem", ["crs"]),
        ("dem", []),
    ]
    assert found[0]["extent"] == pytest.approx([108.5, 34.25, 109, 34.75])
    assert not entries(tmp_path / "d.tif", crs="EPSG:4490")[0]["lacks"]


def test_a_folder_is_walked_past_sidecars_and_left_as_it_was(tmp_path, put):
    f.write_shape(tmp_path / "roads.shp", ROAD)
    f.write_shape(tmp_path / "both.gpkg", AREA, layer="area")
    f.write_shape(tmp_path / "both.gpkg", ROAD, layer="mine")
    with closing(sqlite3.connect(tmp_path / "both.gpkg")) as database:
        database.execute("PRAGMA journal_mode=WAL")  # as QGIS leaves it
    f.write_raster(tmp_path / "dem" / "a.tif", f.hills())
    for name in (".git/config", "~$book.xlsx", "Thumbs.db", "dem/a.tif.ovr", "dem/a.qml"):
        put(name, "x")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    assert [(e["role"], lacks(e)) for e in entries(tmp_path)] == [
        ("area", []),
        ("lines", ["fault"]),
        ("lines", []),
        ("dem", []),
    ]
    assert {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()} == before


def test_results_are_named_as_such(sample_results):
    assert {entry["role"] for entry in entries(sample_results)} == {"result"}


def test_bad_files_are_warnings_and_stop_nothing(tmp_path, put):
    names = ("a.tif", "b.gpkg", "c.xlsx", "d.shp", "e.hgt.zip", "f.csv", "g.dbf", "h.json")
    for name in names:
        put(name, b"PK\x03\x04" + bytes(range(256)))
    put("i.csv", "")
    put("j.txt", 'Dear Wang,\nthe "meter" is at the station in time, said the reading room.\nYours\n')
    put("k.DZJ", "no list\n")
    put("l.csv", f.CONTROL)
    ran = CliRunner().invoke(build_app(), ["inspect", str(tmp_path), "--json", "--lang", "zh"])
    said = json.loads(ran.output.splitlines()[-1])
    assert ran.exit_code == 0
    assert [entry["role"] for entry in said["inspected"]] == ["unknown"] * 10 + ["stations", "control"]
    assert all(not entry["reason"].isascii() and "Error" not in entry["reason"] for entry in said["inspected"][:10])
    assert {finding["severity"] for finding in said["findings"]} == {"warning"}


def test_the_terminal_words_each_lack_with_its_flag(put):
    ran = CliRunner().invoke(build_app(), ["inspect", str(put("a.csv", f.book().replace("station", "点号")))])
    assert ran.output.count("Give --timezone") == 2
    assert "station ← 点号" in ran.output


@pytest.mark.parametrize("options", [{"files": "absent.csv"}, {"timezone": "CST"}, {"crs": "EPSG:1"}])
def test_a_missing_path_or_a_wrong_option_is_bad_input(put, options):
    with pytest.raises(gravgis.InputError):
        gravgis.inspect_files(**{"files": put("a.csv", f.CONTROL)} | options)


def test_a_confined_process_describes_nothing_beyond_its_uploads(tmp_path, put, monkeypatch):
    outside, table = put("other.csv", f.CONTROL), put("up/meters.csv", "meter,table\nG1,../other.csv\n")
    (tmp_path / "up" / "link.csv").symlink_to(outside)
    monkeypatch.setattr(confinement, "_folders", [table.parent.resolve()])
    link, meters = entries(table.parent)
    assert (link["role"], link["preview"]) == ("unknown", [])
    assert "only uploaded files" in meters["lacks"][0]["message"].lower()
    with pytest.raises(gravgis.InputError, match="only uploaded"):
        entries(outside)


def test_real_files(reference_data):
    files = gravgis.inspect_files(
        [reference_data / name for name in ("north_china_2015", "digital_levels", "ocean_loading")]
    ).files
    files = files.set_index(files["file"].str.rpartition("/")[2])
    assert files.loc["QSCW201508p.098", ["role", "rows", "station_count"]].tolist() == ["field_book", 274, 112]
    assert files.loc["leica_dna03.gsi", ["role", "rows"]].tolist() == ["levelling", 336]
    assert files.loc[["SDQSX8.DZJ", "table.dat", "te_maari_fes2004_gravity.blq"], "role"].tolist() == [
        "stations",
        "counter_table",
        "ocean_loading",
    ]
    assert set(files.loc["LICENSE", "role"]) == {"unknown"}
