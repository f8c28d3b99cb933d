"""The sample's tables, saved in each way that people save them, give the clean files' network."""

import re
import shutil

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import xlwt

import gravgis
from gravgis.survey.file import read_survey
from tests.support import SAMPLE

NAMES = ("book_A101", "book_B202", "stations", "control", "meters")
TABLES = {name: pd.read_csv(SAMPLE / f"{name}.csv", dtype=str) for name in NAMES}
CHINESE = {"meter": "仪器号", "station": "点号", "time": "观测时间", "reading": "读数", "lon": "经度", "lat": "纬度"}
CHINESE |= {"height_m": "高程（m）", "gravity_mgal": "重力值(mGal)", "scale": "比例因子"}
CHINESE |= {"instrument_height_m": "仪器高（m）", "pressure_hpa": "气压/hPa", "order": "等级"}
TEXTS = ("meter", "station", "time", "order")
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def text(change=lambda csv: csv, encoding="utf-8", table=lambda table: table, **options):
    def save(frame, stem):
        stem.with_suffix(".csv").write_bytes(change(table(frame).to_csv(index=False, **options)).encode(encoding))
        return stem.with_suffix(".csv")

    return save


def chinese(table):
    return table.rename(columns=CHINESE)


def typed(table):
    return table.apply(lambda c: pd.to_datetime(c) if c.name == "time" else c if c.name in TEXTS else c.astype(float))


def small_units(table):
    units = {
        "instrument_height_m": ("仪器高(mm)", 1e3),
        "pressure_hpa": ("气压(Pa)", 100),
        "gravity_mgal": ("重力值(µGal)", 1e3),
    }
    units |= {"reading": ("reading [uGal]", 1e3), "height_m": ("height_cm", 100)}
    scaled = {
        name: (table[name].astype(float) * factor).round(6) for name, (_, factor) in units.items() if name in table
    }
    return table.assign(**scaled).rename(columns={name: heading for name, (heading, _) in units.items()})


def times(form):
    return lambda table: (
        table.assign(time=[form(t) for t in pd.to_datetime(table["time"])]) if "time" in table else table
    )


def split_times(table):
    if "time" not in table:
        return table
    time = pd.to_datetime(table["time"]).dt
    return table.drop(columns="time").assign(年=time.year, 月=time.month, 日=time.day, 时=time.hour, 分=time.minute)


def units_row(table):
    table = chinese(table)
    parts = [re.fullmatch(r"(.*?)(?:[（(/](\w+)\W?)?", heading).groups("") for heading in table]
    rows = pd.DataFrame([[unit for _, unit in parts], *table.to_numpy()])
    return rows.set_axis([name for name, _ in parts], axis="columns")


def xlsx(frame, stem):
    """With a title, dates and times in cells of their own, and the meter's name merged down its rows."""
    table, book = chinese(typed(frame)), openpyxl.Workbook()
    if "观测时间" in table:
        table = table.assign(日期=table["观测时间"].dt.date, 观测时间=table["观测时间"].dt.time)
    for row in (
        ["重力测量成果表"],
        [],
        list(table),
        *table.itertuples(index=False),
        [],
        ["计算者：", None, "2025年5月30日"],
    ):
        book.active.append(list(row))
    book.active.merge_cells("A1:C1")
    if "日期" in table:
        book.active.merge_cells(f"A4:A{len(table) + 3}")
    book.create_sheet("Sheet2")
    book.save(stem.with_suffix(".xlsx"))
    return stem.with_suffix(".xlsx")


def sheet_a_day(frame, stem):
    with pd.ExcelWriter(stem.with_suffix(".xlsx")) as book:
        for day, rows in typed(frame).groupby(frame["time"].str[:10] if "time" in frame else lambda _: "table"):
            rows.to_excel(book, sheet_name=day, index=False)
    return stem.with_suffix(".xlsx")


