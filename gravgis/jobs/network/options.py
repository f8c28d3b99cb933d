"""The network job and its options."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, Options, Periods
from gravgis.jobs.common.shared_options import (
    Columns,
    Control,
    Crs,
    Difficult,
    EditionYear,
    Exclusions,
    FieldFiles,
    Geoid,
    Meters,
    PackedDms,
    StationList,
    SurveyOrder,
    Timezone,
)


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
