"""The options of the jobs that work on finished results."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from gravgis.core.text import Text
from gravgis.jobs.option_types import About, OneSource, Options


class VerifyOptions(Options):
    folder: Annotated[
        Path,
        About(
            "folder",
            Text("Results folder", "成果文件夹"),
            Text("The folder of a whole survey's results, with its manifest.json.", "含 manifest.json 的成果文件夹。"),
            positional=True,
        ),
    ]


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
