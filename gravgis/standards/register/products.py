"""What binds a finished survey's stations and cells, and what gravgis says of comparisons."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, clause, in_2000, in_2018, in_20256

_OF_PLACES = (in_20256("8.1"), in_2018("8.2"), in_2000("3.3.4"))
_PLACES = (
    clause(
        "height_error",
        Text("Standard error of the stations' heights", "重力点的高程中误差"),
        *_OF_PLACES,
        needs=Text("each station's height_sd_m", "各测点的高程中误差"),
    ),
    clause(
        "position_error",
        Text("Standard error of the stations' plane positions", "重力点的平面点位中误差"),
        *_OF_PLACES,
        needs=Text("each station's position_sd_m", "各测点的平面点位中误差"),
    ),
)

TOPICS = (Topic(Text("Positions and heights", "坐标和高程"), _PLACES),)
