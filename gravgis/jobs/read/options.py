"""The read job and its options."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.per_file import PerFile
from gravgis.jobs.common.shared_options import (
    Columns,
    Crs,
    FieldFiles,
    PackedDms,
    Profiles,
    Timezone,
)


class ReadOptions(Options):
    files: FieldFiles
    timezone: Timezone = None
    profiles: Profiles = False
    crs: Crs = None
    columns: Columns = None
    per_file: PerFile = None
    packed_dms: PackedDms = False


READ = Job(
    name="read",
    module="gravgis.jobs.read.function",
    function="read_readings",
    options=ReadOptions,
    stage=Stage.OBSERVATIONS,
    title=Text("Read field data", "读取外业数据"),
    purpose=Text(
        "Turn field books and meter files into one table of readings.",
        "将手簿和仪器数据文件整理为一张读数表。",
    ),
    writes="file",
)
