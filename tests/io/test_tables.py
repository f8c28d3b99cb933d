import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pyproj import Transformer

import gravgis
from gravgis.io.places.stations import read_gravity_stations, read_station_list
from gravgis.io.tables.intake import Intake

CLEAN = (
    "station,name,lon,lat,height_m,gravity_mgal\n007,西安,108.94,34.26,405.5,979450.123\n"
    "12,华山,110.085,34.5,2154.9,979100.5\n"
)
COLUMNS = ["station", "name", "lon", "lat", "height_m", "gravity_mgal"]
EXPECTED = [
    ["007", "西安", 108.94, 34.26, 405.5, 979450.123],
    ["12", "华山", 110.085, 34.5, 2154.9, 979100.5],
]


def read(path, crs=None):
    return read_gravity_stations(path, Intake(crs=crs))[COLUMNS]


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "测点 表.csv").write_bytes(text.encode(encoding))
    return tmp_path / "测点 表.csv"


def assert_expected(table):
    pd.testing.assert_frame_equal(table, pd.DataFrame(EXPECTED, columns=COLUMNS), check_dtype=False, rtol=0, atol=1e-7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030"])
def test_encodings(tmp_path, encoding):
    assert_expected(read(saved(tmp_path, CLEAN.replace("\n", "\r\n"), encoding)))


def test_latin_1_is_not_mistaken_for_chinese(tmp_path):
    assert (
        read(saved(tmp_path, CLEAN.replace("西安", "Müller").replace("华山", "Köln"), "latin-1"))["name"][0] == "Müller"
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("979450.123", "979 450.123").replace("979100.5", '"979,100.5"'),
        CLEAN.replace("405.5", "４０５．５"),
        CLEAN.replace("108.94,34.26", "108°56′24″E,N34°15'36\""),
        CLEAN.replace("\n12,", "\n\n,,,,,\n12.0,"),
        "加密重力测量成果表\n\n" + CLEAN + "计算者：,,检查者：\n",
        CLEAN.replace(CLEAN.split("\n")[0], "点号,点名,经度（°）,纬度,高程/m,重力值(10⁻⁵ms⁻²)"),
        CLEAN.replace("gravity_mgal", "Gravity [µGal]")
        .replace("979450.123", "979450123")
        .replace("979100.5", "979100500"),
    ],
)
def test_spellings(tmp_path, text):
    assert_expected(read(saved(tmp_path, text)))


@pytest.mark.parametrize("suffix", ["xlsx", "gpkg", "shp", "geojson"])
def test_workbooks_and_layers(tmp_path, suffix):
    table, path = pd.DataFrame(EXPECTED, columns=COLUMNS), tmp_path / f"stations.{suffix}"
    if suffix == "xlsx":
        table.to_excel(path, index=False, startrow=2)
    else:
        points = gpd.points_from_xy(table["lon"], table["lat"], crs=4490)
        layer = gpd.GeoDataFrame(
            table.drop(columns=["lon", "lat"]).rename(columns={"gravity_mgal": "gravity"}), geometry=points
        )
        layer.to_crs(4326 if suffix == "geojson" else 4497).to_file(path)
    assert_expected(read(path))


@pytest.mark.parametrize("northing_first", [True, False])
def test_x_may_be_northing_or_easting(northing_first):
    table = pd.DataFrame(EXPECTED, columns=COLUMNS)
    plane = Transformer.from_crs(4490, 4497, always_xy=True).transform(table["lon"], table["lat"])
    x, y = plane[::-1] if northing_first else plane
    assert_expected(read(table.drop(columns=["lon", "lat"]).assign(x=x, y=y), "EPSG:4497"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2154.9", "21S4.9", r"row 3, column 'height_m': '21S4.9' is not a number"),
        ("2154.9", "", r"row 3, column 'height_m': the value is missing"),
        ("2154.9", "-9999", r"row 3, column 'height_m': -9999 is outside"),
        ("2154.9", "inf", r"row 3, column 'height_m'"),
        ("2154.9", "2154,9", r"row 3: it has 7 values under 6 headings"),
        ("lon,lat", "lat,lon", r"row 2, column 'lat': 108.94 is outside"),
        ("height_m", "depth", r"no column 'height_m'.*depth"),
        ("height_m", "height (furlong)", r"column 'height \(furlong\)': its unit"),
        ("name", "height_m", r"could each be 'height_m'"),
        ("华山", '"华山', r"quotation mark"),
        (CLEAN[43:], "", r"no rows"),
        (CLEAN, "", r"empty"),
    ],
)
def test_errors_name_file_row_column_and_cause(tmp_path, old, new, message):
    with pytest.raises(gravgis.InputError, match=f"测点 表.csv.*{message}"):
        read(saved(tmp_path, CLEAN.replace(old, new)))


