"""The meter jobs and their options."""

from __future__ import annotations

from typing import Annotated, Literal

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage, table_files
from gravgis.jobs.common.option_types import About, OneSource, Options, SeveralSources
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Columns,
    Control,
    Difficult,
    EditionYear,
    FieldOptions,
    SurveyOrder,
)

Rejections = Annotated[
    OneSource,
    About(
        "file",
        Text("Rejections", "舍去的观测"),
        Text("Set-ups and lines to leave out, as in an exclusions file.", "要舍去的测站观测和测线，格式同停用记录。"),
        advanced=True,
    ),
]


class StaticOptions(FieldOptions):
    order: SurveyOrder = "dense"
    edition: EditionYear = 2018


METER_STATIC = Job(
    name="meter_static",
    module="gravgis.jobs.meters.static",
    function="run_static_test",
    options=StaticOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Static test", "静态试验"),
    purpose=Text("Find each meter's drift at rest, and its linearity.", "测定各仪器的静态零漂及其线性度。"),
    files=table_files("meter_static"),
    layers=("meters",),
)


class DynamicOptions(StaticOptions):
    rejections: Rejections = None


METER_DYNAMIC = Job(
    name="meter_dynamic",
    module="gravgis.jobs.meters.dynamic",
    function="run_dynamic_test",
    options=DynamicOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Dynamic and consistency test", "动态试验与一致性试验"),
    purpose=Text(
        "Judge each meter's precision on the move, and how well the meters agree.",
        "评定各仪器的动态观测精度及仪器间的一致性。",
    ),
    files=table_files("meter_dynamic"),
    layers=("meters", "consistency"),
)


class ScaleOptions(DynamicOptions):
    control: Annotated[
        SeveralSources,
        About(
            "tables",
            Text("Known stations", "已知点"),
            Text(
                "The baseline's gravity at the marks, as a control table.", "基线各点墩面的已知重力值，格式同控制点表。"
            ),
        ),
    ]
    recheck: Annotated[
        bool,
        About(
            "flag",
            Text("Re-check", "检测（而非标定）"),
            Text(
                "Check the scale factor of the meters table, instead of finding a new one.",
                "检测仪器表中的比例因子，而不是重新标定。",
            ),
        ),
    ] = False
    by_air: Annotated[
        bool,
        About(
            "flag",
            Text("Carried by air", "用飞机联测"),
            Text(
                "For the basic and first orders: results may differ by 0.04 mGal, not 0.02.",
                "用于基本点和一等：两结果之差可达 0.04 mGal，否则为 0.02。",
            ),
            advanced=True,
        ),
    ] = False
    difficult: Difficult = False


METER_SCALE = Job(
    name="meter_scale",
    module="gravgis.jobs.meters.scale",
    function="calibrate_scale",
    options=ScaleOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Scale factor", "比例因子标定与检测"),
    purpose=Text(
        "Find or re-check each meter's scale factor on known stations.", "在已知点间标定或检测各仪器的比例因子。"
    ),
    files=table_files("meter_scale"),
    layers=("meters",),
)


class BaselineOptions(FieldOptions):
    kind: Annotated[
        Literal["short", "long"],
        About(
            "choice",
            Text("Kind of baseline", "基线类型"),
            Text("It sets the limits.", "决定各项限差。"),
            labels={"short": Text("short baseline", "短基线"), "long": Text("long baseline", "长基线")},
        ),
    ] = "short"
    control: Control = ()
    rejections: Rejections = None
    difficult: Difficult = False


METER_BASELINE = Job(
    name="meter_baseline",
    module="gravgis.jobs.meters.baseline",
    function="check_baseline",
    options=BaselineOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Calibration baseline", "标定基线"),
    purpose=Text("Judge the survey of a short or long baseline.", "评定短基线或长基线的联测成果。"),
    files=table_files("meter_baseline"),
    layers=("segments",),
)


class LcrOptions(Options):
    book: Annotated[
        OneSource,
        About(
            "table",
            Text("Book of checks", "检验记录表"),
            Text(
                "A row for each reading: meter, date, check, dial, eyepiece, voltage_mv.",
                "每次读数一行：仪器号、日期、检验项目、测微器读数、目镜读数、电压。",
            ),
            positional=True,
        ),
    ]
    order: SurveyOrder = "dense"
    edition: EditionYear = 2018
    columns: Columns = None
    per_file: PerFile = None


METER_LCR = Job(
    name="meter_lcr",
    module="gravgis.jobs.meters.lcr",
    function="check_lcr",
    options=LcrOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("LCR checks", "LCR 型仪器检验"),
    purpose=Text(
        "Judge a LaCoste & Romberg's sensitivity, levels, zero and linearity.",
        "检验 LCR 型仪器的灵敏度、水准器、零位和线性度。",
    ),
    files=table_files("meter_lcr"),
    layers=("checks",),
)


class RegisterOptions(Options):
    meters: Annotated[
        OneSource,
        About(
            "table",
            Text("Meters", "仪器表"),
            Text(
                "The meters table, with a dated row for each calibration and check.",
                "仪器表，每次标定和检验各占一行并注明日期。",
            ),
            positional=True,
        ),
    ]
    on: Annotated[
        str | None,
        About(
            "text",
            Text("On this day", "查询日期"),
            Text("A date such as 2026-05-01; by default, today.", "如 2026-05-01；默认为今天。"),
        ),
    ] = None
    order: SurveyOrder = "dense"
    edition: EditionYear = 2018
    columns: Columns = None
    per_file: PerFile = None


METER_REGISTER = Job(
    name="meter_register",
    module="gravgis.jobs.meters.register",
    function="review_meters",
    options=RegisterOptions,
    stage=Stage.INSTRUMENTS,
    title=Text("Meter register", "仪器台账"),
    purpose=Text(
        "Show which calibrations are valid and which checks are due, with control charts.",
        "列出比例因子的有效期和到期的检验，并绘制控制图。",
    ),
    files=table_files("meter_register"),
    layers=("meters",),
)
