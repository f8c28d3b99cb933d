"""Each parser of ours, with files that it accepts to start from."""

import io
import zipfile

import pandas as pd

from gravgis.core.progress import silent
from gravgis.io.field.drops import read_drops
from gravgis.io.field.exclusions import read_exclusions
from gravgis.io.field.g_sets import is_set_file, read_sets
from gravgis.io.field.lcr_book import read_lcr_checks
from gravgis.io.field.levelling import read_levelling
from gravgis.io.field.levelling.checks import read_instrument_checks
from gravgis.io.field.meter_table import read_counter_table, read_meters
from gravgis.io.field.meters import read_field_files
from gravgis.io.places.absolute_reports import Report
from gravgis.io.places.control import read_control
from gravgis.io.places.loading_sites import read_loading_sites
from gravgis.io.places.stations import read_gravity_stations, read_station_list
from gravgis.io.tables.intake import Intake
from gravgis.levelling.digital.points import Naming
from gravgis.levelling.fieldwork import reduce_fieldwork
from gravgis.levelling.traverses import Air
from gravgis.reduction.profiles import check_profiles, identify_points
from gravgis.survey.file import read_survey
from tests.support import dumps
from tests.support.instruments import LCR_BOOK
from tests.support.levelling import I_ANGLE, gsi_line
from tests.support.micro_g import PROJECT, blq_text, g_sets, set_text

STATIONS = "station,lon,lat,height_m,gravity_mgal\n007,108.94,34.26,405.5,979450.123\n12,110.085,34.5,2154.9,979100.5\n"
TYPED = "成果表\n点号;经度;纬度;高程;重力值\n;°;°;m;µGal\n1;108°56′24″E;N34 15 36;405,5;979 450 123\n计算者：\n"
PLANE = "点号 X Y 高程 重力值\n1 3793000.1 19310000.2 405.5 979450.123\n2 3820000 19416000 2154 979100.5\n"
BOOK = "meter,station,time,reading,line,仪器高(mm),pressure\n"
BOOK += "M,A,2016.1.12 9:02,3000.1,1,210,958\nM,B,2016年1月12日 10:02,3010.1,,,\n"
RECORD = "仪器号,点号,年,月,日,时间1,读数1,时间2,读数2,测静\nM,A,2016,1,12,9:02,3000.101,9:03,.102,是\n"
TABLET = (
    "/ Meter: M\n/ Station: 1\n/ Tidal Correction: Enabled\n/ Column Headers:\n"
    + "".join(
        f"/ {name}\n"
        for name in ["Year", "Month", "DayOfMonth", "Hour", "Minute", "Second", "CorrGravity", "TidalCorr"]
    )
    + "2024 3 1 8 0 5 4000.1 0.05\n"
)
SURVEY = """format_version = 1
edition = 2000
[plan]
dem = ["dem.tif"]
bounds = [103, 30, 104.5, 31]
[network]
files = ["*"]
periods = "7.88,70.94"
columns = {station = "Mark"}
[grid]
cell = 5
"""


def _workbook():
    stream = io.BytesIO()
    pd.read_csv(io.StringIO(STATIONS)).to_excel(stream, index=False)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS, SHEET = _workbook(), "xl/worksheets/sheet1.xml"


def _sheet(path):
    """The input is a sheet's XML: changes to the zip around it would only break its checksum."""
    with zipfile.ZipFile(path.with_suffix(".xlsx"), "w") as archive:
        for name, data in (PARTS | {SHEET: path.read_bytes()}).items():
            archive.writestr(name, data)
    return read_gravity_stations(path.with_suffix(".xlsx"), Intake())


def _stations(**given):
    return lambda path: read_gravity_stations(path, Intake(**given))


def _project(path):
    report = Report.open(path)
    return [getattr(report, name) for name, member in vars(Report).items() if isinstance(member, property)]


def _field(path):
    return read_field_files([path], "Asia/Shanghai", Intake(), silent).readings


def _profiles(path):
    readings = _field(path)
    return [list(check_profiles(identify_points(readings, profiles), ())) for profiles in (False, True)]


def _level_file(path):
    return reduce_fieldwork(read_levelling([path], 4, Intake()), (4687,), Air(None, None, 0.14), Naming()).runs