def test_a_mark_that_could_group_thousands_is_never_guessed(tmp_path):
    with pytest.raises(gravgis.InputError, match="unclear"):
        read(saved(tmp_path, "lon;lat;height_m;gravity_mgal\n108;34;1,234;979450\n"))


def test_unknown_columns_are_carried_through_and_rows_are_numbered():
    table = pd.DataFrame(EXPECTED, columns=COLUMNS)[COLUMNS[2:]].assign(crew=["a", "b"], FID=[5, 5])
    stations = gravgis.compute_anomalies(table).stations
    assert stations[["station", "crew"]].to_numpy().tolist() == [["1", "a"], ["2", "b"]]


def test_a_dzj_list_has_latitude_first_and_may_repeat_itself(tmp_path):
    entries = "0101 白沟 东 39.118 116.034 15.0\n99999\n0101 白沟 39.1183 116.0345 15.0\n"
    entries += "7 40.0 115.0 1\n7 41.0 115.0 1\n"
    (tmp_path / "list.DZJ").write_bytes(entries.encode("gb18030"))
    findings = []
    stations = read_station_list(tmp_path / "list.DZJ", {"0101"}, Intake(findings))
    assert stations[["station", "name"]].to_numpy().tolist() == [["0101", "白沟 东"]]
    np.testing.assert_allclose(stations[["lon", "lat"]], [[116.034, 39.118]])
    assert not findings
    with pytest.raises(gravgis.InputError, match=r"row 5: station 7 .* 111\.2 km away"):
        read_station_list(tmp_path / "list.DZJ", {"7"}, Intake())


def test_unusual_headings_can_be_named_and_a_mistyped_one_is_refused(tmp_path):
    text = CLEAN.replace("station,", "Mark,").replace("gravity_mgal", "G obs (Gal)").replace(",979", ",979.")
    path = saved(tmp_path, text.replace("450.123", "450123").replace("100.5", "1005"))
    for columns in ("station=Mark, gravity_mgal=g obs", {"点号": "Mark", "gravity": "G obs (Gal)"}):
        assert_expected(gravgis.compute_anomalies(path, columns=columns).stations[COLUMNS])
    with pytest.raises(gravgis.InputError, match="`columns`: no table has a heading 'Marc'"):
        gravgis.compute_anomalies(path, columns="station=Marc,gravity=G obs")


def test_a_header_in_two_tiers(tmp_path):
    assert_expected(read(saved(tmp_path, "点号,点名,坐标,,高程,重力值\n,,经度,纬度,,\n" + CLEAN[43:])))


@pytest.mark.slow
def test_a_workbooks_zeros_sheets_and_formulas(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in (COLUMNS, [7, *EXPECTED[0][1:]], EXPECTED[1]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.active["XFD1048576"].number_format = "0"
    book.save(path)
    assert_expected(read(path))
    twin = book.copy_worksheet(book.active)
    book.save(path)
    with pytest.raises(gravgis.InputError, match="several sheets"):
        read(path)
    twin.title, twin["E3"] = "测点", "=2000+154.9"
    book.save(path)
    with pytest.raises(gravgis.InputError, match=r"\[测点\], row 3: a formula"):
        read(path)


def test_what_would_be_lost_unseen_is_a_warning(tmp_path):
    book = "meter,station,time,reading,instrumnt_height,备注\nM,3月12日,2024-03-01T08:00Z,1.5,0.2,风大\n"
    result = gravgis.read_readings(saved(tmp_path, book))
    assert {finding.code for finding in result.findings} == {"column_unused", "id_mangled"}
    assert result.readings["备注"].tolist() == ["风大"]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("M,D,2024-03-01T11:00Z,30", "row 5: the file ends in the middle"),
        ("M,D,2024-03-01T11:00Z,300012,0.2", "row 5, column 'reading': 300012 is further"),
        ("M,西安,2024-03-01T11:00Z,,\n", "row 5, column 'reading': the value is missing"),
        ("M,D,03/01/2024 11:00,3000.1,0.2", "row 5, column 'time'.*never guessed"),
    ],
)
def test_a_faulty_last_row_is_no_footer(tmp_path, last, message):
    rows = "".join(f"M,A,2024-03-01T0{hour}:00Z,3000.1,0.2\n" for hour in (1, 2, 3))
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.read_readings(saved(tmp_path, f"meter,station,time,reading,instrument_height_m\n{rows}{last}"))
