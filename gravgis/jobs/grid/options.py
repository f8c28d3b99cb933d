"""The grid job and its options."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from gravgis.core.text import Text
from gravgis.jobs.anomalies.options import StationOptions
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, OneSource
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Access,
    Bounds,
    Columns,
    Crs,
    DemUnit,
    Difficult,
    EditionYear,
    Geoid,
    NormalGravity,
    PackedDms,
    Scheduler,
)

RASTERS = ("free_air", "bouguer", "error")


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
    access: Access = 1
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
    per_file: PerFile = None
    packed_dms: PackedDms = False
    geoid: Geoid = None
    dem_unit: DemUnit = "auto"
    scheduler: Scheduler = None


GRID = Job(
    name="grid",
    module="gravgis.jobs.grid.function",
    function="grid_anomalies",
    options=GridOptions,
    stage=Stage.PRODUCTS,
    title=Text("Grid mean anomalies", "格网平均重力异常"),
    purpose=Text(
        "Compute each cell's mean anomaly with its standard error, and judge it.",
        "计算各格网的平均重力异常及其中误差，并评定是否合限。",
    ),
    files=(
        "grid.gpkg",
        "grid.png",
        "grid_hillshade.tif",
        *(f"{name}_*min.{kind}" for name in RASTERS for kind in ("tif", "qml")),
        *(f"surface_{name}.{kind}" for name in ("free_air", "bouguer") for kind in ("tif", "qml")),
    ),
    layers=("predictions", "stations", "contours", "cells"),
    hidden_layers=("contours",),
)
