"""The levelling jobs and their options."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage, table_files
from gravgis.jobs.common.option_types import About, OneSource, Options, Periods, SeveralSources
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Columns,
    Crs,
    Difficult,
    EditionYear,
    Exclusions,
    MoreExclusions,
    PackedDms,
)


def _as_text(names: Any) -> Any:
    return ",".join(map(str, names)) if isinstance(names, list | tuple) else str(names) if type(names) is int else names


PointNames = Annotated[str | None, BeforeValidator(_as_text)]
LevellingOrder = Annotated[
    Literal[3, 4],
    About(
        "choice",
        Text("Order", "等级"),
        Text("For rows that do not say.", "用于未注明等级的各行。"),
        labels={3: Text("third order", "三等"), 4: Text("fourth order", "四等")},
    ),
]


class LevelOptions(Options):
    sections: Annotated[
        SeveralSources,
        About(
            "files",
            Text("Sections and field books", "测段高差表及观测手簿"),
            Text(
                "Summed sections, field books, Leica GSI files, river crossings and traverses, in the order observed.",
                "测段高差表、水准手簿、徕卡 GSI 文件、跨河水准和高程导线记录，按观测先后排列。",
            ),
            positional=True,
        ),
    ]
    benchmarks: Annotated[
        OneSource,
        About(
            "points",
            Text("Known benchmarks", "已知水准点"),
            Text(
                "station and height_m, and their positions. Every height here is held fixed.",
                "点号、高程及坐标。表中的高程均作为起算数据。",
            ),
        ),
    ]
    stations: Annotated[
        OneSource,
        About(
            "points",
            Text("Positions of the other marks", "其他各点的坐标"),
            Text(
                "For the map and the normal-height correction. Heights here are not used.",
                "用于成图和正常水准面不平行改正，表中的高程不予采用。",
            ),
        ),
    ] = None
    order: LevellingOrder = 4
    means: Annotated[
        bool,
        About(
            "flag",
            Text("Differences are means of forward and back", "高差为往返测中数"),
            Text(
                "For each row of sections that has only one height difference.",
                "适用于测段高差表中只有一个高差的各行。",
            ),
        ),
    ] = False
    marks: Annotated[
        PointNames,
        About(
            "text",
            Text("Numbered marks in a level's file", "数字水准仪文件中的数字点号"),
            Text(
                "Points that are marks though numbered like turning points, such as 101,102,20*.",
                "编号与转点相似但实为水准点的点，如 101,102,20*。",
            ),
            advanced=True,
        ),
    ] = None
    turning_points: Annotated[
        PointNames,
        About(
            "text",
            Text("Named turning points in a level's file", "数字水准仪文件中的转点名"),
            Text(
                "Besides numbers, alone or after TP, ZD or Z; such as A*,K*.",
                "纯数字及 TP、ZD、Z 加数字以外的转点名，如 A*,K*。",
            ),
            advanced=True,
        ),
    ] = None
    staff_error: Annotated[
        float,
        Field(ge=-2, le=2),
        About(
            "number",
            Text("Error of the staffs' metre (mm)", "标尺每米改正系数（mm/m）"),
            Text(
                "Their metre less 1000 mm, within 2 mm; over 0.5 mm fails.",
                "一对标尺名义米长减去 1000 mm，应在 2 mm 以内；超过 0.5 mm 即不合格。",
            ),
        ),
    ] = 0
    staff_constants: Annotated[
        Periods,
        Field(max_length=2),
        About(
            "text",
            Text("Staff constants (mm)", "标尺常数（mm）"),
            Text(
                "Red less black, of one staff or both; by default 4687,4787.",
                "红面减黑面，一个或两个；默认为 4687,4787。",
            ),
        ),
    ] = ()
    level: Annotated[
        Literal["ds3", "ds1", "ds05"],
        About(
            "choice",
            Text("Type of level", "水准仪类型"),
            Text("It sets the longest sight.", "决定最大视线长度。"),
            labels={"ds3": Text("DS3", "DS3 型"), "ds1": Text("DS1", "DS1 型"), "ds05": Text("DS05", "DS05 型")},
            advanced=True,
        ),
    ] = "ds3"
    micrometer: Annotated[
        bool,
        About(
            "flag",
            Text("Read with a micrometer", "光学测微法"),
            Text(
                "In the third order its limits are tighter, and left and right lines need it.",
                "三等的测站限差更严；三等单程双转点观测须用此法。",
            ),
            advanced=True,
        ),
    ] = False
    refraction: Annotated[
        float,
        Field(ge=-1, le=1),
        About(
            "number",
            Text("Coefficient of refraction", "大气折光系数"),
            Text("For sights over 1 km or one way only; within ±1.", "用于 1 km 以上或单向的视线，应在 ±1 以内。"),
            advanced=True,
        ),
    ] = 0.14
    wavelength: Annotated[
        Annotated[float, Field(ge=0.4, le=1.6)] | None,
        About(
            "number",
            Text("Wavelength (µm)", "测距光源波长（µm）"),
            Text("Of the distance meter's light, in µm.", "测距仪光源的波长，单位 µm。"),
            advanced=True,
        ),
    ] = None
    reference_refractivity: Annotated[
        Annotated[float, Field(ge=200, le=350)] | None,
        About(
            "number",
            Text("Reference refractivity (ppm)", "参考点折射度（ppm）"),
            Text("The distance meter's (n − 1) × 10⁶, about 280.", "测距仪气象参考点的 (n − 1)×10⁶，约为 280。"),
            advanced=True,
        ),
    ] = None
    exclusions: Exclusions = None
    more_exclusions: MoreExclusions = ()
    difficult: Difficult = False
    edition: EditionYear = 2018
    crs: Crs = None
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False


LEVEL = Job(
    name="level",
    module="gravgis.jobs.levelling.level",
    function="adjust_levelling",
    options=LevelOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Levelling", "水准测量"),
    purpose=Text(
        "Judge third and fourth order levelling, close its loops, and adjust the heights.",
        "检核三、四等水准测量的观测和闭合差，并平差求得高程。",
    ),
    files=("levelling.gpkg", "levelling.png", "levelling.xlsx"),
    layers=("benchmarks", "sections", "switched_off", "lines", "loops"),
    hidden_layers=("lines",),
)


class LevelCheckOptions(Options):
    book: Annotated[
        OneSource,
        About(
            "table",
            Text("Book of checks", "检验记录表"),
            Text(
                "A row for each reading: instrument, check, group, distance_m, a, b, c.",
                "每次读数一行：仪器、检验项目、组号、距离及读数 a、b、c。",
            ),
            positional=True,
        ),
    ]
    order: LevellingOrder = 4
    columns: Columns = None
    per_file: PerFile = None


LEVELCHECK = Job(
    name="levelcheck",
    module="gravgis.jobs.levelling.levelcheck",
    function="check_level",
    options=LevelCheckOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Levelling instrument checks", "水准仪器检验"),
    purpose=Text(
        "Compute the i angle and the other checks of levels and staffs.", "计算 i 角及水准仪、标尺的其他检验项目。"
    ),
    files=table_files("levelcheck"),
    layers=("checks",),
)
