"""Each job's options, with their help in both languages."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gravgis.errors import InputError
from gravgis.jobs.option_types import About, Box, OneSource, Options, SeveralPaths, SeveralSources
from gravgis.standards.orders import Order
from gravgis.text import Text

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
            "Field data in any mix of formats, recognised by content.",
            "外业观测数据，格式可混用，按内容自动识别。",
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
            "Set-ups and lines to switch off. By default, exclusions.csv in the output folder if it is there.",
            "要停用的测站观测和测线。默认采用输出文件夹中的 exclusions.csv（若存在）。",
        ),
        advanced=True,
    ),
]
NormalGravity = Annotated[
    Literal["series", "closed"],
    About(
        "choice",
        Text("Normal gravity formula", "正常重力公式"),
        Text(
            "series is the standard's formula; closed is Somigliana's on CGCS2000, up to 0.045 mGal smaller.",
            "series 为规范公式；closed 为 CGCS2000 的索米里安封闭公式，最多小 0.045 mGal。",
        ),
        advanced=True,
    ),
]


class PlanOptions(Options):
    dem: Dems
    bounds: Bounds = None
    area: Annotated[
        OneSource,
        About(
            "polygons",
            Text("Survey area", "测区范围面"),
            Text(
                "Polygons to plan in, instead of bounds. With neither, the whole DEM is planned.",
                "测区范围面，可代替范围。两者均未给出时，对整个 DEM 布点。",
            ),
        ),
    ] = None
    cell: Annotated[
        Literal[5, 30],
        About(
            "choice",
            Text("Cell size (′)", "格网大小（′）"),
            Text("The side of a cell in arc-minutes.", "格网边长，以角分为单位。"),
        ),
    ] = 5
    access: Annotated[
        Literal[1, 2, 3],
        About(
            "choice",
            Text("Access category", "地区类别"),
            Text(
                "Table 2's row, for 30′ cells: 1 good transport, 2 hard to reach, 3 especially difficult.",
                "表 2 的类别，用于 30′ 格网：1 交通方便，2 交通困难，3 特殊困难。",
            ),
        ),
    ] = 1
    existing: Annotated[
        OneSource,
        About(
            "points",
            Text("Existing stations", "已有重力点"),
            Text(
                "Stations already observed, which count towards their cells.",
                "已测重力点，计入所在格网的点数。",
            ),
        ),
    ] = None
    crs: Crs = None
    edition: EditionYear = 2018

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        if self.bounds is not None and self.area is not None:
            raise InputError(Text("give --bounds or --area, not both.", "--bounds 和 --area 只能给出一个。"))
        return self


class RecheckOptions(Options):
    plan: Annotated[
        Path,
        About(
            "file",
            Text("Plan", "布点方案"),
            Text("A plan.gpkg whose points were moved, added or deleted.", "点位经过移动、增删的 plan.gpkg。"),
            positional=True,
        ),
    ]
    points: Annotated[
        OneSource,
        About(
            "points",
            Text("Edited points", "修改后的点位"),
            Text("Points to judge in place of the plan's own.", "用以代替方案中原有点位的点。"),
        ),
    ] = None
    dem: Dems = ()
    crs: Crs = None


class ReadOptions(Options):
    files: FieldFiles
    timezone: Timezone = None


class NetworkOptions(Options):
    files: FieldFiles
    stations: Annotated[
        OneSource,
        About(
            "points",
            Text("Station list", "测点表"),
            Text(
                "Each station's position and height, for the tide and the map: a table, a layer or a DZJ list.",
                "各测点的坐标和高程，用于固体潮改正和成图；可为表格、图层或 DZJ 点之记文件。",
            ),
        ),
    ] = None
    control: Annotated[
        OneSource,
        About(
            "table",
            Text("Control stations", "重力控制点"),
            Text(
                "Known gravity: station, gravity_mgal, and gravity_sd_mgal unless it is held fixed. Without "
                "it the first station is 0.",
                "已知重力值：点号、重力值及中误差（不填则视为固定值）。未给出时，第一个测点取为 0。",
            ),
        ),
    ] = None
    meters: Annotated[
        OneSource,
        About(
            "table",
            Text("Meters", "仪器表"),
            Text(
                "Each meter's scale factor, and the counter table of a LaCoste & Romberg.",
                "各仪器的比例因子；LCR 型仪器还需格值表。",
            ),
        ),
    ] = None
    timezone: Timezone = None
    order: Annotated[
        Order,
        About(
            "choice",
            Text("Order", "等级（basic 基本，first 一等，second 二等，dense 加密）"),
            Text(
                "The order of the survey, which sets its limits.",
                "测量等级，决定各项限差。",
            ),
        ),
    ] = "dense"
    exclusions: Exclusions = None
    tide: Annotated[
        bool,
        About(
            "flag",
            Text("Apply the Earth tide", "加固体潮改正"),
            Text(
                "Switch this off only for books whose readings are already corrected for the tide.",
                "仅当手簿读数已作固体潮改正时才关闭。",
            ),
            advanced=True,
        ),
    ] = True
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018


class AnomaliesOptions(Options):
    stations: GravityStations
    normal_gravity: NormalGravity = "series"
    crs: Crs = None
    edition: EditionYear = 2018


class GridOptions(Options):
    stations: GravityStations
    dem: Dems = ()
    dem_error: Annotated[
        float,
        Field(ge=0, le=1000),
        About(
            "number",
            Text("Known error of the DEM (m)", "DEM 已知中误差（m）"),
            Text(
                "The standard error in metres of a cell's mean DEM height, if known. It is used where it "
                "exceeds what the stations' heights reveal.",
                "格网平均 DEM 高程的已知中误差（米）。当其大于由测点高程推算的值时采用。",
            ),
            advanced=True,
        ),
    ] = 0
    bounds: Bounds = None
    cell: Annotated[
        float,
        Field(ge=0.05, le=120),
        About(
            "number",
            Text("Cell size (′)", "格网大小（′）"),
            Text(
                "The side of a cell in arc-minutes, from 0.05 to 120. The standard's are 5 and 30.",
                "格网边长，以角分为单位，范围 0.05 至 120；规范采用 5 和 30。",
            ),
        ),
    ] = 5
    at: Annotated[
        OneSource,
        About(
            "points",
            Text("Points to predict at", "推估点"),
            Text(
                "Points at which to predict the anomaly too, at their own heights or else the DEM's.",
                "另需推估异常的点；采用其自身高程，缺少时取 DEM 高程。",
            ),
        ),
    ] = None
    normal_gravity: NormalGravity = "series"
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018


class RunOptions(Options):
    survey: Annotated[
        Path,
        About(
            "file",
            Text("Survey file", "测量项目文件"),
            Text("A survey.toml, which describes the steps to run.", "survey.toml 文件，其中写明要执行的步骤。"),
            positional=True,
        ),
    ]
    exclusions: Exclusions = None
