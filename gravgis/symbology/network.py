"""The look of a network."""

from __future__ import annotations

from dataclasses import replace

from gravgis.core.text import Text
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import (
    BLUE,
    DIVERGING,
    GREY,
    HUGE,
    INK,
    SKY,
    VERMILION,
    WHITE,
    YELLOW,
    LayerStyle,
    Ramp,
    Swatch,
    graded,
    round_up,
)

LOOPS = LayerStyle(
    Text("Loops: misclosure / limit", "闭合环：闭合差 / 限差"),
    "area",
    (
        Swatch("≤ 0.5", SKY, lower=0.0, upper=0.5),
        Swatch(Text("0.5 to 1", "0.5～1"), YELLOW, lower=0.5, upper=1.0),
        Swatch(Text("> 1: fails", "> 1：超限"), VERMILION, lower=1.0, upper=HUGE, alarm=True),
        Swatch(Text("Closed by drift alone", "仅因零漂改正而闭合"), GREY),
    ),
    field="misclosure_ratio",
    opacity=0.55,
    label_field="loop",
    tip_fields=("loop", "segments", "misclosure_mgal", "limit_mgal"),
)
STATIONS = LayerStyle(
    Text("Stations", "重力点"),
    "point",
    (
        Swatch(Text("Station", "待定点"), WHITE, False, size_mm=1.8),
        Swatch(Text("Control station", "控制点"), INK, True, size_mm=4.0, marker="triangle"),
    ),
    field="is_control",
    label_field="station",
    label_within_scale=400_000,
    tip_fields=("station", "gravity_mgal", "gravity_sd_mgal"),
)
LINES = LayerStyle(
    Text("Lines", "测线"),
    "line",
    (
        Swatch(Text("Closed", "闭合测线"), BLUE, "closed", size_mm=0.5),
        Swatch(Text("Connected", "附合测线"), SKY, "connected", size_mm=0.5),
        Swatch(Text("Open", "未闭合测线"), VERMILION, "open", size_mm=0.9),
    ),
    field="kind",
    tip_fields=("line", "duration_h", "misclosure_mgal", "drift_mgal_h"),
)
SETUPS = LayerStyle(
    Text("Set-ups", "测站观测"),
    "point",
    (Swatch(Text("Set-up", "测站观测"), GREY, size_mm=1.5),),
    tip_fields=("station", "meter", "time_local", "reading"),
)


def segments_style(greatest_residual_mgal: float, permitted_error_mgal: float) -> LayerStyle:
    """Four classes of residual that suit this network, from thin and pale to thick and dark.

    They are no finer than the order warrants, so that a good network does not look alarming.
    """
    step = round_up(max(greatest_residual_mgal / 5, permitted_error_mgal / 12))
    edges = (0.0, step / 2, step, 2 * step, HUGE)
    return LayerStyle(
        Text("Segments: residual (mGal)", "测段：改正数（mGal）"),
        "line",
        graded(edges, ("#8c96c6", "#8c6bb1", "#88419d", "#4d004b"), (0.3, 0.5, 0.8, 1.3)),
        field="residual_mgal",
        by_size=True,
        tip_fields=("from_station", "to_station", "difference_mgal", "error_mgal", "residual_mgal"),
    )


def changes_style(usual_greatest_mgal: float) -> LayerStyle:
    step = round_up(max(usual_greatest_mgal, 0.004) / 4)
    ramp = Ramp(FIELD_TITLES["change_mgal"], DIVERGING, -4 * step, 4 * step)
    return LayerStyle(
        ramp.title,
        "point",
        tuple(replace(swatch, size_mm=3.0) for swatch in ramp.swatches()),
        field="change_mgal",
        label_field="station",
        label_within_scale=400_000,
        tip_fields=("station", "change_mgal", "change_sd_mgal", "is_significant"),
    )
