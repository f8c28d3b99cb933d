"""The compare job and its options."""

from __future__ import annotations

from typing import Annotated

from gravgis.core.text import Text
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import About, OneSource, Options


class CompareOptions(Options):
    earlier: Annotated[
        OneSource,
        About(
            "points",
            Text("Earlier campaign", "前期成果"),
            Text(
                "Its results folder or network.gpkg, or a table of station, gravity_mgal and gravity_sd_mgal.",
                "前期的成果文件夹、network.gpkg，或含点号、重力值和中误差的表格。",
            ),
            positional=True,
        ),
    ]
    later: Annotated[
        OneSource,
        About(
            "points",
            Text("Later campaign", "后期成果"),
            Text("In the same forms.", "形式同前期成果。"),
            positional=True,
        ),
    ]


COMPARE = Job(
    name="compare",
    module="gravgis.jobs.compare.function",
    function="compare_campaigns",
    options=CompareOptions,
    stage=Stage.PRODUCTS,
    title=Text("Gravity change", "两期重力变化"),
    purpose=Text(
        "Compare two campaigns: each station's change, with its error.",
        "比较两期成果，给出各点的重力变化及其中误差。",
    ),
    files=("compare.gpkg", "compare.png"),
    layers=("changes",),
)
