"""The inspect job and its options."""

from __future__ import annotations

from typing import Annotated

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, Options, SeveralPaths
from gravgis.jobs.common.shared_options import Columns, Crs, Timezone


class InspectOptions(Options):
    files: Annotated[
        SeveralPaths,
        About(
            "files",
            Text("Files", "文件"),
            Text("Any files, or folders of them.", "任意文件，或存放文件的文件夹。"),
            positional=True,
        ),
    ]
    timezone: Timezone = None
    crs: Crs = None
    columns: Columns = None


INSPECT = Job(
    name="inspect",
    module="gravgis.jobs.inspect.function",
    function="inspect_files",
    options=InspectOptions,
    stage=Stage.SURVEY,
    title=Text("Inspect files", "识别文件"),
    purpose=Text(
        "Say what each file is, how it would be read, and all that it lacks.",
        "说明各文件的用途、读取方式及所缺内容。",
    ),
    writes="nothing",
)
