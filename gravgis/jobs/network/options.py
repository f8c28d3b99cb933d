"""The network job and its options."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, Names, Options, Periods, SeveralSources
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Calibrations,
    Columns,
    Control,
    Crs,
    Difficult,
    EditionYear,
    Exclusions,
    FieldFiles,
    Geoid,
    Heights,
    Meters,
    MoreExclusions,
    OceanLoading,
    PackedDms,
    Profiles,
    StationList,
    SurveyOrder,
    Tide,
    Timezone,
)


class NetworkOptions(Options):
    files: FieldFiles
    stations: StationList = None
    control: Control = ()
    meters: Meters = None
    timezone: Timezone = None
    profiles: Profiles = False
    order: SurveyOrder = "dense"
    method: Annotated[
        Literal["standard", "joint"],
        About(
            "choice",
            Text("Adjustment method", "平差方法"),
            Text(
                "GB/T 20256 adjusts drift-corrected differences. The joint method estimates the drift together with "
                "the stations.",
                "GB/T 20256 对经零漂改正的段差平差；联合平差将零漂与重力值一并解算。",
            ),
            labels={
                "standard": Text("differences, as in the standard", "段差平差"),
                "joint": Text("joint adjustment", "联合平差"),
            },
        ),
    ] = "standard"
    drift_degree: Annotated[
        Literal[1, 2, 3],
        About(
            "choice",
            Text("Degree of the drift", "零漂多项式次数"),
            Text("The degree of the drift polynomial, for the joint method.", "零漂多项式的次数，用于联合平差。"),
            labels={1: Text("linear", "线性"), 2: Text("quadratic", "二次"), 3: Text("cubic", "三次")},
            advanced=True,
        ),
    ] = 1
    scale_degree: Annotated[
        Literal[0, 1, 2, 3],
        About(
            "choice",
            Text("Scale to estimate", "待估格值函数"),
            Text(
                "What to estimate of the scale: of the meters to calibrate, else of those without a given one, else "
                "of all.",
                "对格值估计到何种程度。用于待标定的仪器；未指定时用于没有比例因子的仪器；若均有，则用于全部仪器。",
            ),
            labels={
                0: Text("none, held as given", "不估计，采用给定值"),
                1: Text("its factor", "比例因子"),
                2: Text("a quadratic", "二次多项式"),
                3: Text("a cubic", "三次多项式"),
            },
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
    calibrate: Annotated[
        Names,
        About(
            "names",
            Text("Meters to calibrate", "待标定的仪器"),
            Text(
                "The meters whose scale and periodic terms are estimated, such as G570,G571. All others are held.",
                "要估计格值和周期误差的仪器，如 G570,G571；其余仪器保持给定值。",
            ),
            advanced=True,
        ),
    ] = ()
    control_weight: Annotated[
        Literal[1, 2],
        About(
            "choice",
            Text("Weight of the control", "控制点的权"),
            Text("GB/T 20256 eq. 23, as printed, doubles the weight.", "GB/T 20256 式（23）的原文将权加倍。"),
            labels={1: Text("by its variance", "按方差定权"), 2: Text("twice that", "按方差定权后加倍")},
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
    more_exclusions: MoreExclusions = ()
    calibrations: Calibrations = ()
    absolute: Annotated[
        SeveralSources,
        About(
            "tables",
            Text("Absolute stations", "绝对重力成果"),
            Text(
                "Such as absolute_control.csv: control and gradients for the stations that have none.",
                "如 absolute_control.csv，为没有起算值或梯度的测点提供这些数值。",
            ),
            advanced=True,
        ),
    ] = ()
    heights: Heights = None
    tide: Tide = True
    ocean_loading: OceanLoading = ()
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False
    geoid: Geoid = None

    @model_validator(mode="after")
    def _drift_needs_joint(self) -> Self:
        if self.drift_degree > 1 and self.method != "joint":
            raise InputError(
                Text(
                    "the standards' drift is linear: `drift_degree` needs `method='joint'`.",
                    "规范的零漂改正是线性的，`drift_degree` 需与 `method='joint'` 同用。",
                )
            )
        return self


NETWORK = Job(
    name="network",
    module="gravgis.jobs.network.function",
    function="adjust_network",
    options=NetworkOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Close and adjust the network", "闭合差检核与平差"),
    purpose=Text(
        "Reduce the readings, check every loop against its limit, and adjust the network.",
        "归算观测值，检核各闭合环的闭合差，并进行重力网平差。",
    ),
    files=("network.gpkg", "network.png"),
    layers=("stations", "setups", "segments", "lines", "loops"),
    hidden_layers=("setups", "lines"),
)
