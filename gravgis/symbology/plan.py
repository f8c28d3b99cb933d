"""The look of a plan."""

from __future__ import annotations

from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology.legend import BLUE, INK, WHITE, LayerStyle, Swatch
from gravgis.text import Text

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
FAILING_CELLS = LayerStyle(
    Text("Cells that fall short", "不满足要求的格网"),
    "area",
    (Swatch(Text("Fails on count, spread or height", "点数、分布或平均高程不合要求"), "", False, alarm=True),),
    field="passes",
)
