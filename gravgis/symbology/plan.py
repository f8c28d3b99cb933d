"""The look of a plan."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology.legend import BLUE, GREY, INK, SKY, WHITE, LayerStyle, Swatch

# Light to dark, so that the order survives colour blindness and a monochrome printer.
_CLASS_COLOURS = ("#ffffd4", "#fee391", "#fec44f", "#fe9929", "#d95f0e", "#8c2d04")

CELLS = LayerStyle(
    Text("Terrain class", "地形类别"),
    "area",
    tuple(Swatch(t.title, colour, t.name) for t, colour in zip(TERRAIN_CLASSES, _CLASS_COLOURS, strict=True)),
    field="terrain_class",
    opacity=0.75,
    alarm_unless="passes",
    tip_fields=(
        "cell_id",
        "relief_m",
        "coefficient",
        "points_required",
        "points_existing",
        "points_planned",
        "height_offset_m",
        "error_before_mgal",
        "predicted_error_mgal",
    ),
)
POINTS = LayerStyle(
    Text("Planned points", "设计点位"),
    "point",
    (
        Swatch(Text("Dense point", "加密点"), BLUE, "dense", size_mm=2.0),
        Swatch(Text("Second-order point", "二等点"), INK, "second", size_mm=3.2, marker="square"),
    ),
    field="order",
    label_field="station",
    label_within_scale=200_000,
    tip_fields=("station", "height_m"),
)
EXISTING = LayerStyle(
    Text("Existing stations", "已有重力点"),
    "point",
    (Swatch(Text("Existing station", "已有重力点"), WHITE, size_mm=2.2, marker="triangle"),),
    label_field="station",
    label_within_scale=200_000,
    tip_fields=("station", "height_m"),
)
CONTROL = LayerStyle(
    Text("Control stations", "重力控制点"),
    "point",
    (
        Swatch(Text("Control station", "重力控制点"), INK, False, size_mm=4.0, marker="triangle"),
        Swatch(Text("Proposed second-order station", "拟设二等点"), SKY, True, size_mm=3.4, marker="square"),
    ),
    field="is_proposed",
    label_field="station",
    tip_fields=("station", "order"),
)
ROUTES = LayerStyle(
    Text("Routes", "设计测线"),
    "line",
    (
        Swatch(Text("Dense line", "加密测线"), BLUE, "dense", size_mm=0.4),
        Swatch(Text("Second-order line", "二等测线"), INK, "second", size_mm=0.8),
    ),
    field="order",
    label_field="route",
    tip_fields=("route", "from_station", "to_station", "points", "length_km", "days", "duration_h"),
)
ROADS = LayerStyle(Text("Roads", "道路"), "line", (Swatch(Text("Road", "道路"), GREY, size_mm=0.7),))
FAILING_CELLS = LayerStyle(
    Text("Cells that fall short", "不满足要求的格网"),
    "area",
    (
        Swatch(
            Text("Fails on count, spread, height or error", "点数、分布、平均高程或误差不合要求"), "", False, alarm=True
        ),
    ),
    field="passes",
)