CG5_NOTED = dumps.CG5_HEADER + dumps.CG5_POSITIONS + "/ Note: P1 40 41\n" + dumps.cg5_row("34.2", "108.9")
CG5_ROWS = [
    "".join(dumps.cg5_row(time=f"08:0{minute}:00") for minute in range(8)),
    "Line 1.000N\n"
    + dumps.cg5_row("34.20001", "108.9")
    + "Line 2.000S\n"
    + dumps.cg5_row("34.21", "108.9", "09:00:00"),
]
ONE_METER = "仪器号：G796\nstation,time,reading\nA,6 May 2025 9:02 PM 北京时间,1\nB,May 7 2025 9:02,2\n"
PROFILES = "meter,meter_line,station,time,reading,duration_s\n" + "".join(
    f"M,{n // 3},{n % 3},{13 + n // 6}/3/2024 0{n}:00,{n * n},60\n" for n in range(9)
)
COUNTER = "counter_reading,value_mgal,interval_factor\n0,0,1.05\n100,105,1.05\n"
LEVELLING = [
    "from,to,dh,back,length_km,order\nA,B,1.5,-1.501,2,三\n",
    "from,to,side,setup,后尺黑面,后尺红面,前尺黑面,前尺红面,后距,前距\nA,B,左,1,1500,6187,1000,5787,50,50\n",
    "from,to,slope_m,angle,仪器高,觇标高\nA,B,700,0°50′55″,1.5,1.6\n",
]

# By name: the file's suffix, its reader, and its seeds.
TARGETS = {
    "stations": (".csv", _stations(), [STATIONS, TYPED, PLANE]),
    "packed": (".csv", _stations(crs="EPSG:2333", packed_dms=True), [STATIONS.replace(".94", ".56"), PLANE]),
    "workbook": (".xml", _sheet, [PARTS[SHEET].decode()]),
    "dzj": (".dzj", lambda path: read_station_list(path, {"1"}, Intake()), ["1 白沟 39.118 116.034 15.0\n99999\n"]),
    "control": (
        ".txt",
        lambda path: read_control([path], Intake()),
        [dumps.REPORT, "点号,重力值,中误差,等级\nA,979000,0.01,一等\n"],
    ),
    "meters": (
        ".csv",
        lambda path: read_meters(path, {"M"}, Intake()),
        ["meter,scale,table,钟差(min)\nM,1.0004,,60\n"],
    ),
    "counter": (
        ".dat",
        lambda path: read_counter_table(path, "G1", Intake()),
        [COUNTER, "G1\n0 0 1.05\n100 105 1.05\n88888\n"],
    ),
    "exclusions": (
        ".csv",
        lambda path: read_exclusions(path, Intake()),
        ["kind,meter,station,time_utc,reason,format_version\nsetup,M,A,2024-03-01T08:00Z,wind,1\n"],
    ),
    "book": (".csv", _field, [BOOK, RECORD, ONE_METER]),
    "hand_book": (".txt", _field, ["G570 1 1604120902 101 3000.123 958 20\n55555\nG570 1 1604121002 102 3010.123\n"]),
    "cg5": (".txt", _field, [dumps.CG5_HEADER + dumps.CG5_STATIONS + dumps.cg5_row(), CG5_NOTED]),
    "cg3": (".txt", _field, [dumps.CG3_HEADER + dumps.cg3_row(2, "23:50:00") + dumps.cg3_row(1, "00:10:00")]),
    "cg6": (".dat", _field, [dumps.CG6, TABLET]),
    "headerless": (".txt", _field, [*CG5_ROWS, dumps.CG6_ROW, TABLET.partition("/ Column")[0] + dumps.TABLET_ROW]),
    "profiles": (".csv", _profiles, [PROFILES]),
    "burris": (".txt", _field, [dumps.BURRIS]),
    "history": (
        ".csv",
        lambda path: read_meters(path, None, Intake()),
        ["meter,date,event,scale\nM,2020-01-05,标定,1.0004\n"],
    ),
    "lcr": (".csv", lambda path: read_lcr_checks(path, Intake()), [LCR_BOOK]),
    "drops": (
        ".csv",
        lambda path: read_drops(path, None, Intake()),
        ["set,time_utc,gravity,气压\n1,2026-05-01 00:00:10,979000.1,970\n"],
    ),
    "g_sets": (".txt", lambda path: is_set_file(path) and read_sets(path, []), [set_text(g_sets(2))]),
    "g_project": (".txt", _project, [PROJECT]),
    "loading": (".txt", lambda path: read_loading_sites([path], []), [blq_text(("A", 110, 20, 2, 40)), PROJECT]),
    "levelling": (".csv", lambda path: read_levelling([path], 4, Intake()), LEVELLING),
    "gsi": (".gsi", _level_file, [gsi_line("A 1 B 2 A"), gsi_line("A 1 B", "aBF", width=8, unit=6)]),
    "levelcheck": (".csv", lambda path: read_instrument_checks(path, 3, Intake()), [I_ANGLE]),
    "survey": (".toml", read_survey, [SURVEY]),
}
