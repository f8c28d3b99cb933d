"""The planning jobs and their options."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, OneSource, Options
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Access,
    Bounds,
    Columns,
    Crs,
    Dems,
    DemUnit,
    Difficult,
    EditionYear,
    Geoid,
    PackedDms,
    Scheduler,
)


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
            labels={5: Text("5′ × 5′", "5′ × 5′ 格网"), 30: Text("30′ × 30′", "30′ × 30′ 格网")},
        ),
    ] = 5
    access: Access = 1
    existing: Annotated[
        OneSource,
        About(
            "points",
            Text("Existing stations", "已有重力点"),
            Text(
                "Stations already observed. They count towards their cells, and their gravity tells what error "
                "to expect.",
                "已测重力点，计入所在格网的点数；其重力值用于预估误差。",
            ),
        ),
    ] = None
    target_error: Annotated[
        float | None,
        Field(gt=0),
        About(
            "number",
            Text("Target error (mGal)", "目标中误差（mGal）"),
            Text(
                "The standard error in mGal that each cell's mean is to reach. By default the limit of GB/T "
                "17944 4.2.2.",
                "各格网平均异常应达到的中误差（mGal），默认为 GB/T 17944 4.2.2 的限差。",
            ),
        ),
    ] = None
    roads: Annotated[
        OneSource,
        About(
            "lines",
            Text("Roads", "道路"),
            Text(
                "Lines that can be driven. Points stay within walking distance, and routes follow them.",
                "可通行的道路。点位限于步行距离以内，测线沿道路行进。",
            ),
        ),
    ] = None
    walk: Annotated[
        float,
        Field(gt=0, le=100),
        About(
            "number",
            Text("Greatest walk from a road (km)", "离道路的最大步行距离（km）"),
            Text("How far from a road a point may be, in km in a straight line.", "点位到道路的最大直线距离（km）。"),
        ),
    ] = 1
    exclude: Annotated[
        OneSource,
        About(
            "polygons",
            Text("Excluded areas", "禁入区"),
            Text(
                "Polygons in which no point may stand, such as lakes and closed areas.", "不得布点的面，如湖泊、禁区。"
            ),
        ),
    ] = None
    max_slope: Annotated[
        float | None,
        Field(gt=0, lt=90),
        About(
            "number",
            Text("Steepest slope (°)", "最大坡度（°）"),
            Text("The steepest ground that a point may stand on, in degrees.", "点位所在地面的最大坡度（度）。"),
        ),
    ] = None
    preferred: Annotated[
        OneSource,
        About(
            "points",
            Text("Preferred sites", "优先点位"),
            Text(
                "Benchmarks and geodetic points, which are used where they serve.",
                "水准点和大地控制点，条件合适时优先采用。",
            ),
        ),
    ] = None
    levelling_route: Annotated[
        OneSource,
        About(
            "lines",
            Text("Levelling route", "水准路线"),
            Text("Lines along which to place points too.", "需沿线布点的水准路线。"),
            advanced=True,
        ),
    ] = None
    levelling_spacing: Annotated[
        float,
        Field(ge=0.2),
        About(
            "number",
            Text("Spacing on the levelling route (km)", "水准路线上的点距（km）"),
            Text("The spacing of points on the levelling route, in km.", "水准路线上的点距（km）。"),
            advanced=True,
        ),
    ] = 5
    control: Annotated[
        OneSource,
        About(
            "points",
            Text("Control stations, for routes", "重力控制点（用于规划测线）"),
            Text(
                "Control stations with positions. With them, the points are grouped into lines that close in time.",
                "带坐标的重力控制点。给出后，将点位编成可按时闭合的测线。",
            ),
        ),
    ] = None
    speed: Annotated[
        float,
        Field(gt=0, le=300),
        About(
            "number",
            Text("Driving speed (km/h)", "车速（km/h）"),
            Text("The mean speed between stations, in km/h.", "测点之间的平均行进速度（km/h）。"),
            advanced=True,
        ),
    ] = 30
    station_time: Annotated[
        float,
        Field(gt=0),
        About(
            "number",
            Text("Time at a station (min)", "每站用时（min）"),
            Text("The minutes that a set-up takes.", "每个测站所需的分钟数。"),
            advanced=True,
        ),
    ] = 20
    working_day: Annotated[
        float,
        Field(gt=0, le=24),
        About(
            "number",
            Text("Working day (h)", "每日工作时长（h）"),
            Text("The hours of work in a day, up to 24.", "每天工作的小时数，最多 24。"),
            advanced=True,
        ),
    ] = 8
    detour: Annotated[
        float,
        Field(ge=1),
        About(
            "number",
            Text("Detour factor", "绕行系数"),
            Text(
                "Without roads, the way is this many times the straight line; at least 1.",
                "未给出道路时，路程与直线距离之比，不小于 1。",
            ),
            advanced=True,
        ),
    ] = 1.5
    difficult: Difficult = False
    crs: Crs = None
    edition: EditionYear = 2018
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False
    geoid: Geoid = None
    dem_unit: DemUnit = "auto"
    scheduler: Scheduler = None

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        if self.bounds is not None and self.area is not None:
            raise InputError(Text("give `bounds` or `area`, not both.", "`bounds` 和 `area` 只能给出一个。"))
        return self

    @model_validator(mode="after")
    def _day_holds_work(self) -> Self:
        if self.working_day * 60 < 4 * self.station_time:
            raise InputError(
                Text(
                    "`working_day` must hold at least four times `station_time`.",
                    "`working_day` 至少应为 `station_time` 的四倍。",
                )
            )
        return self


PLAN = Job(
    name="plan",
    module="gravgis.jobs.plan.plan",
    function="plan_stations",
    options=PlanOptions,
    stage=Stage.PLAN,
    title=Text("Plan stations", "布点设计"),
    purpose=Text(
        "Class each cell's terrain from a DEM, and place the stations that it needs.",
        "根据 DEM 划分各格网的地形类别，并布设所需的重力点。",
    ),
    files=(
        "plan.gpkg",
        "plan.png",
        "plan.gpx",
        "plan.kml",
        "plan_curve.png",
        "plan_field_sheet.csv",
        "plan_hillshade.tif",
    ),
    layers=("control", "points", "existing", "routes", "roads", "cells"),
    hidden_layers=("roads",),
)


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
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False


RECHECK = Job(
    name="recheck",
    module="gravgis.jobs.plan.recheck",
    function="recheck_plan",
    options=RecheckOptions,
    stage=Stage.PLAN,
    title=Text("Re-check a plan", "复核布点方案"),
    purpose=Text(
        "Judge each cell's count and mean height again after the points were edited.",
        "点位修改后，重新检查各格网的点数和平均高程。",
    ),
    files=PLAN.files,
    layers=PLAN.layers,
    hidden_layers=PLAN.hidden_layers,
)
