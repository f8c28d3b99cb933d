"""The anomalies job and its options."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Columns,
    Crs,
    Dems,
    DemUnit,
    Density,
    Difficult,
    EditionYear,
    Geoid,
    GravityStations,
    Heights,
    NormalGravity,
    PackedDms,
    Scheduler,
    TerrainRadius,
)
from gravgis.standards.terrain import STANDARD_DENSITY_KG_M3


class StationOptions(Options):
    stations: GravityStations
    heights: Heights = None
    dem: Dems = ()
    terrain_radius: TerrainRadius = None
    density: Density = 2670

    @model_validator(mode="after")
    def _terrain_is_whole(self) -> Self:
        if self.terrain_radius and not self.dem:
            raise InputError(Text("`terrain_radius` needs `dem`.", "`terrain_radius` 需与 `dem` 同用。"))
        if self.density != STANDARD_DENSITY_KG_M3 and not self.terrain_radius:
            raise InputError(
                Text(
                    "`density` needs `terrain_radius`: the standard fixes the simple Bouguer anomaly's density.",
                    "`density` 需与 `terrain_radius` 同用：简单布格异常的密度由规范规定。",
                )
            )
        return self


class AnomaliesOptions(StationOptions):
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

    @model_validator(mode="after")
    def _dem_has_a_use(self) -> Self:
        if self.dem and not self.terrain_radius:
            raise InputError(
                Text(
                    "`dem` serves the terrain correction: give `terrain_radius` too, such as 20 or 166.7.",
                    "`dem` 用于地形改正，请同时给出 `terrain_radius`，如 20 或 166.7。",
                )
            )
        return self


ANOMALIES = Job(
    name="anomalies",
    module="gravgis.jobs.anomalies.function",
    function="compute_anomalies",
    options=AnomaliesOptions,
    stage=Stage.PRODUCTS,
    title=Text("Station anomalies", "重力异常计算"),
    purpose=Text("Compute the free-air and Bouguer anomaly of each station.", "计算各重力点的空间异常和布格异常。"),
    files=("anomalies.gpkg", "anomalies.png"),
    layers=("stations",),
)
