"""Each job's options, with their help in both languages."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.option_types import About, OneSource, Options, Periods
from gravgis.jobs.shared_options import (
    Bounds,
    Columns,
    Control,
    Crs,
    Dems,
    DemUnit,
    Density,
    Difficult,
    EditionYear,
    Exclusions,
    FieldFiles,
    Geoid,
    GravityStations,
    Heights,
    Meters,
    NormalGravity,
    PackedDms,
    Scheduler,
    StationList,
    SurveyOrder,
    TerrainRadius,
    Timezone,
)
from gravgis.standards.terrain import STANDARD_DENSITY_KG_M3


class ReadOptions(Options):
    files: FieldFiles
    timezone: Timezone = None
    crs: Crs = None
    columns: Columns = None
    packed_dms: PackedDms = False


class NetworkOptions(Options):
    files: FieldFiles
    stations: StationList = None
    control: Control = ()
    meters: Meters = None
    timezone: Timezone = None
    order: SurveyOrder = "dense"
    method: Annotated[
        Literal["standard", "joint"],
        About(
            "choice",
            Text("Adjustment method", "平差方法（standard 段差平差，joint 联合平差）"),
            Text(
                "standard adjusts drift-corrected differences, as GB/T 20256 does; joint estimates the drift together "
                "with the stations.",
                "standard 按 GB/T 20256 对经零漂改正的段差平差；joint 将零漂与重力值一并解算。",
            ),
        ),
    ] = "standard"
    drift_degree: Annotated[
        Literal[1, 2, 3],
        About(
            "choice",
            Text("Degree of the drift", "零漂多项式次数"),
            Text("The degree of the drift polynomial, for the joint method.", "零漂多项式的次数，用于联合平差。"),
            advanced=True,
        ),
    ] = 1
    scale_degree: Annotated[
        Literal[0, 1, 2, 3],
        About(
            "choice",
            Text("Degree of the scale to estimate", "待估格值函数次数"),
            Text(
                "0 holds each meter's scale as given; 1 estimates its factor; 2 and 3 a polynomial.",
                "0 为采用给定的比例因子；1 为估计比例因子；2、3 为估计多项式格值函数。",
            ),
            advanced=True,
        ),
    ] = 0
    periods: Annotated[
        Periods,
        About(
            "text",
            Text("Periods of the screw error", "周期误差的周期"),
            Text(
                "Periods to estimate periodic errors for, in the units of the readings, such as 7.88,70.94.",
                "要估计的周期误差的周期，单位同读数，如 7.88,70.94。",
            ),
            advanced=True,
        ),
    ] = ()
    control_weight: Annotated[
        Literal[1, 2],
        About(
            "choice",
            Text("Factor of the control's weight", "控制点权的系数"),
            Text(
                "1 weights control values by their variance; 2 doubles that, as GB/T 20256 eq. 23 is printed.",
                "1 为按方差定权；2 为按 GB/T 20256 式（23）原文加倍。",
            ),
            advanced=True,
        ),
    ] = 1
    weight_meters: Annotated[
        bool,
        About(
            "flag",
            Text("Weight each meter by its variance", "按方差分量对各仪器定权"),
            Text(
                "Weight each meter by its estimated variance instead of equally.",
                "按估计的方差分量对各仪器定权，而非等权。",
            ),
            advanced=True,
        ),
    ] = False
    exclusions: Exclusions = None
    tide: Annotated[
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
    ] = True
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018
    columns: Columns = None
    packed_dms: PackedDms = False
    geoid: Geoid = None

    @model_validator(mode="after")
    def _drift_needs_joint(self) -> Self:
        if self.drift_degree > 1 and self.method != "joint":
            raise InputError(
                Text(
                    "the standards' drift is linear: --drift-degree needs --method joint.",
                    "规范的零漂改正是线性的，--drift-degree 需与 --method joint 同用。",
                )
            )
        return self


class StationOptions(Options):
    stations: GravityStations
    heights: Heights = None
    dem: Dems = ()
    terrain_radius: TerrainRadius = None
    density: Density = 2670

    @model_validator(mode="after")
    def _terrain_is_whole(self) -> Self:
        if self.terrain_radius and not self.dem:
            raise InputError(Text("--terrain-radius needs --dem.", "--terrain-radius 需与 --dem 同用。"))
        if self.density != STANDARD_DENSITY_KG_M3 and not self.terrain_radius:
            raise InputError(
                Text(
                    "--density needs --terrain-radius: the standard fixes the simple Bouguer anomaly's density.",
                    "--density 需与 --terrain-radius 同用：简单布格异常的密度由规范规定。",
                )
            )
        return self


class AnomaliesOptions(StationOptions):
    normal_gravity: NormalGravity = "series"
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018
    columns: Columns = None
    packed_dms: PackedDms = False
    geoid: Geoid = None
    dem_unit: DemUnit = "auto"
    scheduler: Scheduler = None

    @model_validator(mode="after")
    def _dem_has_a_use(self) -> Self:
        if self.dem and not self.terrain_radius:
            raise InputError(
                Text(
                    "--dem serves the terrain correction: give --terrain-radius too, such as 20 or 166.7.",
                    "--dem 用于地形改正，请同时给出 --terrain-radius，如 20 或 166.7。",
                )
            )
        return self


class GridOptions(StationOptions):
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
    drop_suspects: Annotated[
        bool,
        About(
            "flag",
            Text("Leave out suspect stations", "剔除可疑测点"),
            Text(
                "Grid without the stations that disagree with their neighbours.", "格网化时不采用与周围测点不符的测点。"
            ),
        ),
    ] = False
    surface_pixel: Annotated[
        float | None,
        Field(ge=0, le=120),
        About(
            "number",
            Text("Pixel of the display surface (′)", "显示曲面的像元大小（′）"),
            Text(
                "The pixel of the continuous rasters in arc-minutes; 0 for none. By default an eighth of a cell, "
                "or more in a large grid.",
                "连续栅格的像元大小，以角分为单位；0 为不生成。默认为格网的八分之一，格网很多时自动加大。",
            ),
            advanced=True,
        ),
    ] = None
    contour_interval: Annotated[
        float | None,
        Field(ge=0.01),
        About(
            "number",
            Text("Contour interval (mGal)", "等值线间距（mGal）"),
            Text(
                "Between contours of the Bouguer anomaly. By default it suits the range.",
                "布格异常等值线的间距，默认按异常范围选取。",
            ),
            advanced=True,
        ),
    ] = None
    normal_gravity: NormalGravity = "series"
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018
    columns: Columns = None
    packed_dms: PackedDms = False
    geoid: Geoid = None
    dem_unit: DemUnit = "auto"
    scheduler: Scheduler = None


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
    scheduler: Scheduler = None
