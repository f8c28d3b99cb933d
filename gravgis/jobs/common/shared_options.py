"""The options that several jobs have."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from gravgis.core.text import Text
from gravgis.jobs.common.option_types import About, Box, OneSource, Options, Renames, SeveralPaths, SeveralSources
from gravgis.jobs.common.per_file import PerFile
from gravgis.standards.orders import Order

Dems = Annotated[
    SeveralPaths,
    About(
        "rasters",
        Text("DEM", "数字高程模型（DEM）"),
        Text(
            "DEM files or folders of tiles, in any coordinate system, with heights above sea level.",
            "DEM 文件或存放分幅 DEM 的文件夹，坐标系不限，高程为海拔高。",
        ),
    ),
]
Bounds = Annotated[
    Box,
    About(
        "bounds",
        Text("Bounds", "范围"),
        Text(
            "West, south, east and north in degrees, such as 103,30,104,31; widened to whole cells.",
            "西、南、东、北边界，以度为单位，如 103,30,104,31；将外扩至整格网。",
        ),
    ),
]
Access = Annotated[
    Literal[1, 2, 3],
    About(
        "choice",
        Text("Access category", "地区类别"),
        Text("Table 2's row, for 30′ cells.", "表 2 的类别，用于 30′ 格网。"),
        labels={
            1: Text("category 1, good transport", "1 类，交通方便"),
            2: Text("category 2, hard to reach", "2 类，交通困难"),
            3: Text("category 3, especially difficult", "3 类，特殊困难"),
        },
    ),
]
Crs = Annotated[
    str | None,
    About(
        "crs",
        Text("Coordinate system of files that state none", "未注明坐标系的文件所用坐标系"),
        Text(
            "The coordinate system of any input that states none, such as EPSG:4544. Tables are in CGCS2000 "
            "degrees by default.",
            "未注明坐标系的输入所用的坐标系，如 EPSG:4544。表格默认为 CGCS2000 经纬度。",
        ),
        name=Text("Coordinate system", "坐标系"),
        advanced=True,
    ),
]
EditionYear = Annotated[
    Literal[2018, 2000],
    About(
        "choice",
        Text("Edition of GB/T 17944", "GB/T 17944 版本"),
        Text(
            "The edition of GB/T 17944 whose limits and constants apply.",
            "采用哪一版 GB/T 17944 的限差和常数。",
        ),
        labels={2018: Text("the 2018 edition", "2018 年版"), 2000: Text("the 2000 edition", "2000 年版")},
        advanced=True,
    ),
]
Difficult = Annotated[
    bool,
    About(
        "flag",
        Text("Difficult area", "困难地区"),
        Text("Apply the standard's relaxed limits for difficult areas.", "采用规范中困难地区的放宽限差。"),
    ),
]
FieldFiles = Annotated[
    SeveralSources,
    About(
        "files",
        Text("Field books and meter files", "观测手簿及仪器数据文件"),
        Text(
            "Field data in any mix of formats, recognised by content. A table has meter, station, time and reading.",
            "外业观测数据，格式可混用，按内容自动识别。表格应有仪器号、点号、时间和读数。",
        ),
        positional=True,
    ),
]
Timezone = Annotated[
    str | None,
    About(
        "text",
        Text("Time zone of the books, such as +08:00", "手簿所用时区（北京时间填 +08:00）"),
        Text(
            "The zone of times that state none: +08:00 for Beijing time, UTC, or a name such as Asia/Shanghai.",
            "未注明时区的时间所用的时区：北京时间为 +08:00，也可写 UTC 或 Asia/Shanghai 等名称。",
        ),
        name=Text("Time zone of the books", "手簿所用时区"),
    ),
]
Profiles = Annotated[
    bool,
    About(
        "flag",
        Text("Each LINE numbers its own stations", "按测线区分测点（各 LINE 分别编号）"),
        Text(
            "Name a Scintrex's points LINE-STATION, such as 1-5, where station numbers recur on each profile.",
            "各剖面的点号重复时，将 Scintrex 的测点命名为“LINE-STATION”，如 1-5。",
        ),
    ),
]
GravityStations = Annotated[
    OneSource,
    About(
        "points",
        Text("Gravity stations", "重力点"),
        Text(
            "Stations with lon, lat, height_m and absolute gravity_mgal, such as network.gpkg.",
            "含经度、纬度、高程和绝对重力值的测点表，如 network.gpkg。",
        ),
        positional=True,
    ),
]
Exclusions = Annotated[
    OneSource,
    About(
        "file",
        Text("Exclusions", "停用记录"),
        Text(
            "Set-ups, lines and levelling sections to switch off. By default, exclusions.csv beside the survey file "
            "or in the output folder.",
            "要停用的测站观测、测线和水准测段。默认采用测量项目文件旁或输出文件夹中的 exclusions.csv。",
        ),
        advanced=True,
    ),
]
MoreExclusions = Annotated[
    SeveralSources,
    About(
        "tables",
        Text("Further exclusions", "其他停用记录"),
        Text("Further lists of what to switch off.", "另外的停用记录，一并生效。"),
        advanced=True,
    ),
]
NormalGravity = Annotated[
    Literal["series", "closed"],
    About(
        "choice",
        Text("Normal gravity formula", "正常重力公式"),
        Text(
            "The closed formula is on CGCS2000, and up to 0.045 mGal smaller.",
            "封闭公式基于 CGCS2000，结果最多小 0.045 mGal。",
        ),
        labels={
            "series": Text("the standard's series", "规范的级数公式"),
            "closed": Text("Somigliana's closed formula", "索米里安封闭公式"),
        },
        advanced=True,
    ),
]

TerrainRadius = Annotated[
    float | None,
    Field(gt=0, le=166.735),
    About(
        "number",
        Text("Radius of the terrain correction (km)", "地形改正半径（km）"),
        Text(
            "Correct for the terrain out to this many km, at most 166.7. It needs a DEM; a fine and a coarse one "
            "work together.",
            "计算至该半径（km，最大 166.7）的地形改正。需要 DEM，可同时给出精细和粗略的 DEM。",
        ),
    ),
]
Density = Annotated[
    float,
    Field(ge=900, le=3500),
    About(
        "number",
        Text("Density (kg/m³)", "密度（kg/m³）"),
        Text(
            "The rock's density in kg/m³, from 900 to 3500, for the terrain correction and the complete Bouguer "
            "anomaly.",
            "岩石密度，以 kg/m³ 为单位，范围 900 至 3500，用于地形改正和完全布格异常。",
        ),
        advanced=True,
    ),
]
Columns = Annotated[
    Renames,
    About(
        "text",
        Text("Unusual column names", "特殊列名"),
        Text(
            "Our name for each of your headings that is not recognised, such as gravity_mgal=G_obs,station=Mark.",
            "为无法识别的表头指定标准列名，如 gravity_mgal=实测值,station=标石号。",
        ),
        advanced=True,
    ),
]
PackedDms = Annotated[
    bool,
    About(
        "flag",
        Text("Coordinates are packed as DDD.MMSS", "坐标为度.分秒格式"),
        Text("Read 108.5624 in a table as 108°56′24″.", "将表格中的 108.5624 读作 108°56′24″。"),
        advanced=True,
    ),
]
Geoid = Annotated[
    Path | None,
    About(
        "file",
        Text("Geoid grid, for ellipsoidal heights", "似大地水准面格网（用于大地高）"),
        Text(
            "A raster of the quasigeoid's height above the ellipsoid, to make ellipsoidal heights normal.",
            "高程异常栅格，用于将大地高换算为正常高。",
        ),
        name=Text("Geoid grid", "似大地水准面格网"),
        advanced=True,
    ),
]
DemUnit = Annotated[
    Literal["auto", "m", "dm", "cm", "ft"],
    About(
        "choice",
        Text("Unit of the DEM's heights", "DEM 高程的单位"),
        Text("The unit of heights in a DEM that states none.", "未注明单位的 DEM 所用的高程单位。"),
        labels={
            "auto": Text("not known, so taken for metres", "未知，按米读取"),
            "m": Text("metres", "米"),
            "dm": Text("decimetres", "分米"),
            "cm": Text("centimetres", "厘米"),
            "ft": Text("feet", "英尺"),
        },
        advanced=True,
    ),
]
Scheduler = Annotated[
    str | None,
    About(
        "text",
        Text("Dask scheduler", "Dask 调度器地址"),
        Text(
            "The address of a Dask scheduler, to work on the tiles there. Its workers must see the DEM at the same "
            "path.",
            "Dask 调度器的地址，用于在集群上分块计算。各工作进程须能以相同路径访问 DEM。",
        ),
        advanced=True,
    ),
]
StationList = Annotated[
    OneSource,
    About(
        "points",
        Text("Station list", "测点表"),
        Text(
            "Each station with its lon, lat and height_m, for the tide and the map: a table, a layer or a DZJ list.",
            "各测点的坐标和高程，用于固体潮改正和成图；可为表格、图层或 DZJ 点之记文件。",
        ),
    ),
]
Control = Annotated[
    SeveralSources,
    About(
        "tables",
        Text("Control stations", "重力控制点"),
        Text(
            "Known gravity: station, gravity_mgal, and gravity_sd_mgal unless it is held fixed; or an A10 or "
            "FG5 report. Without it the first station is 0.",
            "已知重力值：点号、重力值及中误差（不填则视为固定值），或 A10、FG5 的处理报告。未给出时，"
            "第一个测点取为 0。",
        ),
    ),
]
Meters = Annotated[
    OneSource,
    About(
        "table",
        Text("Meters", "仪器表"),
        Text(
            "Each meter with its scale and clock_offset_h. For a LaCoste & Romberg, table names its counter table.",
            "各仪器的比例因子和钟差；LCR 型仪器还需格值表。",
        ),
    ),
]
Calibrations = Annotated[
    SeveralSources,
    About(
        "tables",
        Text("Results of meter tests", "仪器检验成果"),
        Text(
            "Dated rows to add to the meters table, such as meter_scale_meters.csv. A survey gives its own.",
            "要补入仪器表的注明日期的记录，如 meter_scale_meters.csv。测量项目会自动采用自己的成果。",
        ),
        advanced=True,
    ),
]
SurveyOrder = Annotated[
    Order,
    About(
        "choice",
        Text("Order", "等级"),
        Text("The order of the survey, which sets its limits.", "测量等级，决定各项限差。"),
        labels={
            "basic": Text("basic network", "基本网"),
            "first": Text("first order", "一等"),
            "second": Text("second order", "二等"),
            "dense": Text("dense survey", "加密"),
        },
    ),
]
Heights = Annotated[
    OneSource,
    About(
        "points",
        Text("Levelled heights", "水准高程成果"),
        Text(
            "levelling.gpkg, or a table of station, height_m and height_sd_m. They replace the stations' own.",
            "levelling.gpkg，或含点号、高程和高程中误差的表格，用以取代测点原有的高程。",
        ),
    ),
]

Tide = Annotated[
    bool,
    About(
        "flag",
        Text("Apply the Earth tide", "加固体潮改正"),
        Text(
            "Switch this off only for readings that are already corrected for the tide.",
            "仅当手簿读数已作固体潮改正时才关闭。",
        ),
        advanced=True,
    ),
]
OceanLoading = Annotated[
    SeveralPaths,
    About(
        "files",
        Text("Ocean loading coefficients", "海潮负荷系数"),
        Text(
            "BLQ files for gravity from the Onsala loading service, or A10 or FG5 reports that list the waves.",
            "Onsala 海潮负荷服务提供的重力 BLQ 文件，或列有各潮波系数的 A10、FG5 处理报告。",
        ),
        advanced=True,
    ),
]


class FieldOptions(Options):
    """Of a job that reads a meter's field data."""

    files: FieldFiles
    stations: StationList = None
    meters: Meters = None
    timezone: Timezone = None
    columns: Columns = None
    per_file: PerFile = None
