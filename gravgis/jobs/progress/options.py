"""The progress job's options."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, OneSource, Options
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import Columns, Crs, Dems, PackedDms


def _plan_or_path(value: Any) -> Any:
    return value if hasattr(value, "provenance") and value.job == "plan" else TypeAdapter(Path).validate_python(value)


class ProgressOptions(Options):
    plan: Annotated[
        Any,
        BeforeValidator(_plan_or_path),
        About(
            "file",
            Text("Plan", "布点方案"),
            Text("A plan.gpkg, whose points may have been edited.", "plan.gpkg，其点位可经过修改。"),
            positional=True,
        ),
    ]
    stations: Annotated[
        OneSource,
        About(
            "points",
            Text("Observed stations", "已测的测点"),
            Text(
                "network.gpkg, or a table of stations with their positions and gravity. Without it, all is to do.",
                "network.gpkg，或含坐标和重力值的测点表。未给出时，全部点位均为待测。",
            ),
        ),
    ] = None
    replan: Annotated[
        bool,
        About(
            "flag",
            Text("Plan the rest anew", "重新设计未测点位"),
            Text(
                "Drop the points that the gravity seen so far shows to be needless, and add those that are lacking.",
                "根据已测重力值删去不再需要的点，并补足欠缺的点。",
            ),
        ),
    ] = False
    within: Annotated[
        float,
        Field(ge=0, le=50),
        About(
            "number",
            Text("Greatest distance from a planned point (km)", "距设计点位的最大距离（km）"),
            Text(
                "A station with another id is the planned point if it is this near, in km, and in the same cell.",
                "点号不同的测点，若在此距离（km）以内且位于同一格网，即视为该设计点。",
            ),
            advanced=True,
        ),
    ] = 1
    dem: Dems = ()
    crs: Crs = None
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False


PROGRESS = Job(
    name="progress",
    module="gravgis.jobs.progress.function",
    function="track_progress",
    options=ProgressOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Progress against the plan", "观测进度"),
    purpose=Text(
        "Show which planned points are done, and list the next work with its routes.",
        "对照布点方案显示观测进度，并列出下一步作业及其测线。",
    ),
    files=("progress.gpkg", "progress.png", "progress.gpx", "progress_field_sheet.csv"),
    layers=("control", "next_work", "points", "dropped", "routes", "cells"),
    hidden_layers=("next_work", "dropped"),
)
