"""Ways of keeping a table that would give a wrong number, were they read at face value."""

import numpy as np
import openpyxl
import pytest
import xlwt

import gravgis
from gravgis.io.places.stations import read_gravity_stations
from gravgis.io.tables.intake import Intake

HEADING = "点号,经度,纬度,高程,重力值\n"
ROW = "A,108.94,34.26,405.5,979450.1\n"


def read(tmp_path, text, encoding="utf-8", **said):
    (tmp_path / "t.csv").write_text(text, encoding)
    return read_file(tmp_path / "t.csv", **said)


def read_file(path, **said):
    intake = Intake(**said)
    return read_gravity_stations(path, intake), {finding.code for finding in intake.findings}


@pytest.mark.parametrize(
    "heading",
    [
        "点号,经度,,,纬度,,,高程,重力值\n,度,分,秒,度,分,秒,m,mGal\n",
        "点号,经度,,,纬度,,,高程,重力值\n,°,′,″,°,′,″,,\n",
        "点号,经度(度),分,秒,纬度(度),分,秒,高程,重力值\n",
    ],
)
def test_degrees_minutes_and_seconds_in_three_columns(tmp_path, heading):
    stations, _ = read(tmp_path, heading + "A,108,56,24,-34,15,36,405.5,979450.1\n")
    np.testing.assert_allclose(stations[["lon", "lat"]], [[108.94, -34.26]])


def test_packed_and_spelled_out_angles_in_one_column(tmp_path):
    rows = "A,108.5624,34.1536,405.5,979450.1\nB,108°56′24″,34°15′36″,405.5,979450.2\n"
    np.testing.assert_allclose(read(tmp_path, HEADING + rows, packed_dms=True)[0]["lon"], 108.94)


def test_packed_angles_are_noticed_under_a_hemisphere_and_with_one_rounded_up(tmp_path):
    rows = "".join(f"P{n},108.{n:02d}{60 - n:02d},34.{n:02d}{n:02d},400,979450\n" for n in range(40))
    assert "looks_packed" in read(tmp_path, "点号,经度(E),纬度(N),高程,重力值\n" + rows)[1]


def test_angles_kept_as_hours(tmp_path):
    form, old, new = '[h]"°"mm"′"ss"″"', xlwt.Workbook(), openpyxl.Workbook()
    page = old.add_sheet("a")
    for row, cells in enumerate([HEADING.strip().split(","), ["A", 108.94 / 24, 34.26 / 24, 405.5, 979450.1]]):
        for column, value in enumerate(cells):
            shown = form if row and column in (1, 2) else "General"
            page.write(row, column, value, xlwt.easyxf(num_format_str=shown))
            new.active.cell(row + 1, column + 1, value).number_format = shown
    for book, name in ((old, "t.xls"), (new, "t.xlsx")):
        book.save(tmp_path / name)
        np.testing.assert_allclose(read_file(tmp_path / name)[0][["lon", "lat"]], [[108.94, 34.26]])


def test_a_second_sheet_of_stations_is_named_and_an_id_keeps_its_shown_decimals(tmp_path):
    book = openpyxl.Workbook()
    for title in ("测点", "测点 (2)"):
        page = book.create_sheet(title)
        page.append(HEADING.strip().split(","))
        page.append([1.1, 108.94, 34.26, 405.5, 979450.1])
        page["A2"].number_format = "0.00"
    book.save(tmp_path / "t.xlsx")
    stations, codes = read_file(tmp_path / "t.xlsx")
    assert (stations["station"].tolist(), codes) == (["1.10"], {"rows_ignored"})


@pytest.mark.parametrize(
    ("text", "said", "code"),
    [
        ("高程系统：大地高\n" + HEADING + ROW, {}, "height_kind"),
        (HEADING.replace("高程", "大地高") + ROW, {"renames": [("height_m", "大地高")]}, "height_kind"),
        ("坐标系：1954北京坐标系\n" + HEADING + ROW, {}, "datum_shift"),
        (HEADING + "平均,108,34,400,979450\n" + ROW + "均值,108,34,400,979450\n", {}, "rows_ignored"),
    ],
)
def test_what_stands_around_the_values_is_heeded(tmp_path, text, said, code):
    stations, codes = read(tmp_path, text, **said)
    assert (len(stations), codes) == (1, {code})


@pytest.mark.parametrize(
    ("text", "cause"),
    [(HEADING + ",度,度,WGS84椭球高/m,mGal\n" + ROW, "高程"), (HEADING + ROW + ROW.replace("A", "〃"), "row 3.*〃")],
)
def test_what_cannot_be_understood_is_refused(tmp_path, text, cause):
    with pytest.raises(gravgis.InputError, match=cause):
        read(tmp_path, text)


def test_a_rare_character_is_still_chinese(tmp_path):
    text = "station,lon,lat,height_m,gravity_mgal\n" + ROW.replace("A", "垚堃")
    assert read(tmp_path, text, "gbk")[0]["station"][0] == "垚堃"


def reading(tmp_path, headings, cells):
    (tmp_path / "book.csv").write_text(f"meter,station,reading,{headings}\nG1,A,3000.1,{cells}\n", "utf-8")
    return gravgis.read_readings(tmp_path / "book.csv", timezone="+03:00").readings.iloc[0]


@pytest.mark.parametrize(
    ("heading", "hour"),
    [("UTC(+8)", 2), ("时间(UTC/GMT+08:00)", 2), ("时间(UT)", 10), ("时间(格林尼治)", 10), ("时间(hh:mm)", 7)],
)
def test_a_zone_in_the_heading(tmp_path, heading, hour):
    assert reading(tmp_path, heading, "2025-05-06 10:00")["time_utc"].hour == hour


def test_a_doubtful_time_is_refused(tmp_path):
    with pytest.raises(gravgis.InputError, match="not a known zone"):
        reading(tmp_path, "时间(新疆)", "2025-05-06 10:00")
    with pytest.raises(gravgis.InputError, match="the date is 2025-05-06"):
        reading(tmp_path, "日期,时间", "2025-05-06,2025-05-13 10:00")


def test_a_unit_that_follows_a_chinese_heading(tmp_path):
    assert reading(tmp_path, "时间,仪器高cm", "2025-05-06 10:00,25")["instrument_height_m"] == 0.25


@pytest.mark.parametrize("flaw", ["", "\n", "合计,108,34,400,979450\n", "B,108°56′24″,34.2,400,979450\n"])
def test_a_long_table_reads_as_a_short_one_does(tmp_path, flaw):
    rows = [f"{n:06d},108.{n:06d},34.9{n:05d},{n % 900}.5,979450.{n:05d}\n" for n in range(14_000)]
    long, _ = read(tmp_path, HEADING + "".join(rows[:5]) + flaw + "".join(rows[5:]))
    short, _ = read(tmp_path, HEADING + "".join(rows[:5]) + flaw + "".join(rows[5:50]))
    assert long[: len(short)].equals(short)
    with pytest.raises(gravgis.InputError, match=f"row {9002 + bool(flaw)},"):
        read(tmp_path, HEADING + "".join(rows[:5]) + flaw + "".join(rows[5:]).replace("979450.09000", "97945.0"))
