"""The look of a survey's progress."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.symbology.legend import BLUE, INK, SKY, VERMILION, WHITE, LayerStyle, Swatch
from gravgis.symbology.values import word

POINTS = LayerStyle(
    Text("Progress", "观测进度"),
    "point",
    (
        Swatch(word("state", "done"), INK, "done", size_mm=1.6),
        Swatch(word("state", "to_do"), WHITE, "to_do", size_mm=2.2),
        Swatch(word("state", "reobserve"), VERMILION, "reobserve", size_mm=3.4, marker="square"),
    ),
    field="state",
    label_field="station",
    label_within_scale=200_000,
    tip_fields=("station", "observed_as", "offset_km", "height_m"),
)
NEXT_WORK = LayerStyle(
    Text("The next work", "下一步作业"),
    "point",
    POINTS.swatches[1:],
    field="state",
    label_field="station",
    label_within_scale=200_000,
    tip_fields=("route", "stop", "station", "day"),
)
DROPPED = LayerStyle(
    Text("Points no longer needed", "不再需要的点"),
    "point",
    (Swatch(Text("Dropped", "已删去"), SKY, size_mm=1.6, marker="triangle"),),
    tip_fields=("station",),
)
ROUTES = LayerStyle(
    Text("The next routes", "下一步测线"),
    "line",
    (
        Swatch(Text("To the points that are left", "待测点的测线"), BLUE, "to_do", size_mm=0.4),
        Swatch(Text("To the re-observations", "重测测线"), VERMILION, "reobserve", size_mm=0.8),
    ),
    field="state",
    label_field="route",
    tip_fields=("route", "from_station", "to_station", "points", "length_km", "days", "duration_h"),
)
CELLS = LayerStyle(
    Text("Cells today", "格网现状"),
    "area",
    (
        Swatch(Text("Has its count and its target", "点数和误差已达标"), SKY, True),
        Swatch(Text("Not yet", "尚未达标"), "#fee391", False),
    ),
    field="is_met",
    opacity=0.55,
    tip_fields=(
        "cell_id",
        "points_observed",
        "points_left",
        "height_offset_m",
        "error_today_mgal",
        "target_error_mgal",
    ),
)