def xls(frame, stem):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy/m/d h:mm")
    page, table = book.add_sheet("表"), chinese(typed(frame))
    for row, values in enumerate([list(table), *table.itertuples(index=False)]):
        for column, value in enumerate(values):
            page.write(row, column, value, *[dated] * isinstance(value, pd.Timestamp))
    book.save(str(stem.with_suffix(".xls")))
    return stem.with_suffix(".xls")


def layer(suffix, table=lambda table: table, encoding=None):
    def save(frame, stem):
        numbers = frame.astype({name: float for name in frame if name not in TEXTS})
        lon, lat = (numbers.pop(axis) if axis in numbers else [None] * len(frame) for axis in ("lon", "lat"))
        points = gpd.points_from_xy(lon, lat) if "lon" in frame else lon
        gpd.GeoDataFrame(table(numbers), geometry=points, crs=4326).to_file(stem.with_suffix(suffix), encoding=encoding)
        if encoding:
            stem.with_suffix(".cpg").unlink()
        return stem.with_suffix(suffix)

    return save


FORMS = {
    **{name: text(encoding=name, table=chinese, lineterminator="\r\n") for name in ("utf-8-sig", "utf-16", "gb18030")},
    "latin-1": text(encoding="latin-1", table=lambda table: table.assign(Prüfer="é")),
    "tabs": text(sep="\t", table=lambda table: table.rename(columns=str.upper)),
    "spaces": text(lambda csv: f"Survey of 2025\n{csv}Checked by: crew 1\n", sep=" "),
    "decimal commas": text(lambda csv: csv.replace(".", ","), sep=";"),
    "digit groups": text(lambda csv: re.sub(r"(\d)(\d{3}\.)", r"\1 \2", csv)),
    "full width": text(lambda csv: csv.translate(FULL_WIDTH)),
    "some full-width commas": text(lambda csv: re.sub(r"(\n[^,\n]*[12]),", r"\1，", csv)),
    "title and footer": text(lambda csv: "成果表\n\n" + csv.replace("\n", "\n\n") + "记录者：,2025年5月30日\n"),
    "small units": text(table=small_units),
    "units row": text(table=units_row),
    "dotted dates": text(table=times(lambda t: f"{t.year}.{t.month}.{t.day} {t.hour}:{t:%M}")),
    "chinese dates": text(table=times(lambda t: f"{t.year}年{t.month}月{t.day}日 {'上下'[t.hour // 12]}午{t:%I:%M}")),
    "split dates": text(table=split_times),
    "xlsx": xlsx,
    "a sheet a day": sheet_a_day,
    "xls": xls,
    **{suffix: layer(suffix) for suffix in (".gpkg", ".shp", ".geojson")},
    "gbk shapefile": layer(".shp", lambda table: table.rename(columns={"station": "点号", "meter": "仪器号"}), "GBK"),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_network(sample_survey, tmp_path, form):
    (folder := tmp_path / "外业 数据").mkdir()
    *books, stations, control, meters = (FORMS[form](TABLES[name], folder / name) for name in NAMES)
    network = gravgis.adjust_network(books, stations=stations, control=control, meters=meters, timezone="+08:00")
    columns = ["station", "lon", "lat", "height_m", "gravity_mgal", "gravity_sd_mgal"]
    pd.testing.assert_frame_equal(network.stations[columns], sample_survey.network.stations[columns], rtol=0, atol=1e-8)
    codes = {finding.code for finding in network.findings} - {"rows_ignored"}
    assert codes == {finding.code for finding in sample_survey.network.findings}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_the_survey_file_in_any_encoding(tmp_path, encoding):
    path = shutil.copytree(SAMPLE, tmp_path / "测区 1") / "survey.toml"
    clean = read_survey(path)
    path.write_bytes(("# 示例测区\n" + path.read_text()).replace("\n", "\r\n").encode(encoding))
    assert read_survey(path) == clean
    path.write_text(path.read_text(encoding).replace('"+08:00"', "“+08:00”"), encoding)
    with pytest.raises(gravgis.InputError, match=r"line \d+.*plain quotation marks"):
        read_survey(path)
