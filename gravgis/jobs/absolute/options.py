"""The jobs at an absolute station, and their options."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage, table_files
from gravgis.jobs.common.option_types import About, OneSource, Options
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Calibrations,
    Columns,
    FieldOptions,
    OceanLoading,
    Timezone,
)


def _number(title: Text, explanation: Text) -> About:
    return About("number", title, explanation)


class GradientOptions(FieldOptions):
    plate_height: Annotated[
        Annotated[float, Field(ge=0.2, le=5)] | None,
        _number(
            Text("Height of the plate (m)", "平板高度（m）"),
            Text(
                "Above the pier, 0.2 to 5 m. Leave it out if the instrument heights all count from the pier.",
                "平板面至墩面的高度，0.2～5 m。若仪器高均自墩面量起，则不填。",
            ),
        ),
    ] = None
    calibrations: Calibrations = ()


GRADIENT = Job(
    name="gradient",
    module="gravgis.jobs.absolute.gradient",
    function="measure_gradient",
    options=GradientOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Vertical gradient", "重力垂直梯度"),
    purpose=Text("Find the vertical gradient above a pier.", "测定墩面以上的重力垂直梯度。"),
    files=table_files("gradient"),
    layers=("gradient",),
)


class AbsoluteOptions(Options):
    drops: Annotated[
        OneSource,
        About(
            "table",
            Text("Drops, or g's set file", "下落数据或 g 软件的组文件"),
            Text(
                "A row for each drop, uncorrected: time, gravity, pressure_hpa and set. Or NAME.set.txt from "
                "Micro-g's g.",
                "每次下落一行，未经改正：时间、重力值、气压和组号。也可为 Micro-g g 软件的 NAME.set.txt。",
            ),
            positional=True,
        ),
    ]
    station: Annotated[
        str,
        Field(min_length=1),
        About("text", Text("Station", "点号"), Text("Its id in the control table.", "在控制点表中的点号。")),
    ]
    project: Annotated[
        Path | None,
        About(
            "file",
            Text("g's project file", "g 软件的项目文件"),
            Text(
                "It gives the position, heights, gradient, pole and errors that are not given here. By default, "
                "NAME.project.txt beside NAME.set.txt.",
                "此处未给出的坐标、高度、梯度、地极坐标和误差取自该文件。默认为 NAME.set.txt 旁的 NAME.project.txt。",
            ),
        ),
    ] = None
    lon: Annotated[
        float | None,
        Field(ge=-180, le=360),
        _number(Text("Longitude (°)", "经度（°）"), Text("In decimal degrees east.", "十进制度，东经为正。")),
    ] = None
    lat: Annotated[
        float | None,
        Field(ge=-90, le=90),
        _number(Text("Latitude (°)", "纬度（°）"), Text("In decimal degrees north.", "十进制度，北纬为正。")),
    ] = None
    height: Annotated[
        float | None,
        Field(ge=-500, le=9000),
        _number(
            Text("Height (m)", "高程（m）"), Text("Of the pier above sea level, in m.", "墩面的海拔高程，单位 m。")
        ),
    ] = None
    drop_height: Annotated[
        float | None,
        Field(ge=0, le=3),
        _number(
            Text("Height of the drop (m)", "落体初始位置高度（m）"),
            Text(
                "Where the drops' values hold, in m above the pier: g's Actual Height.",
                "下落观测值所对应的位置距墩面的高度，单位 m，即 g 软件的 Actual Height。",
            ),
        ),
    ] = None
    gradient: Annotated[
        float | None,
        Field(ge=0.05, le=0.8),
        _number(
            Text("Vertical gradient (mGal/m)", "重力垂直梯度（mGal/m）"),
            Text("As measured, positive: about 0.3 mGal/m.", "实测值，取正号，约为 0.3 mGal/m。"),
        ),
    ] = None
    gradient_sd: Annotated[
        float,
        Field(ge=0, le=0.1),
        _number(
            Text("Its error (mGal/m)", "梯度中误差（mGal/m）"),
            Text(
                "In mGal/m; by default the project's, or the most that the standard allows.",
                "单位 mGal/m；默认取项目文件中的值，或规范允许的最大值。",
            ),
        ),
    ] = 0.0023
    light_speed: Annotated[
        float | None,
        Field(ge=-50, le=50),
        _number(
            Text("Light-speed correction (µGal)", "光速有限改正（µGal）"),
            Text(
                "The maker's figure in µGal, which is added; 0 if the drops have it already, as g's sets do.",
                "厂家给定值，单位 µGal，加到观测值上；若已改正则填 0。g 软件的各组值已含此项。",
            ),
        ),
    ] = None
    meter_sd: Annotated[
        float,
        Field(ge=0, le=100),
        _number(
            Text("The meter's own error (µGal)", "仪器系统误差（µGal）"),
            Text(
                "In µGal. It does not average out, and joins the control value's error. With 0, the project's is used.",
                "单位 µGal。不随观测次数减小，计入控制点的中误差。为 0 时取项目文件中的值。",
            ),
        ),
    ] = 0
    pole_x: Annotated[
        Annotated[float, Field(ge=-1, le=1)] | None,
        _number(Text("Pole x (″)", "地极坐标 x（″）"), Text("In arcseconds, for the day.", "观测当日的值，单位角秒。")),
    ] = None
    pole_y: Annotated[
        Annotated[float, Field(ge=-1, le=1)] | None,
        _number(Text("Pole y (″)", "地极坐标 y（″）"), Text("In arcseconds, for the day.", "观测当日的值，单位角秒。")),
    ] = None
    pole_file: Annotated[
        Path | None,
        About(
            "file",
            Text("IERS file", "IERS 地极坐标文件"),
            Text("finals2000A or C04, in place of x and y.", "finals2000A 或 C04 文件，可代替 x、y。"),
        ),
    ] = None
    ocean_loading: OceanLoading = ()
    red_blue: Annotated[
        Literal["auto", "yes", "no"],
        About(
            "choice",
            Text("Red and blue sets", "红蓝组"),
            Text(
                "Whether the laser changed its mode from set to set, as an A10's does. Such sets are paired.",
                "激光是否像 A10 那样逐组切换红、蓝模式。若是，则各组配对计算。",
            ),
            labels={
                "auto": Text("as the project or the values show", "按项目文件或观测值判断"),
                "yes": Text("paired", "配对"),
                "no": Text("not paired", "不配对"),
            },
            advanced=True,
        ),
    ] = "auto"
    timezone: Timezone = None
    columns: Columns = None
    per_file: PerFile = None

    @model_validator(mode="after")
    def _pole_is_given_once(self) -> Self:
        if [self.pole_x, self.pole_y].count(None) not in ((2,) if self.pole_file else (0, 2)):
            raise InputError(
                Text(
                    "give either `pole_file`, or `pole_x` and `pole_y`.",
                    "请给出 `pole_file`，或同时给出 `pole_x` 和 `pole_y`。",
                )
            )
        return self


ABSOLUTE = Job(
    name="absolute",
    module="gravgis.jobs.absolute.absolute",
    function="compute_absolute",
    options=AbsoluteOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Absolute gravity", "绝对重力"),
    purpose=Text(
        "From single drops, or g's sets, to a control value at the pier.",
        "由各次下落或 g 软件各组的观测值求得墩面的绝对重力值。",
    ),
    files=table_files("absolute", "control"),
    layers=("result", "sets"),
)
