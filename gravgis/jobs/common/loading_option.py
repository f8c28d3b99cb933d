"""The option that names coefficients of ocean loading."""

from __future__ import annotations

from typing import Annotated

from gravgis.core.text import Text
from gravgis.jobs.common.option_types import About, SeveralPaths

OceanLoading = Annotated[
    SeveralPaths,
    About(
        "files",
        Text("Ocean loading coefficients", "海潮负荷系数"),
        Text(
            "BLQ files for gravity from the Onsala loading service, or A10 or FG5 reports that list the waves.",
            "Onsala 海潮负荷服务提供的重力 BLQ 文件，或列有各潮波系数的 A10、FG5 处理报告。",
        ),
        advanced=True,
    ),
]
